"""The sentences beside a combination: what mean ± sd alone would hide."""

from __future__ import annotations

from collections.abc import Iterator

from sceptical_cli import defaults
from sceptical_cli.answers.averages import WeightedAverage
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import DARK, NAMED, SCHMELLING, Quote
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.families.weighted import Weighted
from sceptical_cli.engines.family import IGNORES_DOF
from sceptical_cli.numerics.precise import difference
from sceptical_cli.output.numbers import Style, percent
from sceptical_cli.output.page import cell_text
from sceptical_cli.output.views.pieces import quotation, ratios, shared
from sceptical_cli.question.prior import PAPER

_SKEWED = 1.5  # one side of the central 95% is this many times the other
_MOST_MODES = 5
_SCATTER = (
    "Warning: the results scatter as a group, not through one or two outliers. The uncertainty of this model does not "
    "grow with such a scatter, so it is likely to be too small."
)


def remarks(result: Result, style: Style) -> list[str]:
    quote = result.quote
    return [
        *flagged(result),
        *_tau(quote, style),
        *quotation.caution(quote),
        *shared.expansion(style),
        *ratios.note(result.data),
        *cautions(result),
        *([] if quote.mu.is_separated else shape(quote.mu, style)),
        *_methods(result),
        *_limits(result),
    ]


def cautions(result: Result) -> list[str]:
    """Where the quoted line uses the degrees of freedom, it is no matter that the other does not."""
    own = [text for text in result.cautions if not (text == IGNORES_DOF and result.quote.line == DARK)]
    return [*own, *result.quote.cautions]


def _tau(quote: Quote, style: Style) -> Iterator[str]:
    """Under --model dark, tau stands in a table."""
    if quote.tau and quote.line == DARK:
        tau = shared.in_unit(shared.summary_cells(quote.tau.posterior, style)[0], ratios.unit_of_mu(quote.data))
        yield f"The dark uncertainty, added in quadrature to every result's own, is tau = {cell_text(tau)}."


def on_the_line(quote: Quote, scatters: bool, extrapolates: bool, doubted: bool) -> Iterator[str]:
    """Why this line is quoted, where the results are flagged."""
    if quote.line != NAMED and (scatters or extrapolates):
        yield quote.reason
    if quote.line in (DARK, SCHMELLING) and doubted:
        yield "The quoted line takes the doubted sources as stated."
    if scatters and (quote.line == NAMED or extrapolates):
        yield _SCATTER if quote.line == NAMED else "The results also scatter as a group."


def flagged(result: Result) -> Iterator[str]:
    """The sentences for the result's flags."""
    quote = result.quote
    yield from on_the_line(quote, result.scatters, result.extrapolates, bool(result.doubted))
    if result.extrapolates and quote.line == NAMED:
        yield _extrapolation(result)
    if "conflict" in result.flags:
        yield (
            f"The results conflict with {' and '.join(result.conflicts)}: by themselves they give it a chance of under "
            "1%. The answer rests on that assumption, not on them."
        )
    if "unresolved" in result.flags:
        yield (
            f"Unresolved: the draws cannot show a probability under {result.mu.scaled.resolution:.1g}, so a level or "
            "probability beyond that is not to be quoted."
        )
        if (other := result.reference) and other.mu.resolves_level:
            yield f"Use --engine {other.engine}, which has {cell_text(shared.interval(other.mu, Style()))}."


def _extrapolation(result: Result) -> str:
    scaled = result.model.factors in ("each", "common") or result.doubted
    cause = "A blown-up shared error puts" if scaled else "The strong correlations put"
    remedy = (
        "Check the correlations of the largest sources."
        if result.data.budget
        else "A matrix does not say what the results share; a budget (--budget or --shared) would settle it."
    )
    return (
        "Warning: the result extrapolates. It lies, or has a mode, beyond every input by more than the least "
        f"uncertainty. {cause} it there, so it rests on which part of each error is shared. {remedy}"
    )


def shape(mu: Posterior, style: Style) -> Iterator[str]:
    def shortest() -> str:
        scale = " on the logarithmic scale" if mu.ratio else ""
        return f"The shortest {percent(mu.level)} region{scale} is {region(mu, style)}."

    up, down = difference(mu.quantiles[0.975], mu.median), difference(mu.median, mu.quantiles[0.025])
    if len(mu.modes) > 1:
        quoted = "the median" if mu.ratio else "mean ± sd"
        yield f"The posterior has {len(mu.modes)} modes, which {quoted} does not show: {modes(mu, style)}."
        if len(mu.shortest) <= _MOST_MODES:
            yield shortest()
    elif max(up, down) > _SKEWED * min(up, down):
        if mu.ratio:
            yield f"The posterior is skewed, even in the logarithm. {shortest()}"
        else:
            mode, median = style.value(mu.modes[0].value, mu.width), style.quote(mu.median, *mu.sides)
            yield f"The posterior is skewed: mode {mode}, median and central 68% {median}. {shortest()}"


def region(mu: Posterior, style: Style) -> str:
    return " and ".join(str(ratios.between(mu, *ends, style)) for ends in mu.shortest)


def modes(mu: Posterior, style: Style) -> str:
    width = min(mu.width, *(difference(high, low) for low, high in mu.shortest)) or mu.width
    listed = [
        f"{ratios.place(mu, value, width, style)} ({shared.mass(mass)})" for value, mass in mu.modes[:_MOST_MODES]
    ]
    return ", ".join(listed + ["..."] * (len(mu.modes) > _MOST_MODES))


def _methods(result: Result) -> Iterator[str]:
    settings, problem, weighted = result.settings, result.mu.problem, result.weighted
    if result.model.legend:
        yield from result.model.legend(problem)
    narrower = result.mu.sd is not None and result.mu.sd < 0.995 * weighted.sd
    if (
        narrower
        and result.model.factors == "each"
        and result.quote.line not in (DARK, SCHMELLING)
        and not settings.constrains_mu
    ):
        why = ", as the results agree better than their errors promise" if (weighted.birge or 1) < 1 else ""
        yield f"The sceptical result is narrower than the weighted average{why}."
    if settings.prior != PAPER and result.uses_prior:
        yield f"Prior {settings.prior}."
    if problem.asymmetric:
        yield "Asymmetric errors are interpolated as the PDG does, in the weighted average too."
        if result.model.density is Weighted and not settings.constrains_mu and _differs(result.mu, weighted):
            yield (
                "The two weighted results differ because the errors are so asymmetric. The first is the mean and sd "
                "of the whole skewed likelihood. The second fixes each error at its size beside the average, and so "
                "misses the long tail."
            )
    if problem.correlation is not None and min(weighted.weights) < 0:
        yield (
            "BLUE has negative weights: strong correlations make it extrapolate away from those results, "
            "so it is very sensitive to the correlations being right."
        )
    if settings.constrains_mu:
        others = "The weighted and the PDG average do" if result.pdg_applies else "The weighted average does"
        yield f"The result assumes {shared.assumptions(settings)}. {others} not."


def _differs(mu: Posterior, weighted: WeightedAverage) -> bool:
    return max(abs(difference(mu.mean or 0, weighted.mean)), abs(mu.width - weighted.sd)) > 0.1 * weighted.sd


def _limits(result: Result) -> Iterator[str]:
    if len(result.data.included) > defaults.MAX_RESULTS_MATRIX and result.model.factors == "each":
        yield f"With over {defaults.MAX_RESULTS_MATRIX} results there is no correlation matrix."
