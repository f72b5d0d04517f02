"""The unnormalised posterior of mu under each model, with the omega_i integrated out.

Every one has the form log f = link(Σ term(z_i)), where term rises with |z| and link falls. That gives the
integrator an upper bound on any stretch, so that it can rule a stretch out without looking inside.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from sceptical_cli.methods.weighted import fit, weighted
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

BLOCK = 2**16  # points × results evaluated at once: small enough for the processor's cache


class Density:
    """Results with a product likelihood, times the prior of mu."""

    power = math.inf  # the likelihood falls as |mu|^(-power)
    core = 1.0  # the width of a term's own peak, in units of the uncertainty
    reach = 1.0  # how many uncertainties away the tails set in
    log_offset = 0.0  # a constant that log_f leaves out
    resolution = 1e-300  # the least probability that it can show
    ripple = 1e-10  # a bump in log_f lower than this is noise
    summands = 0.0  # the size of the numbers that were added up to place the peak

    def __init__(self, problem: Problem, prior: Prior | None = None) -> None:
        self.problem = problem
        self.rows = problem  # the results that the terms run over

    def term(self, z: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def link(self, total: np.ndarray) -> np.ndarray:
        return -total

    def _sum(self, rows: Problem, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        return self.term(rows.pulls(anchor, offset)) @ np.ones(rows.n)

    def _least_sum(self, rows: Problem, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        nearest = np.clip(0.0, rows.distances(lo), rows.distances(hi))
        return self.term(nearest / rows.error_at(nearest)).sum(-1)

    def _total(self, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        blocks = self.rows.blocks(BLOCK // max(anchor.size, offset.size, 1))
        return reduce(np.add, (self._sum(rows, anchor, offset) for rows in blocks))

    def log_f(self, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        """At mu = anchor + offset, which broadcast."""
        log_f = self.link(self._total(anchor, offset))
        if self.problem.mu_prior:
            mean, sd = self.problem.mu_prior
            log_f = log_f - ((anchor - mean + offset) / sd) ** 2 / 2
        return log_f

    def log_bound(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        """No less than log_f anywhere in [lo, hi]."""
        blocks = self.rows.blocks(BLOCK // len(lo))
        bound = self.link(reduce(np.add, (self._least_sum(rows, lo, hi) for rows in blocks)))
        if self.problem.mu_prior:
            mean, sd = self.problem.mu_prior
            bound = bound - (np.clip(0.0, lo - mean, hi - mean) / sd) ** 2 / 2
        return bound

    def detail(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        """The size of the finest feature that log_f can have in [lo, hi]."""
        least = np.full(len(lo), np.inf)
        for rows in self.rows.blocks(BLOCK // len(lo)):
            gap = np.maximum(lo[:, None] - rows.d, rows.d - hi[:, None])
            least = np.minimum(least, np.maximum(gap, self.core * np.minimum(rows.plus, rows.minus)).min(-1))
        return least

    @cached_property
    def kinks(self) -> np.ndarray:
        """Where the slope of an asymmetric result's z jumps, in order."""
        rows = self.rows
        lopsided = rows.plus != rows.minus
        return np.sort(np.concatenate([(rows.d - rows.minus)[lopsided], (rows.d + rows.plus)[lopsided]]))

    @cached_property
    def tail(self) -> float:
        """The posterior falls as |mu|^(-tail)."""
        return math.inf if self.problem.confined else self.power

    @cached_property
    def moments(self) -> int:
        """How many of the mean and the variance exist."""
        return moments_of(self.problem, self.power)


def moments_of(problem: Problem, power: float) -> int:
    """For a likelihood that falls as |mu|^(-power)."""
    return 2 if problem.confined else sum(power > k + 1 + 1e-12 for k in (1, 2))


class Sceptical(Density):
    """f = ∏ b_i^(-a), with b_i = lambda + z_i² / 2 and a = delta + 1/2. Given mu, omega_i ~ Gamma(a, b_i)."""

    def __init__(self, problem: Problem, prior: Prior) -> None:
        super().__init__(problem)
        self.lam, self.shape = prior.lam, prior.delta + 0.5
        self.power = 2 * self.shape * problem.n
        self.core = math.sqrt(2 * prior.lam)
        self.reach = max(1.0, self.core)

    def term(self, z: np.ndarray) -> np.ndarray:
        return np.log1p(z * z * (0.5 / self.lam))

    def link(self, total: np.ndarray) -> np.ndarray:
        return -self.shape * total


class Weighted(Density):
    """f = exp(-chi² / 2).

    chi² is counted from its value at a reference point near the peak, term by term, so that a chi² of 1e12
    costs no digits.
    """

    def __init__(self, problem: Problem, prior: Prior | None = None) -> None:
        super().__init__(problem)
        self.rows, pooled_chi2 = _pool(problem)
        self.reference = min(max(weighted(self.rows).mean, problem.lower), problem.upper)
        rest = float(np.sum(self.rows.pulls(self.reference) ** 2))
        self.reference_chi2, self.log_offset = pooled_chi2 + rest, -rest / 2
        self.summands = float(np.average(np.abs(problem.d), weights=problem.s**-2))

    def term(self, z: np.ndarray) -> np.ndarray:
        return z * z

    def link(self, total: np.ndarray) -> np.ndarray:
        return -total / 2

    def _sum(self, rows: Problem, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        distance, distance_0 = rows.distances(anchor, offset), rows.distances(self.reference)
        e, e_0 = rows.error_at(distance), rows.error_at(distance_0)
        rise = (anchor - self.reference + offset)[..., None] / e + distance_0 * (1 / e - 1 / e_0)
        return (rise * (distance / e + distance_0 / e_0)).sum(-1)

    def _least_sum(self, rows: Problem, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        return super()._least_sum(rows, lo, hi) - np.sum(rows.pulls(self.reference) ** 2) * (1 + 1e-14)


class Common(Weighted):
    """f = b^(-a), with b = lambda + chi² / 2 and a = delta + n / 2. Given mu, the one omega ~ Gamma(a, b)."""

    def __init__(self, problem: Problem, prior: Prior) -> None:
        super().__init__(problem)
        self.shape = prior.delta + problem.n / 2
        self.power = 2 * self.shape
        self.least_rate = prior.lam
        self.reference_rate = prior.lam + self.reference_chi2 / 2
        self.core = min(1.0, math.sqrt(2 * prior.lam))
        self.reach = max(1.0, math.sqrt(2 * self.reference_rate))
        self.log_offset = -self.shape * math.log(self.reference_rate)

    def link(self, total: np.ndarray) -> np.ndarray:
        least = max(self.least_rate / self.reference_rate, 1e-15) - 1
        return -self.shape * np.log1p(np.maximum(total / (2 * self.reference_rate), least))

    def rate(self, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        return self.reference_rate + self._total(anchor, offset) / 2


class Conservative(Density):
    """Sivia's L = (1 - exp(-z² / 2)) / z²: the true uncertainty is s or more, with density s / sigma²."""

    def __init__(self, problem: Problem, prior: Prior | None = None) -> None:
        super().__init__(problem)
        self.power = 2.0 * problem.n

    def term(self, z: np.ndarray) -> np.ndarray:
        half = np.maximum(z * z / 2, 1e-300)
        return np.log(half / -np.expm1(-half))


class Jeffreys(Density):
    """L = erf(z / √2) / z: the true uncertainty is s or more, with density ∝ 1 / sigma."""

    def __init__(self, problem: Problem, prior: Prior | None = None) -> None:
        super().__init__(problem)
        self.power = float(problem.n)

    def term(self, z: np.ndarray) -> np.ndarray:
        from scipy.special import erf

        u = np.maximum(np.abs(z) / math.sqrt(2), 1e-150)
        return np.log(u / erf(u))


def _pool(problem: Problem) -> tuple[Problem, float]:
    """Replace the symmetric results, correlated or not, by their average: chi²(mu) changes by a constant only."""
    lopsided = problem.plus != problem.minus
    if lopsided.all():
        return problem, 0.0
    even, rest = problem.select(~lopsided), problem.select(lopsided)
    best = fit(even.d, even.plus, even.correlation)
    pooled = replace(
        rest,
        d=np.append(rest.d, best.mean),
        d_low=np.append(rest.d_low, 0.0),
        plus=np.append(rest.plus, best.sd),
        minus=np.append(rest.minus, best.sd),
        dof=None,
    )
    return pooled, best.chi2
