"""What the two samplers give: the posterior of mu, the verdict on the run, and the cautions that it calls for."""

from __future__ import annotations

from dataclasses import replace

from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.gibbs.posterior import GibbsPosterior
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.engines.sampled import SampledDistribution
from sceptical_cli.numerics.precise import Frame
from sceptical_cli.question.problem import Problem


def gibbs_report(
    sampled: GibbsPosterior, quantity: int, mu: Distribution, frame: Frame, failures: list[str]
) -> SamplerReport:
    found = sampled.convergence
    return SamplerReport(
        mean=None if mu.mean is None else frame.position(mu.mean, mu.width),
        sd=mu.sd and frame.width(mu.sd),
        mcse=mu.sd and frame.width(float(found.mean_error[quantity]) * mu.sd),
        ess=found.ess(quantity),
        r_hat=float(found.r_hat[quantity]),
        divergences=0,
        deviation=None,
        failures=tuple(failures),
        diagnostics={},
        quoted_mcse=mu.sd and frame.width(float(found.error[quantity]) * mu.sd),
        name="Gibbs",
    )


def both(nuts: SamplerReport, gibbs: SamplerReport | None) -> SamplerReport:
    """NUTS's report, which fails too if the Gibbs chains that it checks have failed."""
    if gibbs is None:
        return nuts
    return replace(nuts, failures=(*gibbs.failures, *nuts.failures), quoted_mcse=gibbs.quoted_mcse)


def from_draws(
    draws: Draws, problem: Problem, ess: float, known: Distribution | None
) -> tuple[SampledDistribution, list[str]]:
    """Draws can have the right distribution, and still a poor sd, if rare far ones make most of it."""
    answer, cautions = SampledDistribution(draws.mu, problem, moments=moments(known), ess=ess), []
    if answer.sd and known and known.sd and abs(answer.sd / known.sd - 1) > 0.1:
        right_sd = draws.frame.width(known.sd)
        cautions.append(f"The draws' sd is unreliable, as rare far draws set it: the right sd is {right_sd:.3g}.")
    if answer.sd and not known and answer.tail_index < 2.5:
        cautions.append(
            "The tails are so heavy that the draws' mean and sd are unreliable, or may not exist. Quote an interval."
        )
    if draws.unmarked:
        cautions.append(
            f"In {', '.join(draws.unmarked)}, mu and the results are counted from {draws.frame.origin}, not from 0. "
            "Mark a position with data.position(...) in the model file to have that added; elsewhere use "
            "mu + data.origin."
        )
    return answer, cautions


def moments(known: Distribution | None) -> int:
    """How many of the mean and the variance of mu exist, as far as is known."""
    return 2 if known is None or known.sd is not None else int(known.mean is not None)
