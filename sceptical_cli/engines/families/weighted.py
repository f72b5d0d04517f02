"""The weighted average, models/weighted.py: every error is as stated."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.family import Family
from sceptical_cli.methods.weighted import fit, weighted
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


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


FAMILY = Family(
    "weighted",
    "The weighted average",
    only_factors=True,
    uses_prior=False,
    density=Weighted,
    grows_with_scatter=False,
)
