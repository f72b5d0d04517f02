"""Add to a combination the posterior that allows for a bias shared by all results."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.report import SamplerReport

_NEEDS_NUTS = (
    "There is no safe range: it starts from the result without --lower, --upper and --mu-prior, which here would take "
    "a second NUTS run. Leave those out to get it."
)


def allow_for_bias(result: Result, scale: Decimal | None) -> Result:
    """Without a scale, the default one is taken."""
    free = result.unconstrained
    biased = WithBias.of(free.mu, scale, result.mu.problem) if free else None
    return replace(resting_on_free_run(result), with_bias=biased)


def resting_on_free_run(result: Result) -> Result:
    """The safe range starts from the run without bounds or a prior of mu. Say so if that is missing, or has failed."""
    free = result.unconstrained
    if free is None:
        return replace(result, cautions=(*result.cautions, _NEEDS_NUTS))
    if free is result:
        return result
    return replace(result, sampler=_failing_with(result.sampler, free), gibbs=_failing_with(result.gibbs, free))


def _failing_with(report: SamplerReport | None, free: Result) -> SamplerReport | None:
    if report is None or free.sampler is None:
        return report
    more = (f"in the run without bounds or a prior of mu, {text}" for text in free.sampler.failures)
    return replace(report, failures=(*report.failures, *more))
