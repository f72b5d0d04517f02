"""The methods of `compare`, in one table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from sceptical_cli.answers.averages import PdgAverage, WeightedAverage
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
from sceptical_cli.methods.consistent_subset import largest_consistent_subset
from sceptical_cli.methods.linear_pool import linear_pool
from sceptical_cli.methods.power_moderated import power_moderated
from sceptical_cli.methods.schmelling import schmelling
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

    def with_ratio(self, found: Estimate) -> Estimate:
        if found.posterior:
            return replace(found, ratio=found.posterior.ratio)
        if not self.data.log or found.mean is None or found.sd is None:
            return found
        plus, minus = (found.details.get(side) or found.sd for side in ("plus", "minus"))
        return replace(found, ratio=Ratio.of_average(found.mean, plus, minus, self.settings.level))

    def recipe(self, mean: float, sd: float | None, **details: float) -> Estimate:
        """From a formula in scaled units that takes independent, symmetric results."""
        frame = self.problem.frame
        place = frame.position(mean, min(sd or 1.0, 1.0))
        return Estimate(place, sd and frame.width(sd), {**details}, self.plain_only, () if sd else (_NO_SCATTER,))


def _weighted(case: Case) -> Estimate:
    best = case.average
    return Estimate(
        best.mean,
        best.sd,
        {"chi2": best.chi2, "dof": best.dof, "p_value": best.p_value},
        case.no_limits + case.as_stated,
    )


def _birge(case: Case) -> Estimate:
    best = case.average
    sd = best.sd * best.birge if best.birge else None
    details = {"birge": best.birge} if case.data.log else {"birge": best.birge, "ratio": best.birge}
    return Estimate(best.mean, sd, details, case.no_limits + case.as_stated, () if sd else (_NO_SCATTER,))


def _pdg(case: Case) -> Estimate:
    pdg = PdgAverage.of(case.problem)
    sides: dict[str, float | None] = {"plus": pdg.plus, "minus": pdg.minus, "scale": pdg.scale}
    return Estimate(pdg.mean, (pdg.plus + pdg.minus) / 2, sides, case.no_matrix + case.no_limits + case.as_stated)


def _schmelling(case: Case) -> Estimate:
    best, scale = schmelling(case.problem.d, case.problem.s, case.problem.correlation)
    return replace(
        case.recipe(best.mean, best.sd, scale=scale), ignores=case.no_sides + case.no_limits + case.as_stated
    )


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
    return replace(_modelled("dark", None, case), ignores=case.no_dof if usable_dof(case.problem) is None else ())


def _integrated(density: Callable[[Problem, Prior], Density], case: Case) -> Estimate:
    if density(case.problem, case.settings.prior).tail <= 1:
        return Estimate(None, None, {}, case.as_stated, ("The posterior is improper: it needs two results.",))
    answer = exact.posterior(density, replace(case.data, correlation=None), case.settings)
    mu = Posterior(answer, answer.problem, case.settings.level)
    return Estimate(mu.mean, mu.sd, {}, case.no_matrix + case.as_stated, (*missing_moments(mu), *inaccuracies(mu)), mu)


def _with_tau(formula: Callable[..., tuple[weighted.Fit, float]], case: Case) -> Estimate:
    fit, tau = formula(case.problem.d, case.problem.s)
    return case.recipe(fit.mean, fit.sd, tau=case.problem.frame.width(tau))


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


@dataclass(frozen=True)
class Method:
    title: str
    family: str  # its heading in the table
    estimate: Callable[[Case], Estimate]


FAMILIES = _WEIGHTED, _RESCALED, _ADDED, _OUTLIERS, _UNWEIGHTED = (
    "Weighted by the stated errors",
    "Errors rescaled (Bayesian)",
    "A common variance added",
    "Results dropped or reweighted",
    "Equal weights",
)
# In the order of the rows of compare.csv, so a new one goes last.
METHODS = {
    "weighted": Method("weighted average", _WEIGHTED, _weighted),
    "birge": Method("Birge ratio", _WEIGHTED, _birge),
    "pdg": Method("PDG scale factor", _WEIGHTED, _pdg),
    "sceptical": Method("sceptical", _RESCALED, partial(_modelled, "sceptical", None)),
    "calibrated": Method("sceptical, calibrated prior", _RESCALED, partial(_modelled, "sceptical", CALIBRATED)),
    "common": Method("common rescaling", _RESCALED, partial(_modelled, "common", None)),
    "conservative": Method("conservative (Sivia)", _RESCALED, partial(_integrated, Conservative)),
    "jeffreys": Method("Jeffreys", _RESCALED, partial(_integrated, Jeffreys)),
    "dersimonian-laird": Method("DerSimonian-Laird", _ADDED, partial(_with_tau, random_effects.dersimonian_laird)),
    "paule-mandel": Method("Paule-Mandel", _ADDED, partial(_with_tau, random_effects.paule_mandel)),
    "mean": Method("mean", _UNWEIGHTED, lambda case: case.recipe(*unweighted.mean(case.problem.d))),
    "median": Method("median", _UNWEIGHTED, lambda case: case.recipe(*unweighted.median(case.problem.d))),
    "cautious": Method("sceptical, cautious prior", _RESCALED, partial(_modelled, "sceptical", CAUTIOUS)),
    "dark": Method("dark uncertainty", _ADDED, _dark),
    "power-moderated": Method("power-moderated mean", _ADDED, _power_moderated),
    "linear-pool": Method(
        "linear pool", _UNWEIGHTED, lambda case: case.recipe(*linear_pool(case.problem.d, case.problem.s))
    ),
    "consistent-subset": Method("largest consistent subset", _OUTLIERS, _consistent_subset),
    "lwm": Method("limitation of weights", _OUTLIERS, partial(_reweighted, reweighting.limited_weights)),
    "normalised-residuals": Method(
        "normalised residuals", _OUTLIERS, partial(_reweighted, reweighting.normalised_residuals)
    ),
    "with_bias": Method("sceptical, with a shared bias", _RESCALED, _with_bias),
    "schmelling": Method("Schmelling", _WEIGHTED, _schmelling),
}


def usual_methods(settings: Settings) -> dict[str, Method]:
    """All but those that the settings switch off."""
    return {name: method for name, method in METHODS.items() if name != "with_bias" or settings.bias != 0}
