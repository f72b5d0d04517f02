"""The weighted and the PDG average in the user's units. They stand beside every result."""

from __future__ import annotations

from dataclasses import dataclass

from sceptical_cli.methods import weighted
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.question.problem import Problem


@dataclass(frozen=True)
class WeightedAverage:
    """With correlations this is BLUE. p_value and birge are None for a single result."""

    mean: float
    sd: float
    chi2: float
    dof: int
    p_value: float | None
    birge: float | None
    weights: tuple[float, ...]  # of the included results

    @classmethod
    def of(cls, problem: Problem) -> WeightedAverage:
        fit, frame = weighted.weighted(problem), problem.frame
        p_value = chi2_p_value(fit.chi2, fit.dof) if fit.dof else None
        mean, weights = frame.position(fit.mean, fit.sd), tuple(fit.weights.tolist())
        return cls(mean, frame.width(fit.sd), fit.chi2, fit.dof, p_value, fit.birge, weights)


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
