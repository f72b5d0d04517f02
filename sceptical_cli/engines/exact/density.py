"""What the integrator needs of a model: the unnormalised posterior of mu, with all else integrated out.

By default it has the form log f = link(Σ term(z_i)), where term rises with |z| and link falls. That gives the
integrator an upper bound on any stretch, so that it can rule a stretch out without looking inside.
"""

from __future__ import annotations

import math
from functools import cached_property, reduce

import numpy as np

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
