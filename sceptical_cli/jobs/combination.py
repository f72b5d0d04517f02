"""Choose the engines for one combination, and run them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.answers.averages import PdgAverage, WeightedAverage
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.engines import exact, nuts
from sceptical_cli.engines.distribution import Distribution, Nuisance
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.exact.densities import Common
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.models import Model, model_named
from sceptical_cli.errors import UserError
from sceptical_cli.jobs import flags, sampled
from sceptical_cli.numerics.summary import QUANTILES
from sceptical_cli.process.progress import SILENT, Reporter
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import CAUTIOUS
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

Sampling = Callable[[Reporter], Draws]
Waiter = Callable[[Sampling, Result | None], Draws]  # runs the sampling; it is given the exact answer, if that is known


def combine(
    data: Measurements,
    settings: Settings,
    reporter: Reporter = SILENT,
    *,
    brief: bool = False,
    waiter: Waiter | None = None,
) -> Result:
    """A `brief` run is one of many: the engine `auto` samples only where it cannot integrate, and no cautious result
    stands beside the paper's."""
    model, problem = model_named(settings.model), Problem.build(data, settings)
    averages = WeightedAverage.of(problem), PdgAverage.of(problem)
    integrated = _integrated(model, data, settings, problem)
    problem = integrated.problem if integrated else problem
    moments = integrated.density.moments if integrated else 2

    def sample(known: Result | None) -> Draws:
        nuts.check_size(problem, settings)
        sampling = partial(nuts.sample, model, problem, settings, data.numbers)
        return waiter(sampling, known) if waiter else sampling(reporter)

    def result(engine: str, answer: Distribution, nuisance: Nuisance | Draws | None, cautions: list[str]) -> Result:
        mu = Posterior(answer, problem, settings.level)
        if model.r == "each" and mu.sd is not None and settings.prior.delta <= 0.5:
            cautions = ["The sd of the r_i does not exist: it needs delta > 1/2.", *cautions]
        cautions = [*missing_moments(mu), *model.cautions(problem), *cautions]
        density = model.density if model.density and integrated else None
        cautious = None
        if density and not brief and settings.as_in_paper:
            wider = exact.posterior(density, data, replace(settings, prior=CAUTIOUS), problem)
            cautious = Posterior(wider, wider.problem, settings.level)
        return Result(
            data,
            settings,
            engine,
            mu,
            *averages,
            sampler=None,
            draws=None,
            nuisance=nuisance,
            cautions=(*cautions, *(inaccuracies(mu) if engine == "exact" else [])),
            integrated=Posterior(integrated, problem, settings.level) if integrated and engine == "nuts" else None,
            cautious=cautious,
            scatters=not model.grows_with_scatter and flags.scatters(mu, settings.prior),
            conflicts=tuple(flags.conflicts(data, settings, density or Common)),
        )

    if integrated and settings.engine != "nuts":
        nuisance = model.nuisance(integrated.panels, integrated.density) if model.nuisance else None
        if settings.engine == "exact" or brief:
            return result("exact", integrated, nuisance, [])
        if problem.n > defaults.MAX_RESULTS_AUTO_NUTS:
            return result("exact", integrated, nuisance, [_not_sampled(problem, settings)])
        known = result("exact", integrated, nuisance, [])
        draws = sample(known)
        return replace(known, draws=draws, sampler=nuts.judge(draws, integrated, moments))

    draws = sample(None)
    if integrated or model.jump != "omega":
        answer, draws, report, cautions = sampled.from_draws(draws, problem, integrated, moments)
    else:
        answer, draws, report, cautions = sampled.from_gaussians(draws, problem, settings)
    return replace(result("nuts", answer, draws, cautions), draws=draws, sampler=report)


def _integrated(model: Model, data: Measurements, settings: Settings, problem: Problem) -> ExactDistribution | None:
    if model.density and model.is_exact_for(problem):
        return exact.posterior(model.density, data, settings, problem)
    if settings.engine != "exact":
        return None
    if problem.doubted:
        raise UserError("--engine exact cannot run --doubt: only NUTS finds a source's factor. Leave out --engine.")
    raise UserError(
        "--engine exact cannot run the sceptical model on correlated results: the r_i are then tied together, and "
        "the posterior is no one-dimensional integral. Leave out --engine, or use --model weighted, common or dark."
    )


def _not_sampled(problem: Problem, settings: Settings) -> str:
    return (
        f"With over {defaults.MAX_RESULTS_AUTO_NUTS} results NUTS is not run; --engine nuts runs it, "
        f"with at most {nuts.most_draws(problem.n, settings):,} draws in each chain."
    )


def missing_moments(mu: Posterior) -> list[str]:
    if mu.sd is not None:
        return []
    what = "The mean and the sd of mu do" if mu.mean is None else "The sd of mu does"
    few = "few results" if mu.problem.correlation is None else "few independent errors"
    return [f"{what} not exist: with so {few} the tails of the posterior are too heavy. Quote an interval."]


def inaccuracies(mu: Posterior) -> list[str]:
    """Where the integrator's own estimate of its error is above the promised one."""
    answer, notes = mu.scaled, []
    assert isinstance(answer, ExactDistribution)
    if answer.error > exact.TARGET:
        notes.append(f"The integration is good to {answer.error:.1g} sd only, not to the usual {exact.TARGET:g}.")
    _ = mu.median  # one search finds every quantile that is shown; those below are then known
    places, errors = answer.quantile_and_error(np.array(QUANTILES))
    errors /= answer.sd or np.maximum(answer.width, np.abs(places - answer.centre))
    if errors.max() > exact.TARGET:
        notes.append(
            f"The {QUANTILES[errors.argmax()]:.1%} quantile lies where there is almost no probability, "
            f"and is fixed only to {errors.max():.1g} sd."
        )
    return notes
