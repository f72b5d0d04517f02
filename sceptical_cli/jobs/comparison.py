"""The usual ways to combine results, beside the sceptical one."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from ..answers.averages import PdgAverage, WeightedAverage
from ..answers.posterior import Posterior
from ..engines import exact
from ..engines.report import SamplerReport
from ..methods import random_effects, unweighted, weighted
from ..process.progress import SILENT, Reporter
from ..question.measurements import Measurements
from ..question.prior import CALIBRATED, CAUTIOUS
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


@dataclass(frozen=True, eq=False)
class Comparison:
    data: Measurements
    settings: Settings
    problem: Problem = field(repr=False)
    methods: dict[str, Estimate]
    group: str | None = None
    groups: dict[str, Estimate] = field(default_factory=dict)  # each one's average, scaled by its Birge ratio
    prescaled: Estimate | None = None  # the weighted average of those

    @property
    def ok(self) -> bool:
        return all(method.sampler is None or method.sampler.ok for method in self.methods.values())


def compare(
    data: Measurements, settings: Settings, reporter: Reporter = SILENT, group: str | None = None
) -> Comparison:
    problem = Problem.build(data, settings)
    frame, best, pdg = problem.frame, WeightedAverage.of(problem), PdgAverage.of(problem)
    no_limits = ("what is known of mu",) if settings.constrains_mu else ()
    no_matrix = () if problem.correlation is None else ("correlations",)
    no_sides = ("asymmetry",) if problem.asymmetric else ()

    def modelled(**changes: object) -> Estimate:
        result = combine(data, replace(settings, **changes), reporter, brief=True)  # type: ignore[arg-type]
        return Estimate(result.mu.mean, result.mu.sd, {}, (), result.cautions, result.mu, result.sampler)

    def integrated(name: str) -> Estimate:
        if name == "jeffreys" and problem.n == 1 and not (settings.mu_prior or len(problem.bounds) == 2):
            return Estimate(None, None, cautions=("The posterior is improper: it needs two results.",))
        answer = exact.posterior(name, replace(data, correlation=None), settings)
        mu = Posterior(answer, answer.problem, settings.level)
        cautions = (*missing_moments(mu), *inaccuracies(mu))
        return Estimate(mu.mean, mu.sd, {}, no_matrix, cautions, mu)

    def recipe(mean: float, sd: float | None, **details: float) -> Estimate:
        cautions = () if sd else (_NO_SCATTER,)
        place = frame.position(mean, min(sd or 1.0, 1.0))
        return Estimate(place, sd and frame.width(sd), {**details}, no_matrix + no_sides + no_limits, cautions)

    def with_tau(fit: weighted.Fit, tau: float) -> Estimate:
        return recipe(fit.mean, fit.sd, tau=frame.width(tau))

    fit = {"chi2": best.chi2, "dof": best.dof, "p_value": best.p_value}
    no_scatter = () if best.birge else (_NO_SCATTER,)
    sides: dict[str, float | None] = {"plus": pdg.plus, "minus": pdg.minus, "scale": pdg.scale}
    methods = {
        "weighted": Estimate(best.mean, best.sd, fit, no_limits),
        "birge": Estimate(
            best.mean, best.sd * best.birge if best.birge else None, {"ratio": best.birge}, no_limits, no_scatter
        ),
        "pdg": Estimate(pdg.mean, (pdg.plus + pdg.minus) / 2, sides, no_matrix + no_limits),
        "sceptical": modelled(model="sceptical"),
        "calibrated": modelled(model="sceptical", prior=CALIBRATED),
        "common": modelled(model="common"),
        "conservative": integrated("conservative"),
        "jeffreys": integrated("jeffreys"),
        "dersimonian-laird": with_tau(*random_effects.dersimonian_laird(problem.d, problem.s)),
        "paule-mandel": with_tau(*random_effects.paule_mandel(problem.d, problem.s)),
        "mean": recipe(*unweighted.mean(problem.d)),
        "median": recipe(*unweighted.median(problem.d)),
        "cautious": modelled(model="sceptical", prior=CAUTIOUS),
    }
    if group is None:
        return Comparison(data, settings, problem, methods)
    groups, prescaled = _prescale(data, replace(problem, correlation=None))
    prescaled = replace(prescaled, ignores=no_matrix + no_limits)
    return Comparison(data, settings, problem, methods, group, groups, prescaled)


def _prescale(data: Measurements, problem: Problem) -> tuple[dict[str, Estimate], Estimate]:
    """The paper's "curious bias": scaling each group's error first moves the weighted average of all."""
    members = defaultdict(list)
    for k, (number, row) in enumerate(zip(data.numbers, data.included, strict=True)):
        members[row.group or f"row {number}, in no group"].append(k)
    frame, groups, means, sds = problem.frame, {}, [], []
    for name, rows in members.items():
        fit = weighted.weighted(problem.select(np.array(rows)))
        scale = max(1.0, fit.birge or 1.0)
        means.append(fit.mean)
        sds.append(fit.sd * scale)
        details: dict[str, float | None] = {"results": len(rows), "scale": scale}
        groups[name] = Estimate(frame.position(fit.mean, fit.sd), frame.width(sds[-1]), details)
    both = weighted.fit(np.array(means), np.array(sds))
    shift = both.mean - weighted.weighted(problem).mean
    shift = 0.0 if math.isclose(shift, 0, abs_tol=1e-12 * both.sd) else frame.width(shift)
    return groups, Estimate(frame.position(both.mean, both.sd), frame.width(both.sd), {"shift": shift})
