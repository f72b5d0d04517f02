"""The one integrator: adaptive Gauss-Legendre panels, in logs, with an error estimate.

Panels start graded about the weighted average and grow geometrically into the tails. One is split while its
error could matter to the mass, the mean or the variance. The error of a panel is
- its upper bound, if it is too wide to see the finest feature that may lie in it: no narrow peak is missed;
- otherwise the size of its last Chebyshev coefficients, at the highest level f may reach between the nodes.
Beyond the last panel f is a power law, which is integrated in closed form.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sceptical_cli.engines.exact.density import Density
from sceptical_cli.methods.weighted import fit

ORDER = 20
TOLERANCE = 2e-11  # for each panel, as a share of the mass
_MAX_PANELS = 20_000
_MAX_ROUNDS = 150
_WIDEST = 6.0  # a panel this many times wider than a feature still has a node on it
_DEGREES = np.arange(ORDER + 1.0)
_FARTHEST = 1e130  # z² must not overflow


def _gauss_legendre() -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on [0, 1], by Golub and Welsch's method."""
    k = np.arange(1, ORDER)
    nodes, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4.0 * k * k - 1), -1))
    return (nodes + 1) / 2, vectors[0] ** 2


def chebyshev(u: np.ndarray, count: int = ORDER) -> np.ndarray:
    """The first Chebyshev polynomials at u in [0, 1], along a new last axis."""
    return np.cos(np.arccos(np.minimum(np.maximum(2 * u - 1, -1.0), 1.0))[..., None] * _DEGREES[:count])


NODES, WEIGHTS = _gauss_legendre()
TO_SERIES = np.linalg.inv(chebyshev(NODES)).T  # values at the nodes @ TO_SERIES = Chebyshev coefficients


@dataclass(frozen=True, eq=False)
class Panels:
    """Adjoining panels in order, with log f at the nodes of each and the log of its error in mass."""

    density: Density
    lo: np.ndarray
    hi: np.ndarray
    log_f: np.ndarray
    log_error: np.ndarray

    @cached_property
    def offsets(self) -> np.ndarray:
        return (self.hi - self.lo)[:, None] * NODES

    @cached_property
    def x(self) -> np.ndarray:
        return (self.lo[:, None] + self.offsets).ravel()

    @cached_property
    def _log_weights(self) -> np.ndarray:
        return self.log_f + np.log((self.hi - self.lo)[:, None] * WEIGHTS)

    def _log_beyond(self, growth: int) -> list[float]:
        """∫ f |x|^growth past the left and the right end, in units of the outermost node's |x|^growth."""
        excess, bounds = self.density.tail - growth - 1, self.density.problem.bounds
        log_beyond = [-math.inf, -math.inf]
        for side, edge in (0, self.lo.item(0)), (-1, self.hi.item(-1)):
            if math.isfinite(excess) and edge not in bounds:
                x = abs(self.x.item(side))
                log_beyond[side] = self.log_f.item(side) + math.log(x / excess) - excess * math.log(abs(edge) / x)
        return log_beyond

    @cached_property
    def log_mass(self) -> float:
        logs = np.concatenate([self._log_weights.ravel(), self._log_beyond(0)])
        top = float(logs.max())
        return top + math.log(np.exp(logs - top).sum())

    @cached_property
    def mass_beyond(self) -> np.ndarray:
        return np.exp(np.subtract(self._log_beyond(0), self.log_mass))

    @cached_property
    def _weights(self) -> np.ndarray:
        return np.exp(self._log_weights.ravel() - self.log_mass)

    def weights(self, growth: int) -> np.ndarray:
        """E[g] = weights @ g(x) for a g that grows as |x|^growth. The outermost nodes stand in for the tails."""
        weights, (left, right) = self._weights.copy(), self._log_beyond(growth)
        weights[0] += math.exp(left - self.log_mass)
        weights[-1] += math.exp(right - self.log_mass)
        return weights

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and the sd. Where one does not exist, the highest node or a robust width stands in."""
        count = self.density.moments
        peak = int(self._log_weights.argmax())
        distance = ((self.lo - self.x[peak])[:, None] + self.offsets).ravel()
        shift = float(self.weights(1) @ distance) if count else 0.0
        if count == 2:
            width = math.sqrt(self.weights(2) @ (distance - shift) ** 2)
        else:
            width = math.exp(self.weights(0) @ np.log(np.abs(distance) + self.offsets[peak // ORDER, 0]))
        return float(self.x[peak]) + shift, width or float(self.offsets[peak // ORDER, 0])

    @cached_property
    def log_harm(self) -> np.ndarray:
        """What each panel's error may do to the mass, or to a moment in units of the sd."""
        centre, width = self.moments
        lever = np.maximum(self.hi - centre, centre - self.lo) / width
        return self.log_error - self.log_mass + self.density.moments * np.log1p(lever)


def integrate(density: Density) -> Panels:
    edges = _first_edges(density)
    panels = Panels(density, edges[:-1], edges[1:], *examine(density, edges[:-1], edges[1:]))
    for _ in range(_MAX_ROUNDS):
        divisible = panels.hi - panels.lo > 8 * np.spacing(np.maximum(panels.hi, -panels.lo))
        split = (panels.log_harm > math.log(TOLERANCE)) & divisible
        if not split.any() or len(split) > _MAX_PANELS:
            break
        lo, hi = thirds(panels.lo[split], panels.hi[split], density.kinks)
        old = (panels.lo, panels.hi, panels.log_f, panels.log_error)
        joined = [np.concatenate([a[~split], b]) for a, b in zip(old, (lo, hi, *examine(density, lo, hi)), strict=True)]
        order = joined[0].argsort()
        panels = Panels(density, *(array[order] for array in joined))
    return panels


def examine(density: Density, lo: np.ndarray, hi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    width = hi - lo
    log_f = density.log_f(lo[:, None], width[:, None] * NODES)
    left, right = log_f[:, :-1], log_f[:, 1:]
    ceiling = (np.maximum(left, right) + np.abs(right - left)).max(1)
    unresolved = np.abs(np.exp(log_f - log_f.max(1, keepdims=True)) @ TO_SERIES[:, -2:]).sum(1)
    if density.kinks.size:
        unresolved[density.kinks.searchsorted(hi) > density.kinks.searchsorted(lo, "right")] = 1.0
    log_error = ceiling + np.log(unresolved + 1e-16)
    blind = width > _WIDEST * density.detail(lo, hi)
    if blind.any():
        log_error[blind] = density.log_bound(lo[blind], hi[blind])
    return log_f, log_error + np.log(width)


def thirds(lo: np.ndarray, hi: np.ndarray, kinks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut each panel in three; one that holds kinks is cut at kinks."""
    cuts = lo + (hi - lo) * np.array([[1 / 3], [2 / 3]])
    if kinks.size:
        first, end = kinks.searchsorted(lo, "right"), kinks.searchsorted(hi)
        cuts = np.where(end > first, kinks[np.clip(kinks.searchsorted(cuts), first, end - 1)], cuts)
    starts, ends = np.concatenate([lo, *cuts]), np.concatenate([*cuts, hi])
    return starts[ends > starts], ends[ends > starts]


def _first_edges(density: Density) -> np.ndarray:
    problem, rows = density.problem, density.rows
    best = fit(rows.d, rows.s)
    centre = min(max(best.mean, problem.lower), problem.upper)
    places = [np.abs(rows.d).max(), density.reach * 2 * rows.s.max(), *problem.bounds, *(problem.mu_prior or ())]
    # Far enough for a 1e-12 share of each moment to be left; for the mean and variance, failing that, far enough
    # for the power law to hold to 1e-10.
    decades = max(2.0, 12 / (density.tail - 1), min(10.0, 12 / (density.tail - 1 - density.moments)))
    log_reach = min(math.log10(max(map(abs, places))) + decades, math.log10(_FARTHEST))
    steps = best.sd * 3.0 ** np.arange(math.ceil((log_reach - math.log10(best.sd)) / math.log10(3)) + 1)
    kinks = density.kinks if density.kinks.size < 40 else np.empty(0)
    edges = np.concatenate([centre - steps, centre + steps, [centre, *problem.bounds], kinks])
    inside = np.sort(np.clip(edges, problem.lower, problem.upper))
    return inside[np.append(True, inside[1:] > inside[:-1])]
