"""What a combination depends on: each result in turn, the prior, and the correlations."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from sceptical_cli.answers.budget import Blue, Contribution
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.answers.shown import Shown
from sceptical_cli.engines import exact, gibbs
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.gibbs import left_out
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.gibbs.posterior import GibbsPosterior
from sceptical_cli.engines.gibbs.reweighting import Reweighting
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.jobs.combination import bare, combine
from sceptical_cli.jobs.sampled import gibbs_report
from sceptical_cli.jobs.sensitivity.correlation_scan import Step, planned, scan
from sceptical_cli.jobs.tension import with_tension
from sceptical_cli.methods.relative import with_relative_sources
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.numerics.precise import difference
from sceptical_cli.process.progress import SILENT, Advance, Reporter
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.measurements import Measurement, Measurements
from sceptical_cli.question.prior import CALIBRATED, CAUTIOUS, Prior
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

SIGMA_R = (0.5, 1.0, 1.5)
_LEAST_DRAWS = 500  # of a run that gives only the sd of a difference


@dataclass(frozen=True)
class LeftOut:
    """The combination of all results but one. None follows from a moment that does not exist."""

    result: Measurement
    number: int  # its place in the table, from 1
    mean: float | None
    sd: float | None
    shift: float | None  # mean - the mean of all
    difference: float | None  # the result - mean: its degree of equivalence
    difference_sd: float | None  # a standard uncertainty
    sampler: SamplerReport | None = None
    tau: float | None = 0.0  # the rest's rms dark uncertainty, which this result has too


@dataclass(frozen=True)
class UnderPrior:
    prior: Prior
    sigma_r: float | None
    result: Result


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Shown):
    result: Result  # of all
    leave_one_out: tuple[LeftOut, ...]
    priors: tuple[UnderPrior, ...]
    correlations: tuple[Step, ...] = ()

    @property
    def data(self) -> Measurements:
        return self.result.data

    @property
    def settings(self) -> Settings:
        return self.result.settings

    @property
    def blue(self) -> Blue:
        return self.result.blue

    @property
    def sources(self) -> tuple[Contribution, ...]:
        return self.result.sources

    @property
    def ok(self) -> bool:
        rests = all(rest.sampler is None or rest.sampler.ok for rest in self.leave_one_out)
        return rests and self.result.ok and all(other.result.ok for other in self.priors)


def check(data: Measurements, settings: Settings, reporter: Reporter = SILENT) -> Sensitivity:
    result = combine(data, settings, reporter, brief=True, then=with_tension)
    priors: list[tuple[Prior, float | None]] = []
    if result.uses_prior:
        priors += [(Prior.from_sigma_r(sigma_r), sigma_r) for sigma_r in SIGMA_R]
        priors += [(prior, prior.sd_r) for prior in (CALIBRATED, CAUTIOUS)]
    n, steps, others = len(data.included), planned(data), []
    with reporter.task("Checking", n + len(priors) + len(steps)) as advance:
        rests = leave_one_out(result, advance)
        for prior, sigma_r in priors:
            under = replace(settings, prior=prior)
            other = result if prior == settings.prior else combine(data, under, brief=True, then=with_tension)
            others.append(UnderPrior(prior, sigma_r, other))
            advance(1)
        return Sensitivity(result, rests, tuple(others), scan(result, steps, advance))


def leave_one_out(
    result: Result, advance: Advance = lambda steps: None, *, reweight: bool = False
) -> tuple[LeftOut, ...]:
    """With `reweight`, the Gibbs draws of all results stand in for a run on the rest, wherever they can."""
    n, answer, short_cut = result.mu.problem.n, result.mu.scaled, result.model.without_each
    known: list[tuple[float, float] | None] = [None] * n
    if short_cut and result.engine == "exact" and isinstance(answer, ExactDistribution) and not result.data.as_stated:
        known = short_cut(answer.panels, answer.density)
    problem, model = result.mu.problem, None
    if not problem.independent and result.model.suits_gibbs(problem):
        model = LinearModel.of(problem, result.split or Parts.of(problem), result.settings.prior, result.model.factors)
    draws = None
    if reweight and model and isinstance(result.nuisance, GibbsPosterior):
        draws = Reweighting(result.nuisance, level=result.model.scales_blocks)

    def line(k: int, advance: Advance) -> LeftOut:
        reweighted = draws.without(k, _the_rest(result, k)[1]) if draws else None
        rest = _without(result, k, (reweighted.mean, reweighted.sd) if reweighted else known[k])
        if reweighted:
            rest = replace(rest, difference_sd=problem.frame.width(reweighted.difference_sd))
        elif rest.sd and model:
            rest = _with_sampled_difference(rest, model, k, result)
        elif rest.sd and rest.tau is not None:
            widened = _with_tau(problem, rest.tau / float(problem.frame.scale)) if rest.tau else problem
            rest = replace(rest, difference_sd=_difference_sd(rest, widened, k))
        advance(1)
        return rest

    # Only Gibbs runs gain by workers: an exact one is too short, and NUTS has workers of its own.
    cores = result.settings.cores if model and result.settings.engine != "nuts" else 1
    return tuple(parallel_map(line, range(n if n > 1 else 0), cores=cores, advance=advance))


def _without(result: Result, k: int, known: tuple[float, float] | None) -> LeftOut:
    data, settings, problem = result.data, result.settings, result.mu.problem
    row, sampler = data.included[k], None
    mean: float | None
    sd: float | None
    tau: float | None = 0.0
    if known:
        mean, sd = problem.frame.position(*known), problem.frame.width(known[1])
    else:
        fewer, rest = _the_rest(result, k)
        density, has_tau = result.model.density, result.model.prediction is not None
        if settings.engine != "nuts" and density and result.model.is_exact_for(rest) and not has_tau:
            answer = exact.posterior(density, fewer, settings, rest)
            mu = Posterior(answer, answer.problem, settings.level)
        else:
            again = bare(fewer, settings)
            mu, sampler = again.mu, again.sampler
            if has_tau:
                found = again.variables["tau"]
                tau = None if found.sd is None else math.hypot(found.mean or 0, found.sd)
        mean, sd = mu.mean, mu.sd
    if mean is None:
        return LeftOut(row, data.numbers[k], None, None, None, None, None, sampler)
    shift = None if result.mu.mean is None else difference(mean, result.mu.mean)
    return LeftOut(row, data.numbers[k], mean, sd, shift, difference(row.value, mean), None, sampler, tau)


def _the_rest(result: Result, k: int) -> tuple[Measurements, Problem]:
    data, problem = result.data, result.mu.problem
    if not data.as_stated:
        return _fewer(data, k), problem.select(np.arange(problem.n) != k)
    fewer = with_relative_sources(_fewer(data.as_stated, k), result.settings)  # they follow the value of the rest
    return fewer, Problem.build(fewer, result.settings)


def _fewer(data: Measurements, k: int) -> Measurements:
    """Without the k-th included result."""
    others = np.ix_(*[np.arange(len(data.included)) != k] * 2)
    return replace(
        data,
        rows=data.included[:k] + data.included[k + 1 :],
        correlation=None if data.correlation is None else data.correlation[others],
        budget=tuple(replace(source, part=source.part[others]) for source in data.budget),
    )


def _with_tau(problem: Problem, tau: float) -> Problem:
    """With the covariance V + tau² I."""
    wider = replace(problem, plus=np.hypot(problem.plus, tau), minus=np.hypot(problem.minus, tau))
    if problem.correlation is None:
        return wider
    correlation = problem.correlation * np.outer(problem.s / wider.s, problem.s / wider.s)
    np.fill_diagonal(correlation, 1)
    return replace(wider, correlation=correlation)


def _difference_sd(rest: LeftOut, problem: Problem, k: int) -> float:
    """Where the shared errors are as stated: V_kk + sd² - 2 wᵀV_k, with the weights w of the rest's BLUE."""
    assert rest.sd and rest.mean is not None and rest.difference is not None
    frame, scale = problem.frame, float(problem.frame.scale)
    own, sd = float(problem.select(slice(k, k + 1)).error_at(-rest.difference / scale)[0]), rest.sd / scale
    if problem.correlation is None:
        return frame.width(math.hypot(own, sd))
    others = np.arange(problem.n) != k
    blue = weighted(problem.select(others))
    beta = own * float(blue.weights @ (problem.correlation[k, others] * problem.s[others])) / blue.sd**2
    variance = own**2 + sd**2 - 2 * beta * blue.sd**2
    if problem.bounds or problem.mu_prior:  # they narrow and move mu, but not BLUE: see gibbs/left_out.py
        variance += beta * (2 - beta) * max(blue.sd**2 - sd**2, 0)
        variance += (beta * (blue.mean - frame.to_scaled(rest.mean))) ** 2
    return frame.width(math.sqrt(variance))


def _with_sampled_difference(rest: LeftOut, model: LinearModel, k: int, result: Result) -> LeftOut:
    """Where shared errors have factors. The result shares them, so this run keeps the errors split as among all."""
    assert rest.mean is not None
    settings, frame, fewer = result.settings, model.problem.frame, left_out.without(model, k)
    mean = frame.to_scaled(rest.mean)
    found = gibbs.sample(fewer, replace(settings, draws=min(settings.draws, max(settings.draws // 3, _LEAST_DRAWS))))
    if failures := found.convergence.failures(["mu", *found.names(result.data.numbers)], settings.jump):
        rest = replace(rest, sampler=gibbs_report(found, 0, found.distribution(0, fewer.problem), frame, failures))
    variance = left_out.difference_variance(model, k, found, mean)
    return replace(rest, difference_sd=frame.width(math.sqrt(variance)))
