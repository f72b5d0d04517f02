"""BLUE taken apart: each result's weight and pull, and each source's part of the variance."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sceptical_cli.methods.weighted import Fit, weighted
from sceptical_cli.question.measurements import ErrorSource, Measurements
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

_ROUNDING = 1e-13  # of the sum of the terms' sizes: what is left where they cancel


@dataclass(frozen=True)
class Contribution:
    """What one source adds to BLUE's variance. An indefinite source can take away from it."""

    name: str
    variance: float  # wᵀ C w
    uncertainty: float  # sqrt(|variance|), with the sign of the variance
    share: float  # of BLUE's variance

    @classmethod
    def of(cls, name: str, share: float, sd: float) -> Contribution:
        return cls(name, share * sd**2, math.copysign(math.sqrt(abs(share)), share) * sd, share)


class Part(NamedTuple):
    """Sources that are printed as one ±."""

    name: str
    sources: tuple[str, ...]
    uncertainty: float  # as in Contribution


class InParts(NamedTuple):
    """BLUE's value, and parts that add up to its uncertainty."""

    mean: float
    parts: tuple[Part, ...]
    quoted: bool  # BLUE is the line that is quoted


def parts_of(sources: Sequence[Contribution], sd: float, named: Mapping[str, Sequence[str]]) -> tuple[Part, ...]:
    """`named` gives the sources of each part."""
    shares = {source.name: source.share for source in sources}
    return tuple(
        Part(name, tuple(members), Contribution.of(name, sum(shares[x] for x in members), sd).uncertainty)
        for name, members in named.items()
    )


@dataclass(frozen=True)
class Blue:
    """The weighted average, with every uncertainty as stated. The dicts go by a result's place in the table, from 1."""

    mean: float
    sd: float
    weights: dict[int, float]
    pulls: dict[int, float | None]  # None for a result that is the average by itself
    sources: tuple[Contribution, ...]  # none without a budget

    @classmethod
    def of(cls, data: Measurements, problem: Problem | None = None) -> Blue:
        problem = problem or Problem.build(data, Settings())
        fit, frame = weighted(problem), problem.frame
        errors = problem.error_at(fit.mean - problem.d)
        sd, levers = frame.width(fit.sd), fit.weights * errors / fit.sd
        return cls(
            frame.position(fit.mean, fit.sd),
            sd,
            dict(zip(data.numbers, fit.weights.tolist(), strict=True)),
            dict(zip(data.numbers, _pulls(problem, fit, errors), strict=True)),
            contributions(data.budget, levers, sd),
        )


def contributions(budget: Sequence[ErrorSource], levers: np.ndarray, sd: float) -> tuple[Contribution, ...]:
    """A result's lever is its weight times its uncertainty, over `sd`."""
    return tuple(Contribution.of(source.name, _quadratic(source.part, levers), sd) for source in budget)


def _quadratic(matrix: np.ndarray, x: np.ndarray) -> float:
    """xᵀ matrix x. Rounding must not give it a sign."""
    total = float(x @ matrix @ x)
    return total if abs(total) > _ROUNDING * (np.abs(x) @ np.abs(matrix) @ np.abs(x)) else 0.0


def _pulls(problem: Problem, fit: Fit, errors: np.ndarray) -> list[float | None]:
    """(d_i - mean) / sqrt(V_ii - u²). For the most precise result both differences may cancel, so they become sums."""
    gaps, variances = -problem.distances(fit.mean), errors**2 - fit.sd**2
    best = int(errors.argmin())
    others = np.where(np.arange(problem.n) == best, 0, fit.weights)
    x = -others * errors
    x[best] = others.sum() * errors[best]
    gaps[best] = others @ (gaps[best] - gaps)
    if problem.correlation is None:
        variances[best] = x @ x
    else:  # weights that should be 0 are left with the rounding of the solution
        variances[best] = x @ problem.correlation @ x if np.abs(x).max() > 1e-10 * fit.sd else 0
    return [gap / math.sqrt(v) if v > 0 else None for gap, v in zip(gaps.tolist(), variances.tolist(), strict=True)]
