"""The joint density of mu and tau in the dark-uncertainty model, at the nodes of tau.

Each method gives logs of the terms whose sum is the likelihood of mu. Axes: node of tau, point or stretch of mu.
"""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.exact.density import BLOCK
from sceptical_cli.engines.exact.panels import ORDER
from sceptical_cli.engines.families.dark.grids import DEPTH, SigmaGrid, TauGrid
from sceptical_cli.engines.families.dark.prior import Scales
from sceptical_cli.numerics.logs import log_sum
from sceptical_cli.question.problem import Problem

_DROWNED = 300.0  # times the largest sigma: from this tau on, taking sigma² at its mean errs by under 1e-10


class Gaussians:
    """Symmetric errors taken as stated, correlated or not: given tau, the likelihood is a Gaussian in mu."""

    batch = 10 * ORDER  # points of mu to a call

    def __init__(self, problem: Problem, scales: Scales) -> None:
        self.d, self.ones, s = problem.d, np.ones(problem.n), problem.s
        if problem.correlation is not None:
            # Along the axes of V the results are independent, whatever tau. The singular values of its root, with
            # the largest errors first, keep the digits of small eigenvalues.
            order = np.argsort(-s)
            axes, s, _ = np.linalg.svd(s[order, None] * np.linalg.cholesky(problem.correlation[order][:, order]))
            self.d, self.ones = problem.d[order] @ axes, self.ones @ axes
        self.variances, self.extent = s**2, float(np.abs(problem.d).max())
        self.grid = TauGrid(problem.n, scales.tau, s.min(), s.max())
        self._known = np.empty((3, 0, 1))

    def _parts(self, *places: np.ndarray) -> np.ndarray:
        """The mean, sd and log height of each Gaussian that matters at these values of mu."""
        count = self.grid.count(self.extent + max(np.abs(mu).max() for mu in places))
        while (known := self._known.shape[1]) < count:
            k = np.arange(known, min(count + 64, known + 1 + BLOCK // len(self.d)))
            w = 1 / (self.variances + self.grid.tau(k)[:, None] ** 2)
            total = w @ self.ones**2
            mean = w @ (self.ones * self.d) / total
            chi2 = np.vecdot(w, (self.d - mean[:, None] * self.ones) ** 2)
            height = self.grid.log_weight(k) + (np.log(w).sum(1) - chi2) / 2
            self._known = np.hstack([self._known, np.array([mean, total**-0.5, height])[..., None]])
        return self._known[:, :count]

    def at(self, anchor: np.ndarray, offset: np.ndarray, depth: float = DEPTH) -> np.ndarray:
        """All the terms, whatever the depth."""
        mean, sd, height = self._parts(anchor + offset)
        return height - ((anchor - mean + offset) / sd) ** 2 / 2

    def most(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        mean, sd, height = self._parts(lo, hi)
        return height - (np.clip(0.0, lo - mean, hi - mean) / sd) ** 2 / 2

    def detail(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        """From the Gaussians that matter anywhere in the stretch."""
        mean, sd, height = self._parts(lo, hi)
        least = (height - (np.maximum(mean - lo, hi - mean) / sd) ** 2 / 2).max(0)
        size = np.maximum(np.maximum(lo - mean, mean - hi), sd)
        return np.where(self.most(lo, hi) >= least - DEPTH, size, np.inf).min(0)


class Product:
    """Independent results with asymmetric errors or degrees of freedom: a factor for each, at every mu and tau.

    A factor is the sum over r of exp(-distance² / 2 (r² e² + tau²)) / sqrt(r² s² + tau²), as in `ModelData.observe`.
    Terms too small to matter are not computed, and are given as -inf.
    """

    batch = ORDER  # neighbouring points need the same nodes

    def __init__(self, problem: Problem, dof: np.ndarray, scales: Scales) -> None:
        self.problem = problem
        self.sigmas = SigmaGrid(problem, dof, scales)
        self.core = np.minimum(problem.plus, problem.minus) * np.minimum(1.0, np.sqrt(dof) / 2)
        narrowest = np.minimum(problem.plus, problem.minus) * np.exp(self.sigmas.first)
        self.grid = TauGrid(problem.n, scales.tau, narrowest.min(), 2 * problem.s.max())
        self.mean_r2 = (np.exp(self.sigmas.log_weight) * self.sigmas.r2).sum(0)
        self.drowning_tau = _DROWNED * float((np.sqrt(self.sigmas.r2[-1]) * 2 * problem.s).max())

    def at(self, anchor: np.ndarray, offset: np.ndarray, depth: float = DEPTH) -> np.ndarray:
        """The terms within `depth` e-folds of the largest."""
        return self._terms(self.problem.distances(anchor, offset), depth)

    def most(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        return self._terms(np.clip(0.0, self.problem.distances(lo), self.problem.distances(hi)))

    def detail(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        """No feature is finer than the results near it, nor than the least tau that matters there."""
        left, right = self.problem.distances(lo), self.problem.distances(hi)
        size = np.maximum(np.maximum(left, -right), self.core).min(1)
        for k in np.flatnonzero(hi - lo > 4 * size):
            nearest = np.clip(0.0, left[k], right[k])
            most, *ends = self._terms(np.array([nearest, left[k], right[k]])).T
            first = np.flatnonzero(most >= min(terms.max() for terms in (most, *ends)) - DEPTH)[:1]
            size[k] = max(size[k], self.grid.tau(first - 1).item())
        return size

    def _terms(self, distance: np.ndarray, depth: float = DEPTH) -> np.ndarray:
        """Scan tau coarsely, and halve the stride wherever a term that matters may lie between two nodes."""
        grid = self.grid
        stride = 2 ** int(math.log2(1 / grid.step))
        count = grid.count(np.abs(distance).max())
        terms = np.full((count + stride, len(distance)), -np.inf)
        k = np.arange(0, len(terms), stride)
        while k.size:
            drowned = grid.tau(k) > self.drowning_tau
            for some, log_likelihood in (k[~drowned], self._summed_over_sigma), (k[drowned], self._at_mean_sigma):
                if some.size:
                    terms[some] = grid.log_weight(some)[:, None] + log_likelihood(distance, grid.tau(some))
            hidden = 1.5 * (grid.n + 2) * (stride * grid.step) ** 2  # the most that a peak rises above the next node
            live = np.flatnonzero((terms >= terms.max(0) - depth - hidden).any(1))
            stride //= 2
            k = np.union1d(live - stride, live + stride) if stride else live[:0]
            k = k[(k >= 0) & (k < len(terms))]
        return terms

    def _at_mean_sigma(self, distance: np.ndarray, tau: np.ndarray) -> np.ndarray:
        """The log likelihood where tau is far above every sigma, as it is in most of the tails of mu."""
        tau2, e = tau[:, None, None] ** 2, self.problem.error_at(distance)
        chi2 = (distance**2 / (self.mean_r2 * e**2 + tau2)).sum(-1)
        return -(chi2 + np.log(self.mean_r2 * self.problem.s**2 + tau2).sum(-1)) / 2

    def _summed_over_sigma(self, distance: np.ndarray, tau: np.ndarray) -> np.ndarray:
        # A sigma that does not matter at the largest distance and the least tau matters nowhere.
        e2 = np.maximum(self.problem.plus, self.problem.minus) ** 2
        farthest = np.abs(distance).max(0) * np.sqrt(e2) / np.minimum(self.problem.plus, self.problem.minus)
        gain = self.sigmas.log_weight - farthest**2 / (2 * (self.sigmas.r2 * e2 + tau.min() ** 2))
        counts = len(gain) - np.argmax((gain >= gain.max(0) - DEPTH)[::-1], axis=0)
        total = np.zeros((len(tau), len(distance)))
        e = np.broadcast_to(self.problem.error_at(distance), distance.shape)
        order = np.argsort(-counts)
        while order.size:
            count = counts[order[0]]
            size = 1 + BLOCK // (count * total.size)
            rows, order = order[:size], order[size:]
            parts = self._parts(rows, count, distance[:, rows], e[:, rows], tau)
            total += (parts[0] if count == 1 else log_sum(parts)).sum(0)
        return total

    def _parts(self, rows: np.ndarray, count: int, distance: np.ndarray, e: np.ndarray, tau: np.ndarray) -> np.ndarray:
        """The logs of the terms of these results' factors. Axes: node of sigma, result, node of tau, point."""
        half_square, tau2 = -(distance.T[:, None] ** 2) / 2, tau[:, None] ** 2
        r2 = self.sigmas.r2[:count, rows, None, None]
        variance = r2 * self.problem.s[rows, None, None] ** 2 + tau2
        height = self.sigmas.log_weight[:count, rows, None, None] - np.log(variance) / 2
        if self.problem.asymmetric:
            return half_square / (r2 * e.T[:, None] ** 2 + tau2) + height
        # The same with e = s, as a matrix product, which is several times faster.
        return np.concatenate([1 / variance, height], -1) @ np.concatenate([half_square, 0 * half_square + 1], 1)

    def sigma_nodes(self, i: int) -> np.ndarray:
        return np.sqrt(self.sigmas.nodes(i)[0]) * self.problem.s[i]

    def sigma_given(self, i: int, anchor: np.ndarray, offset: np.ndarray, tau: np.ndarray) -> np.ndarray:
        """The probabilities of the nodes of sigma_i (first axis), given tau and mu."""
        row = self.problem.select(slice(i, i + 1))
        distance = row.distances(anchor, offset)
        parts = self._parts(np.array([i]), self.sigmas.counts[i], distance, row.error_at(distance), tau)[:, 0]
        given = np.exp((parts - parts.max(0)).clip(-600.0, 0.0))
        return given / given.sum(0)
