"""Choose the engines for one combination, and run them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.answers.averages import PdgAverage, WeightedAverage
from sceptical_cli.answers.lazy import Lazy
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.engines import exact, gibbs, nuts
from sceptical_cli.engines.distribution import Nuisance
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families import family_of
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.gibbs.posterior import GibbsPosterior
from sceptical_cli.engines.parts import Parts
from sceptical_cli.errors import UserError
from sceptical_cli.jobs import flags, quoting, sampled
from sceptical_cli.jobs.bias import allow_for_bias, resting_on_free_run
from sceptical_cli.numerics.summary import QUANTILES
from sceptical_cli.process.progress import SILENT, Reporter
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.presentation import named_parts
from sceptical_cli.question.prior import CAUTIOUS, Prior
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

Sampling = Callable[[Reporter], Draws]
Waiter = Callable[[Sampling, Result | None], Draws]  # runs NUTS; it is given the answer, if that is known already


def combine(
    data: Measurements,
    settings: Settings,
    reporter: Reporter = SILENT,
    *,
    brief: bool = False,
    waiter: Waiter | None = None,
    then: Callable[[Result], Result] | None = None,
) -> Result:
    """The numbers come from the exact engine, or else the Gibbs engine, and NUTS checks them.

    A `brief` run serves a comparison. It runs NUTS only where nothing else can answer, has no cautious result, and
    allows for a shared bias only if its scale is given. `then` adds to the answer, before the waiter gets it.
    """
    return _combine(_Run(data, settings, brief, answers=not brief), reporter, waiter, then)


def combine_group(data: Measurements, settings: Settings, reporter: Reporter = SILENT) -> Result:
    """For one group of many: a brief run that has its shared bias and its answer to quote."""
    return _combine(_Run(data, settings, brief=True, answers=True), reporter, None)


def bare(data: Measurements, settings: Settings) -> Result:
    """For leave-one-out: a brief run without the flags or the shared bias, which would cost further runs."""
    return _combine(_Run(data, replace(settings, bias=None), brief=True, flagged=False), SILENT, None)


def _combine(
    run: _Run, reporter: Reporter, waiter: Waiter | None, then: Callable[[Result], Result] | None = None
) -> Result:
    finished = (lambda result: then(run.finished(result))) if then else run.finished
    data, settings, brief = run.data, run.settings, run.brief
    known = run.without_nuts()
    if known and settings.engine != "nuts":
        known = finished(known)
        if brief or settings.engine != "auto":
            return known
        if run.problem.n > defaults.MAX_RESULTS_AUTO_NUTS:
            return replace(known, cautions=(*known.cautions, _not_sampled(run.problem, settings)))

    problem, reference = (known.mu.problem, known.mu.scaled) if known else (run.problem, None)
    nuts.check_size(problem, settings)
    sampling = partial(nuts.sample, run.family, problem, run.parts, settings, data.numbers)
    draws = waiter(sampling, known if settings.engine == "auto" else None) if waiter else sampling(reporter)
    report = nuts.judge(draws, reference, sampled.moments(reference), known.gibbs if known else None)
    if known and settings.engine == "auto":
        return replace(known, draws=draws, sampler=sampled.both(report, known.gibbs))

    answer, cautions = sampled.from_draws(draws, problem, report.ess or 1, reference)
    result = run.result("nuts", Posterior(answer, problem, settings.level), draws, cautions)
    return finished(replace(result, draws=draws, sampler=report, reference=known))


class _Run:
    """`answers` is true of the run that the user asked for, and false of those made for a flag or a comparison."""

    def __init__(
        self, data: Measurements, settings: Settings, brief: bool, *, answers: bool = False, flagged: bool = True
    ) -> None:
        self.data, self.settings, self.brief, self.answers, self.flagged = data, settings, brief, answers, flagged
        named_parts(data, settings.reading.part)  # to refuse a bad one before the work
        self.family, self.problem = family_of(settings.model), Problem.build(data, settings)
        self.density = self.family.density if self.family.is_exact_for(self.problem) else None

    @cached_property
    def parts(self) -> Parts:
        return Parts.of(self.problem, level=self.family.scales_blocks)

    def without_nuts(self) -> Result | None:
        """`--engine gibbs` prefers that engine; where it cannot run, or in a brief run, the exact one stands in."""
        engine, suits_gibbs = self.settings.engine, self.family.suits_gibbs(self.problem)
        if self.density and not (engine == "gibbs" and suits_gibbs and not self.brief):
            return self._exact(self.density)
        if suits_gibbs and engine != "exact":
            return self._gibbs()
        if engine in ("exact", "gibbs"):
            raise UserError(self._why_not(engine, suits_gibbs))
        return None

    def finished(self, result: Result) -> Result:
        """Add the shared bias, and the answer to quote."""
        scale = self.settings.bias
        if scale or (scale is None and self.settings.as_in_paper and self.answers):
            result = allow_for_bias(result, scale)
        elif self.answers and (scale is None or self.settings.external):
            result = resting_on_free_run(result)
        result = replace(result, lazy_quote=Lazy(partial(quoting.quote, result, partial(combine, brief=True))))
        if self.answers:
            _ = result.quote  # so that any error is raised now
        return result

    def _why_not(self, engine: str, suits_gibbs: bool) -> str:
        what = f"the model {self.family.name}"
        if self.problem.doubted:
            what += " with --doubt"
        elif self.family.density:
            what += " on correlated results"
        if suits_gibbs:
            why = "the posterior is no one-dimensional integral. Use --engine gibbs, which takes about a second"
        else:
            why = "only NUTS can. Leave out --engine"
        return f"--engine {engine} cannot run {what}: {why}."

    def _exact(self, density: Callable[[Problem, Prior], Density]) -> Result:
        answer = exact.posterior(density, self.data, self.settings, self.problem)
        mu = Posterior(answer, answer.problem, self.settings.level)
        nuisance = self.family.nuisance(answer.panels, answer.density) if self.family.nuisance else None
        return self.result("exact", mu, nuisance, inaccuracies(mu))

    def _gibbs(self) -> Result:
        problem, settings = self.problem, self.settings
        found = gibbs.sample(LinearModel.of(problem, self.parts, settings.prior, self.family.factors), settings)
        answer = found.distribution(0, problem)
        failures = found.convergence.failures(["mu", *found.names(self.data.numbers)], settings.jump)
        report = sampled.gibbs_report(found, 0, answer, problem.frame, failures)
        result = self.result("gibbs", Posterior(answer, problem, settings.level), found, found.cautions(0))
        return replace(result, sampler=report, gibbs=report)

    def result(self, engine: str, mu: Posterior, nuisance: Nuisance | Draws | None, cautions: list[str]) -> Result:
        data, settings, family = self.data, self.settings, self.family
        cautious = None
        if self.density and not self.brief and settings.as_in_paper:
            cautious = Lazy(partial(_cautious, self.density, data, settings, mu.problem))
        result = Result(
            data,
            settings,
            engine,
            mu,
            WeightedAverage.of(self.problem),
            PdgAverage.of(self.problem),
            nuisance=nuisance,
            cautions=(*missing_moments(mu), *family.cautions(mu.problem, settings.prior), *cautions),
            split=None if engine == "exact" else self.parts,
            lazy_cautious=cautious,
        )
        return self._flagged(result) if self.flagged else result

    def _flagged(self, result: Result) -> Result:
        """Add the flags. They concern the results themselves, so they are judged without bounds or a prior of mu."""
        data, settings = self.data, self.settings
        extrapolates = flags.extrapolates(result.mu)
        if not settings.constrains_mu:
            scatters = not self.family.grows_with_scatter and self._scatters(result)
            return replace(result, scatters=scatters, extrapolates=extrapolates)
        stand_in = replace(settings, model="sceptical", engine="auto")
        own = _unconstrained(data, settings)
        free = own or _unconstrained(data, stand_in)
        assert free
        return replace(
            result,
            without_constraints=own,
            scatters=free.scatters and not self.family.grows_with_scatter,
            extrapolates=extrapolates and free.extrapolates,
            conflicts=flags.conflicts(free.mu, Problem.build(data, settings, origin=free.mu.frame.origin)),
        )

    def _scatters(self, result: Result) -> bool:
        is_sceptical, nuisance = self.family.factors == "each", result.nuisance
        centres = nuisance.centres if is_sceptical and isinstance(nuisance, GibbsPosterior) else None
        known = result.mu.scaled if is_sceptical and result.engine == "exact" else None
        return bool(flags.scattered(result.problem, self.settings.prior, result.weighted.p_value, centres, known)[0])


def _cautious(
    density: Callable[[Problem, Prior], Density], data: Measurements, settings: Settings, problem: Problem
) -> Posterior:
    answer = exact.posterior(density, data, replace(settings, prior=CAUTIOUS), problem)
    return Posterior(answer, answer.problem, settings.level)


def _unconstrained(data: Measurements, settings: Settings) -> Result | None:
    return _Run(data, replace(settings, lower=None, upper=None, mu_prior=None), brief=True).without_nuts()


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
