"""Add to a combination the posterior that allows for a bias shared by all results."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.report import SamplerReport

_NEEDS_NUTS = (
    "There is no line with a shared bias: it starts from the result without --lower, --upper and --mu-prior, which "
    "here would take a second NUTS run. Leave those out to get it."
)


def allow_for_bias(result: Result, scale: Decimal | None) -> Result:
    """Without a scale, the least stated uncertainty is taken."""
    free = result.unconstrained
    if free is None:
        return replace(result, cautions=(*result.cautions, _NEEDS_NUTS))
    if free is result:
        return replace(result, with_bias=WithBias.of(result.mu, scale))
    return replace(
        result,
        with_bias=WithBias.of(free.mu, scale, result.mu.problem),
        sampler=_failing_with(result.sampler, free),
        gibbs=_failing_with(result.gibbs, free),
    )


def _failing_with(report: SamplerReport | None, free: Result) -> SamplerReport | None:
    """The line rests on the chains of the run without bounds, so their failures count too."""
    if report is None or free.sampler is None:
        return report
    more = (f"in the run without bounds or a prior of mu, {text}" for text in free.sampler.failures)
    return replace(report, failures=(*report.failures, *more))
