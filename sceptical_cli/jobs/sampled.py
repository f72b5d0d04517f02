"""The posterior where no exact one is quoted: from the Gaussians behind the draws, or from the draws alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sceptical_cli.engines import nuts
from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.exact.densities import moments_of
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.nuts.graphs.host import one_blas_thread
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.engines.sampled import SampledDistribution
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

_STEADY = 0.012  # a Monte Carlo error, in units of the sd, with which two seeds can differ by 0.03


def from_gaussians(
    draws: Draws, problem: Problem, settings: Settings
) -> tuple[Distribution, Draws, SamplerReport, list[str]]:
    """For a model in which mu is Gaussian once the factors are given."""
    from sceptical_cli.engines.correlated import ensemble, mixture

    assert draws.patterns
    factors = draws.patterns.factors
    moments = moments_of(problem, factors.tail)
    log_omega = np.log(np.hstack([draws.others[name].reshape(draws.mu.size, -1) for name in factors.sizes]))
    with one_blas_thread(), np.errstate(all="ignore"):  # a move beyond the range of floats gets no weight
        grown = ensemble.grow(draws.patterns, log_omega, settings.seed, moments, settings.cores)
    answer = mixture.distribution(grown, problem, moments)
    report = replace(nuts.judge(draws, answer, moments, "the Gaussians behind them"), deviation=None)
    report = replace(report, quoted_mcse=draws.frame.width(grown.error * answer.sd) if answer.sd else None)
    cautions = []
    if answer.sd and (grown.error > _STEADY or (factors.tail < 3.15 and not problem.confined)):
        cautions.append("Rare far values set the sd, which is uncertain by a few percent or more. Quote the interval.")
    names = [name for name in draws.columns if name != "mu"]
    known = dict[str, tuple[float | None, float | None]]()
    for k, (name, mean, sd) in enumerate(zip(names, grown.r_mean.tolist(), grown.r_sd.tolist(), strict=True)):
        exist = factors.moments_of_r(k) if name.startswith("r_source") else 2
        known[name] = (mean if exist else None, sd if exist == 2 else None)
    return answer, replace(draws, moments=known), report, cautions


def from_draws(
    draws: Draws, problem: Problem, integrated: ExactDistribution | None, moments: int
) -> tuple[Distribution, Draws, SamplerReport, list[str]]:
    """Draws can have the right distribution, and still a poor sd, if rare far ones make most of it."""
    report = nuts.judge(draws, integrated, moments)
    answer, cautions = SampledDistribution(draws.mu, problem, moments=moments, ess=report.ess or 1), []
    if answer.sd and integrated and integrated.sd and abs(answer.sd / integrated.sd - 1) > 0.1:
        exact_sd = draws.frame.width(integrated.sd)
        cautions.append(f"The draws' sd is unreliable, as rare far draws set it: the exact sd is {exact_sd:.3g}.")
    if answer.sd and not integrated and answer.tail_index < 2.5:
        cautions.append(
            "The tails are so heavy that the draws' mean and sd are unreliable, or may not exist. Quote an interval."
        )
    if draws.unmarked:
        cautions.append(
            f"In {', '.join(draws.unmarked)}, mu and the results are counted from {draws.frame.origin}, not from 0. "
            "Mark a position with data.position(...) in the model file to have that added; elsewhere use "
            "mu + data.origin."
        )
    return answer, draws, report, cautions
