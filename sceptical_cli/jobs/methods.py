"""The methods of `compare`. Each name in methods/catalogue.py has a function here, from a Case to an Estimate."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np

from sceptical_cli.answers.averages import PdgAverage, Prediction, WeightedAverage
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.ratio import Ratio
from sceptical_cli.answers.result import Result
from sceptical_cli.engines import exact
from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.families.dark.prior import usable_dof
from sceptical_cli.engines.families.lower_bounds import Conservative, Jeffreys
from sceptical_cli.engines.family import IGNORES_DOF
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.jobs.bias import allow_for_bias
from sceptical_cli.jobs.combination import combine, inaccuracies, missing_moments
from sceptical_cli.methods import random_effects, reweighting, unweighted, weighted
from sceptical_cli.methods.catalogue import CATALOGUE
from sceptical_cli.methods.consistent_subset import largest_consistent_subset
from sceptical_cli.methods.linear_pool import linear_pool
from sceptical_cli.methods.power_moderated import power_moderated
from sceptical_cli.methods.schmelling import schmelling
from sceptical_cli.numerics.normal import mixture_quantiles
from sceptical_cli.numerics.precise import WIDE, Precise, as_decimal
from sceptical_cli.process.progress import Reporter
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import CALIBRATED, CAUTIOUS, Prior
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

_NO_SCATTER = "Its uncertainty comes from the scatter, and there is none."
_OUTCOMES = {
    "unweighted": "The weighted mean disagrees with the unweighted one, which is taken instead.",
    "widened": "The uncertainty is widened to reach the error bar of the most precise result.",
}


@dataclass(frozen=True)
class Estimate:
    """What one method gives. None: the method does not define it for these data."""

    mean: float | None
    sd: float | None
    details: dict[str, float | None] = field(default_factory=dict)
    ignores: tuple[str, ...] = ()  # what it makes no use of, in the words of Case
    cautions: tuple[str, ...] = ()
    posterior: Posterior | None = None  # for the Bayesian methods
    sampler: SamplerReport | None = None
    dropped: tuple[int, ...] = ()  # results, by their places in the table, from 1
    reweighted: dict[int, float] = field(default_factory=dict)  # by the same places, the uncertainties it gave them
    result: Result | None = None  # the whole combination, for the models
    ratio: Ratio | None = None  # under --log, where the mean and the sd are its logarithm's
    interval: tuple[float, float] | None = None  # at the run's level, with equal tails
    prediction: Prediction | None = None


class Case:
    """What every method is given."""

    def __init__(self, data: Measurements, settings: Settings, reporter: Reporter) -> None:
        self.data, self.settings, self.reporter = data, settings, reporter
        self.problem = problem = Problem.build(data, settings)
        self.no_limits = ("what is known of mu",) if settings.constrains_mu else ()
        self.no_matrix = ("correlations",) if problem.correlation is not None else ()
        self.no_sides = ("asymmetry",) if problem.asymmetric else ()
        self.no_dof = ("degrees of freedom",) if problem.dof is not None else ()
        self.no_doubt = ("doubted sources",) if problem.doubted else ()
        self.as_stated = self.no_dof + self.no_doubt
        self.plain_only = self.no_matrix + self.no_sides + self.no_limits + self.as_stated
        self.fits: dict[tuple[str, float, float], Result] = {}

    @cached_property
    def average(self) -> WeightedAverage:
        return WeightedAverage.of(self.problem)

    def completed(self, found: Estimate) -> Estimate:
        """With its interval and its ratio. A formula that gives no interval of its own is taken as Gaussian."""
        if found.posterior:
            return replace(found, interval=found.posterior.interval, ratio=found.posterior.ratio)
        if found.mean is None or found.sd is None:
            return found
        level = self.settings.level
        z = NormalDist().inv_cdf((1 + level) / 2)
        plus, minus = (z * (found.details.get(side) or found.sd) for side in ("plus", "minus"))
        interval = found.interval or _around(found.mean, plus, minus)
        return replace(
            found, interval=interval, ratio=Ratio.of_logs(found.mean, interval, level) if self.data.log else None
        )

    def t(self, dof: int) -> float:
        """The half-width of Student's interval at the run's level."""
        from scipy.special import stdtrit

        return float(stdtrit(dof, (1 + self.settings.level) / 2))

    def with_student(self, found: Estimate, u: float | None) -> Estimate:
        """With the interval mean ± t u, for a u that comes from the scatter of the results alone."""
        if found.mean is None or not u:
            return found
        half = u * self.t(self.problem.n - 1)
        return replace(found, interval=_around(found.mean, half, half))

    def recipe(self, mean: float, sd: float | None, **details: float) -> Estimate:
        """From a formula in scaled units that takes independent, symmetric results."""
        frame = self.problem.frame
        place = frame.position(mean, min(sd or 1.0, 1.0))
        return Estimate(place, sd and frame.width(sd), {**details}, self.plain_only, () if sd else (_NO_SCATTER,))


def _around(mean: float, plus: float, minus: float) -> tuple[float, float]:
    """It keeps the digits of a mean that a float cannot hold."""
    low, high = (Precise(WIDE.add(as_decimal(mean), as_decimal(step))) for step in (-minus, plus))
    return low, high


def _weighted(case: Case) -> Estimate:
    best = case.average
    return Estimate(
        best.mean,
        best.sd,
        {"chi2": best.chi2, "dof": best.dof, "p_value": best.p_value, "mswd": best.mswd, "i2": best.i2},
        case.no_limits + case.as_stated,
    )


def _birge(case: Case) -> Estimate:
    best = case.average
    sd = best.sd * best.birge if best.birge else None
    details = {"birge": best.birge} if case.data.log else {"birge": best.birge, "ratio": best.birge}
    found = Estimate(best.mean, sd, details, case.no_limits + case.as_stated, () if sd else (_NO_SCATTER,))
    return case.with_student(found, sd)


def _mswd(case: Case) -> Estimate:
    plain, scale = _weighted(case), max(1.0, case.average.birge or 1.0)
    return replace(plain, sd=scale * case.average.sd, details=plain.details | {"scale": scale})


def _pdg(case: Case) -> Estimate:
    pdg = PdgAverage.of(case.problem)
    sides: dict[str, float | None] = {"plus": pdg.plus, "minus": pdg.minus, "scale": pdg.scale}
    return Estimate(pdg.mean, (pdg.plus + pdg.minus) / 2, sides, case.no_matrix + case.no_limits + case.as_stated)


def _with_scale(formula: Callable[..., tuple[weighted.Fit, float]], case: Case) -> Estimate:
    best, scale = formula(case.problem.d, case.problem.s, case.problem.correlation)
    ignores = case.no_sides + case.no_limits + case.as_stated
    return replace(case.recipe(best.mean, best.sd, scale=scale), ignores=ignores)


def _modelled(model: str, prior: Prior | None, case: Case) -> Estimate:
    prior = prior or case.settings.prior
    if (key := (model, prior.delta, prior.lam)) not in case.fits:
        settings = replace(case.settings, model=model, prior=prior, bias=None)
        case.fits[key] = combine(case.data, settings, case.reporter, brief=True)
    result = case.fits[key]
    cautions = tuple(text for text in result.cautions if text != IGNORES_DOF)
    return Estimate(result.mu.mean, result.mu.sd, {}, case.no_dof, cautions, result.mu, result.sampler, result=result)


def _with_bias(case: Case) -> Estimate:
    plain = _modelled("sceptical", None, case).result
    assert plain
    result = plain if plain.with_bias else allow_for_bias(replace(plain, cautions=()), case.settings.bias)
    if (biased := result.with_bias) is None:
        return Estimate(None, None, cautions=result.cautions)
    return Estimate(None, None, {"scale": biased.scale, "u": biased.u}, case.no_dof, (), biased, result.sampler)


def _dark(case: Case) -> Estimate:
    if case.problem.doubted and case.settings.engine == "gibbs":
        return Estimate(None, None, cautions=("With --doubt only NUTS can run it. Leave out --engine.",))
    found, ignores = _modelled("dark", None, case), case.no_dof if usable_dof(case.problem) is None else ()
    assert found.result
    return replace(found, ignores=ignores, prediction=found.result.prediction)


def _integrated(density: Callable[[Problem, Prior], Density], case: Case) -> Estimate:
    if density(case.problem, case.settings.prior).tail <= 1:
        return Estimate(None, None, {}, case.as_stated, ("The posterior is improper: it needs two results.",))
    answer = exact.posterior(density, replace(case.data, correlation=None), case.settings)
    mu = Posterior(answer, answer.problem, case.settings.level)
    return Estimate(mu.mean, mu.sd, {}, case.no_matrix + case.as_stated, (*missing_moments(mu), *inaccuracies(mu)), mu)


def _with_tau(formula: Callable[..., tuple[weighted.Fit, float]], case: Case) -> Estimate:
    fit, tau = formula(case.problem.d, case.problem.s)
    return case.recipe(fit.mean, fit.sd, tau=case.problem.frame.width(tau))


def _reml(case: Case) -> Estimate:
    """With Hartung and Knapp's interval, and Higgins's prediction."""
    problem = case.problem
    fit, tau = random_effects.reml(problem.d, problem.s)
    plain = case.recipe(fit.mean, fit.sd, tau=problem.frame.width(tau))
    found = case.with_student(plain, problem.frame.width(fit.sd * (fit.birge or 0)))
    if not fit.birge:
        found = replace(found, cautions=("Hartung and Knapp's interval needs a scatter, so this one is Gaussian.",))
    elif fit.birge * case.t(fit.dof) < NormalDist().inv_cdf((1 + case.settings.level) / 2):
        narrow = "Hartung and Knapp's interval is narrower here than the Gaussian one, and may be too narrow."
        found = replace(found, cautions=(narrow,))
    if problem.n < 3:
        return found
    half = case.t(problem.n - 2) * math.hypot(tau, fit.sd)
    places = fit.mean - half, fit.mean, fit.mean + half
    return replace(found, prediction=Prediction.of(places, problem, case.settings.level))


def _mean(case: Case) -> Estimate:
    found = case.recipe(*unweighted.mean(case.problem.d))
    return case.with_student(found, found.sd)


def _median(case: Case) -> Estimate:
    return case.recipe(*unweighted.median(case.problem.d))


def _linear_pool(case: Case) -> Estimate:
    problem, level = case.problem, case.settings.level
    ends = mixture_quantiles(problem.d, problem.s, np.array([1 - level, 1 + level]) / 2)
    low, high = (problem.frame.position(x, 1.0) for x in ends.tolist())
    return replace(case.recipe(*linear_pool(problem.d, problem.s)), interval=(low, high))


def _power_moderated(case: Case) -> Estimate:
    best = power_moderated(case.problem.d, case.problem.s)
    return case.recipe(best.mean, best.sd, tau=case.problem.frame.width(best.tau), alpha=best.alpha)


def _consistent_subset(case: Case) -> Estimate:
    subset = largest_consistent_subset(case.problem.d, case.problem.s)
    if subset is None:
        return Estimate(None, None, {}, case.plain_only, ("There is no consistent subset: no two results agree.",))
    tie = "Another subset is as large and as consistent, and has another mean; the choice between them is arbitrary."
    return replace(
        case.recipe(subset.fit.mean, subset.fit.sd, chi2=subset.fit.chi2, dof=subset.fit.dof),
        cautions=(tie,) if subset.tied else (),
        dropped=tuple(case.data.numbers[k] for k in subset.dropped),
    )


def _reweighted(recipe: Callable[..., reweighting.Reweighted], case: Case) -> Estimate:
    found, frame = recipe(case.problem.d, case.problem.s), case.problem.frame
    tie = "The largest residuals are equal, so the choice of which to reweight, and so the mean, is arbitrary."
    cautions = [tie] if found.tied else []
    if found.outcome in _OUTCOMES:
        cautions.append(_OUTCOMES[found.outcome])
    return replace(
        case.recipe(found.mean, found.sd),
        cautions=tuple(cautions),
        reweighted={case.data.numbers[k]: frame.width(s) for k, s in found.enlarged.items()},
    )


_schmelling = partial(_with_scale, schmelling)
_expansion = partial(_with_scale, weighted.expansion)
_sceptical = partial(_modelled, "sceptical", None)
_calibrated = partial(_modelled, "sceptical", CALIBRATED)
_cautious = partial(_modelled, "sceptical", CAUTIOUS)
_common = partial(_modelled, "common", None)
_conservative = partial(_integrated, Conservative)
_jeffreys = partial(_integrated, Jeffreys)
_dersimonian_laird = partial(_with_tau, random_effects.dersimonian_laird)
_paule_mandel = partial(_with_tau, random_effects.paule_mandel)
_lwm = partial(_reweighted, reweighting.limited_weights)
_normalised_residuals = partial(_reweighted, reweighting.normalised_residuals)


@dataclass(frozen=True)
class Method:
    title: str
    family: str  # its heading in the table
    estimate: Callable[[Case], Estimate]


METHODS = {name: Method(*words, globals()["_" + name.replace("-", "_")]) for name, words in CATALOGUE.items()}


def usual_methods(settings: Settings) -> dict[str, Method]:
    """All but those that the settings switch off."""
    return {name: method for name, method in METHODS.items() if name != "with_bias" or settings.bias != 0}
