"""Choose the engines for one combination, and run them."""

from __future__ import annotations

import numpy as np

from .. import defaults
from ..averages import PdgAverage, WeightedAverage
from ..engines import exact, nuts
from ..engines.draws import Draws
from ..engines.exact.densities import Common, Sceptical, density_of
from ..engines.exact.distribution import ExactDistribution
from ..engines.exact.rescaling import Rescalings
from ..engines.sampled import SampledDistribution
from ..errors import UserError
from ..measurements import Measurements
from ..posterior import Posterior
from ..problem import Problem
from ..progress import SILENT, Reporter
from ..result import Result
from ..settings import Settings
from ..summary import QUANTILES


def has_exact_form(problem: Problem, settings: Settings) -> bool:
    return not settings.own_model and (settings.model != "sceptical" or problem.correlation is None)


def combine(data: Measurements, settings: Settings, reporter: Reporter = SILENT, *, verify: bool = True) -> Result:
    """Without `verify`, the engine `auto` samples only where it cannot integrate."""
    problem = Problem.build(data, settings)
    averages = WeightedAverage.of(problem), PdgAverage.of(problem)
    integrated = None
    if has_exact_form(problem, settings):
        integrated = exact.posterior(settings.model, data, settings, problem)
        problem = integrated.problem
    elif settings.engine == "exact":
        raise UserError(
            "--engine exact cannot run the sceptical model on correlated results: the r_i are then tied together, and "
            "the posterior is no one-dimensional integral. Leave out --engine, or use --model weighted or common."
        )
    moments = 2 if settings.own_model else density_of(settings.model, problem, settings.prior).moments
    cautions = missing_moments(moments)
    if settings.model == "sceptical" and moments == 2 and settings.prior.delta <= 0.5:
        cautions.append("The sd of the r_i does not exist: it needs delta > 1/2.")

    quoted = None if settings.engine == "nuts" else integrated
    verify = verify and settings.engine == "auto"
    if quoted and verify and problem.n > defaults.MAX_RESULTS_AUTO_NUTS:
        verify = False
        cautions.append(
            f"With over {defaults.MAX_RESULTS_AUTO_NUTS} results NUTS is not run; --engine nuts runs it, "
            f"with at most {nuts.most_draws(problem.n, settings):,} draws in each chain."
        )
    draws = report = None
    if verify or not quoted:
        draws = nuts.sample(problem, settings, data.numbers, reporter)
        report = nuts.judge(draws, integrated, moments)

    if quoted:
        density = quoted.density
        rescalings = Rescalings(quoted.panels, density) if isinstance(density, Sceptical | Common) else None
        mu = Posterior(quoted, problem, settings.level)
        notes = (*cautions, *inaccuracies(mu))
        return Result(data, settings, "exact", mu, *averages, report, draws, rescalings, notes)
    assert draws and report
    sampled = SampledDistribution(draws.mu, problem, moments=moments, ess=report.ess or 1)
    mu, notes = Posterior(sampled, problem, settings.level), (*cautions, *_doubts(sampled, integrated, draws))
    return Result(data, settings, "nuts", mu, *averages, report, draws, draws, notes)


def missing_moments(moments: int) -> list[str]:
    if moments == 2:
        return []
    what = "The sd of mu does" if moments else "The mean and the sd of mu do"
    return [f"{what} not exist: with so few results the tails of the posterior are too heavy. Quote an interval."]


def inaccuracies(mu: Posterior) -> list[str]:
    """Where the integrator's own estimate of its error is above the promised one."""
    answer, notes = mu.scaled, []
    assert isinstance(answer, ExactDistribution)
    if answer.error > exact.TARGET:
        notes.append(f"The integration is good to {answer.error:.1g} sd only, not to the usual {exact.TARGET:g}.")
    places, errors = answer.quantile_and_error(np.array(list(mu.quantiles)))
    errors /= answer.sd or np.maximum(answer.width, np.abs(places - answer.centre))
    if errors.max() > exact.TARGET:
        notes.append(
            f"The {QUANTILES[errors.argmax()]:.1%} quantile lies where there is almost no probability, "
            f"and is fixed only to {errors.max():.1g} sd."
        )
    return notes


def _doubts(sampled: SampledDistribution, integrated: ExactDistribution | None, draws: Draws) -> list[str]:
    """Draws can have the right distribution, and still a poor sd, if rare far ones make most of it."""
    if sampled.sd is None:
        return []
    if integrated and integrated.sd and abs(sampled.sd / integrated.sd - 1) > 0.1:
        exact_sd = draws.frame.width(integrated.sd)
        return [f"The draws' sd is unreliable, as rare far draws set it: the exact sd is {exact_sd:.3g}."]
    if not integrated and sampled.tail_index < 2.5:
        return [
            "The tails are so heavy that the draws' mean and sd are unreliable, or may not exist. Quote an interval."
        ]
    return []
