"""The weighted and the PDG average in the user's units. They stand beside every result.

Models that let the true values scatter add a prediction.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from sceptical_cli.answers.ratio import Ratio
from sceptical_cli.methods import weighted
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.question.problem import Problem


@dataclass(frozen=True)
class WeightedAverage:
    """With correlations this is BLUE. p_value, birge, mswd and i2 are None for a single result."""

    mean: float
    sd: float
    chi2: float
    dof: int
    p_value: float | None
    birge: float | None
    weights: tuple[float, ...]  # of the included results
    mswd: float | None  # chi² / dof
    i2: float | None  # I² = max(0, 1 - dof / chi²): the share of the scatter that the uncertainties do not explain

    @classmethod
    def of(cls, problem: Problem) -> WeightedAverage:
        fit, frame = weighted.weighted(problem), problem.frame
        p_value = chi2_p_value(fit.chi2, fit.dof) if fit.dof else None
        mean, weights = frame.position(fit.mean, fit.sd), tuple(fit.weights.tolist())
        mswd, i2 = (fit.chi2 / fit.dof, 1 - fit.dof / max(fit.chi2, fit.dof)) if fit.dof else (None, None)
        return cls(mean, frame.width(fit.sd), fit.chi2, fit.dof, p_value, fit.birge, weights, mswd, i2)


@dataclass(frozen=True)
class PdgAverage:
    mean: float
    plus: float
    minus: float
    scale: float

    @classmethod
    def of(cls, problem: Problem) -> PdgAverage:
        mean, plus, minus, scale = weighted.pdg(problem)
        frame = problem.frame
        return cls(frame.position(mean, min(plus, minus)), frame.width(plus), frame.width(minus), scale)


@dataclass(frozen=True)
class Prediction:
    """Where the true value of a new result would lie. Under --log that is a logarithm, and `ratio` its exponential."""

    median: float
    interval: tuple[float, float]  # with equal tails
    level: float
    ratio: Ratio | None

    @classmethod
    def of(cls, places: Iterable[float], problem: Problem, level: float) -> Prediction:
        """From the lower end, the median and the upper end, in scaled units."""
        low, middle, high = map(float, places)
        median, lower, upper = (problem.frame.position(x, (high - low) / 4) for x in (middle, low, high))
        ratio = Ratio.of_logs(median, (lower, upper), level) if problem.log else None
        return cls(median, (lower, upper), level, ratio)
