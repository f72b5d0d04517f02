"""The methods of `compare`, in one table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from ..answers.averages import PdgAverage, WeightedAverage
from ..answers.posterior import Posterior
from ..answers.result import Result
from ..engines import exact
from ..engines.exact.densities import Conservative, Density, Jeffreys
from ..engines.report import SamplerReport
from ..methods import random_effects, unweighted, weighted
from ..process.progress import Reporter
from ..question.measurements import Measurements
from ..question.prior import CALIBRATED, CAUTIOUS, Prior
from ..question.problem import Problem
from ..question.settings import Settings
from .combination import combine, inaccuracies, missing_moments

_NO_SCATTER = "Its uncertainty comes from the scatter, and there is none."


@dataclass(frozen=True)
class Estimate:
    """What one method gives. None: the method does not define it for these data."""

    mean: float | None
    sd: float | None
    details: dict[str, float | None] = field(default_factory=dict)
    ignores: tuple[str, ...] = ()  # what it makes no use of: "correlations", "asymmetry", "what is known of mu"
    cautions: tuple[str, ...] = ()
    posterior: Posterior | None = None  # for the Bayesian methods
    sampler: SamplerReport | None = None


class Case:
    """What every method is given."""

    def __init__(self, data: Measurements, settings: Settings, reporter: Reporter) -> None:
        self.data, self.settings, self.reporter = data, settings, reporter
        self.problem = problem = Problem.build(data, settings)
        self.no_limits = ("what is known of mu",) * settings.constrains_mu
        self.no_matrix = ("correlations",) * (problem.correlation is not None)
        self.no_sides = ("asymmetry",) * problem.asymmetric
        self.fits: dict[tuple[str, float, float], Result] = {}

    @cached_property
    def average(self) -> WeightedAverage:
        return WeightedAverage.of(self.problem)

    def recipe(self, mean: float, sd: float | None, **details: float) -> Estimate:
        """From a formula in scaled units that takes independent, symmetric results."""
        frame, ignores = self.problem.frame, self.no_matrix + self.no_sides + self.no_limits
        place = frame.position(mean, min(sd or 1.0, 1.0))
        return Estimate(place, sd and frame.width(sd), {**details}, ignores, () if sd else (_NO_SCATTER,))


def _weighted(case: Case) -> Estimate:
    best = case.average
    return Estimate(best.mean, best.sd, {"chi2": best.chi2, "dof": best.dof, "p_value": best.p_value}, case.no_limits)


def _birge(case: Case) -> Estimate:
    best = case.average
    sd = best.sd * best.birge if best.birge else None
    return Estimate(best.mean, sd, {"ratio": best.birge}, case.no_limits, () if sd else (_NO_SCATTER,))


def _pdg(case: Case) -> Estimate:
    pdg = PdgAverage.of(case.problem)
    sides: dict[str, float | None] = {"plus": pdg.plus, "minus": pdg.minus, "scale": pdg.scale}
    return Estimate(pdg.mean, (pdg.plus + pdg.minus) / 2, sides, case.no_matrix + case.no_limits)


def _modelled(model: str, prior: Prior | None, case: Case) -> Estimate:
    prior = prior or case.settings.prior
    if (key := (model, prior.delta, prior.lam)) not in case.fits:
        case.fits[key] = combine(case.data, replace(case.settings, model=model, prior=prior), case.reporter, brief=True)
    result = case.fits[key]
    return Estimate(result.mu.mean, result.mu.sd, {}, (), result.cautions, result.mu, result.sampler)


def _integrated(density: Callable[[Problem, Prior], Density], case: Case) -> Estimate:
    if density(case.problem, case.settings.prior).tail <= 1:
        return Estimate(None, None, cautions=("The posterior is improper: it needs two results.",))
    answer = exact.posterior(density, replace(case.data, correlation=None), case.settings)
    mu = Posterior(answer, answer.problem, case.settings.level)
    return Estimate(mu.mean, mu.sd, {}, case.no_matrix, (*missing_moments(mu), *inaccuracies(mu)), mu)


def _with_tau(formula: Callable[..., tuple[weighted.Fit, float]], case: Case) -> Estimate:
    fit, tau = formula(case.problem.d, case.problem.s)
    return case.recipe(fit.mean, fit.sd, tau=case.problem.frame.width(tau))


@dataclass(frozen=True)
class Method:
    title: str
    estimate: Callable[[Case], Estimate]


# In the order of the rows of compare.csv, so a new one goes last.
METHODS = {
    "weighted": Method("weighted average", _weighted),
    "birge": Method("Birge ratio", _birge),
    "pdg": Method("PDG scale factor", _pdg),
    "sceptical": Method("sceptical", partial(_modelled, "sceptical", None)),
    "calibrated": Method("sceptical, calibrated prior", partial(_modelled, "sceptical", CALIBRATED)),
    "common": Method("common rescaling", partial(_modelled, "common", None)),
    "conservative": Method("conservative (Sivia)", partial(_integrated, Conservative)),
    "jeffreys": Method("Jeffreys", partial(_integrated, Jeffreys)),
    "dersimonian-laird": Method("DerSimonian-Laird", partial(_with_tau, random_effects.dersimonian_laird)),
    "paule-mandel": Method("Paule-Mandel", partial(_with_tau, random_effects.paule_mandel)),
    "mean": Method("mean", lambda case: case.recipe(*unweighted.mean(case.problem.d))),
    "median": Method("median", lambda case: case.recipe(*unweighted.median(case.problem.d))),
    "cautious": Method("sceptical, cautious prior", partial(_modelled, "sceptical", CAUTIOUS)),
}
