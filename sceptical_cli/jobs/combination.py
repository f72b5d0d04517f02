"""Choose the engines for one combination, and run them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import defaults
from ..answers.averages import PdgAverage, WeightedAverage
from ..answers.posterior import Posterior
from ..answers.result import Result
from ..engines import exact, nuts
from ..engines.distribution import Distribution, Nuisance
from ..engines.draws import Draws
from ..engines.exact.densities import Common
from ..engines.exact.distribution import ExactDistribution
from ..engines.models import model_named
from ..errors import UserError
from ..numerics.summary import QUANTILES
from ..process.progress import SILENT, Reporter
from ..question.measurements import Measurements
from ..question.prior import CAUTIOUS
from ..question.problem import Problem
from ..question.settings import Settings
from . import flags, sampled


def combine(data: Measurements, settings: Settings, reporter: Reporter = SILENT, *, brief: bool = False) -> Result:
    """A `brief` run is one of many: the engine `auto` samples only where it cannot integrate, and no cautious result
    stands beside the paper's."""
    model, problem = model_named(settings.model), Problem.build(data, settings)
    averages = WeightedAverage.of(problem), PdgAverage.of(problem)
    integrated = None
    if model.density and model.is_exact_for(problem):
        integrated = exact.posterior(model.density, data, settings, problem)
        problem = integrated.problem
    elif settings.engine == "exact" and problem.doubted:
        raise UserError("--engine exact cannot run --doubt: only NUTS finds a source's factor. Leave out --engine.")
    elif settings.engine == "exact":
        raise UserError(
            "--engine exact cannot run the sceptical model on correlated results: the r_i are then tied together, and "
            "the posterior is no one-dimensional integral. Leave out --engine, or use --model weighted, common or dark."
        )
    moments = integrated.density.moments if integrated else 2
    answer: Distribution
    nuisance: Nuisance | Draws | None
    draws = report = None
    if integrated and settings.engine != "nuts":
        answer, engine = integrated, "exact"
        nuisance = model.nuisance(integrated.panels, integrated.density) if model.nuisance else None
        cautions = []
        if settings.engine == "auto" and not brief and problem.n > defaults.MAX_RESULTS_AUTO_NUTS:
            cautions.append(
                f"With over {defaults.MAX_RESULTS_AUTO_NUTS} results NUTS is not run; --engine nuts runs it, "
                f"with at most {nuts.most_draws(problem.n, settings):,} draws in each chain."
            )
        elif settings.engine == "auto" and not brief:
            draws = nuts.sample(model, problem, settings, data.numbers, reporter)
            report = nuts.judge(draws, integrated, moments)
    else:
        draws, engine = nuts.sample(model, problem, settings, data.numbers, reporter), "nuts"
        if integrated or model.jump != "omega":
            answer, draws, report, cautions = sampled.from_draws(draws, problem, integrated, moments)
        else:
            answer, draws, report, cautions = sampled.from_gaussians(draws, problem, settings.seed)
        nuisance = draws

    mu = Posterior(answer, problem, settings.level)
    if model.r == "each" and mu.sd is not None and settings.prior.delta <= 0.5:
        cautions.insert(0, "The sd of the r_i does not exist: it needs delta > 1/2.")
    cautions = [
        *missing_moments(mu),
        *model.cautions(problem),
        *cautions,
        *(inaccuracies(mu) if engine == "exact" else []),
    ]
    unquoted = Posterior(integrated, problem, settings.level) if integrated and engine == "nuts" else None
    cautious = None
    if model.density and integrated and not brief and settings.as_in_paper:
        wider = exact.posterior(model.density, data, replace(settings, prior=CAUTIOUS), problem)
        cautious = Posterior(wider, wider.problem, settings.level)
    scatters = not model.grows_with_scatter and flags.scatters(mu, settings.prior)
    conflicts = tuple(flags.conflicts(data, settings, model.density if model.density and integrated else Common))
    return Result(
        data,
        settings,
        engine,
        mu,
        *averages,
        report,
        draws,
        nuisance,
        tuple(cautions),
        unquoted,
        cautious,
        scatters,
        conflicts,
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
    places, errors = answer.quantile_and_error(np.array(list(mu.quantiles)))
    errors /= answer.sd or np.maximum(answer.width, np.abs(places - answer.centre))
    if errors.max() > exact.TARGET:
        notes.append(
            f"The {QUANTILES[errors.argmax()]:.1%} quantile lies where there is almost no probability, "
            f"and is fixed only to {errors.max():.1g} sd."
        )
    return notes
