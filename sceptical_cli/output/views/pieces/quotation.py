"""The answer to quote: on the screen, in a sentence for a paper, and for programs."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import DARK, NAMED, SCHMELLING, Quote
from sceptical_cli.answers.result import chances
from sceptical_cli.engines.families import family_of
from sceptical_cli.output.numbers import Style, percent, with_unit
from sceptical_cli.output.page import Cell, Piece, Table, cell_text, joined, pieces
from sceptical_cli.output.views.pieces import bias, doubts, parts, ratios, shared
from sceptical_cli.question.doubts import doubted

SAFE = "safe range"
MOST_MODES = 5
_SCHMELLING = "Schmelling's average (Phys. Scr. 51, 676; it has no prior)"
_ONE_PRECISE = (
    "The least uncertainty is under a fifth of their median. In past data of that kind a range with this bias "
    "held less often than its 95%: from 69% to 90% of the time."
)


def title(quote: Quote) -> str:
    """Of the quoted line, in a table or a plot."""
    if quote.line == SCHMELLING:
        return "Schmelling's average"
    return Path(quote.model).name + ("" if quote.line == DARK else doubts.suffix(quote.data, quote.settings))


def value(quote: Quote, style: Style, *, unit: bool = True) -> Cell:
    """Value ± u or, where the modes are separated, each of them."""
    return joined(alternatives(quote, style, unit=unit), " or ")


def alternatives(quote: Quote, style: Style, *, unit: bool = True) -> list[Cell]:
    if not quote.mu.is_separated:
        return [shared.in_unit(shared.mean_and_sd(quote.mu, style), quote.unit if unit else None)]
    modes: list[Cell] = [
        (
            *pieces(shared.in_unit(ratios.average(x, u, u, quote.data, style), quote.unit if unit else None)),
            f" ({shared.mass(mass)})",
        )
        for x, mass, u in quote.modes[:MOST_MODES]
    ]
    rest = len(quote.modes) - len(modes)
    return [*modes, f"{rest} more"] if rest else modes


def safe_range(quote: Quote, style: Style, *, unit: bool = True) -> Cell:
    if quote.safe is None:
        return ""
    width = max(quote.safe.scale, *(mode.u for mode in quote.modes)) if quote.mu.is_separated else quote.safe.width
    figure = ratios.between(quote.safe, *quote.safe.interval, style, width)
    ends = shared.in_unit(figure, quote.unit if unit else None)
    return (*pieces(ends), "" if quote.safe.resolves_level else " (unresolved)")


def advice(quote: Quote, style: Style) -> str:
    """One sentence: what to print, and what to rely on."""
    what = "the separated modes, " if quote.mu.is_separated else ""
    notes = [title(quote)] if quote.line in (NAMED, DARK, SCHMELLING) else []
    notes += ["with the external error"] if quote.external else []
    notes += [style.coverage] if style.coverage else []
    first = f"Quote {what}{cell_text(value(quote, style))}" + (f" ({', '.join(notes)})" if notes else "")
    if quote.safe is None:
        return f"{first}."
    size = f", of typical size {bias.size(quote.safe, quote.unit)}" if quote.settings.bias else ""
    return (
        f"{first}; to test a theory, rely on the {SAFE} {cell_text(safe_range(quote, style))}, which holds "
        f"{percent(quote.safe.level)} with a bias that all results may share{size}."
    )


def table(quote: Quote, style: Style) -> Table:
    """The screen has the sentence in its place."""
    notes = [title(quote), *(["with the external error"] if quote.external else []), style.coverage]
    rows: list[list[Cell]] = [["quoted", value(quote, style), ", ".join(filter(None, notes))]]
    if quote.safe:
        rows.append([SAFE, safe_range(quote, style), f"{percent(quote.safe.level)}, with a shared bias"])
    return Table(None, rows, [advice(quote, style)], on_screen=Table(None, [], [advice(quote, style)]))


def caution(quote: Quote) -> list[str]:
    """Where the safe range is known to fail more often: docs/calibration.md."""
    s = quote.mu.problem.s
    return [_ONE_PRECISE] if quote.safe and len(s) >= 5 and 5 * s.min() < statistics.median(s.tolist()) else []


def sentence(quote: Quote, style: Style) -> Cell:
    """Words that can go into a paper as they stand."""
    mu = quote.mu
    subject = f"{quote.quantity} = " if quote.quantity and not mu.is_separated else ""
    if mu.is_separated:
        subject = f"{len(quote.modes)} separated modes{f' for {quote.quantity}' if quote.quantity else ''}, "
    elif mu.ratio and not subject:
        subject = f"the {ratios.noun(quote.data)} "
    first = (
        f"{_method(quote)} gives {subject}",
        *pieces(value(quote, style)),
        _kind(quote, style),
        *_range(quote, style),
    )
    return joined([first, *parts.sentences(quote, style), *_more(quote, style)], " ")


def _method(quote: Quote) -> str:
    """Which combination, of which results."""
    data, prior = quote.data, quote.settings.prior
    symbols = f"δ = {prior.delta:.6g}, λ = {prior.lam:.6g}"
    kind = "result" if data.correlation is None else "correlated result"
    results = f"{len(data.included):,} {kind}{'s' if len(data.included) > 1 else ''}"
    if data.log:
        results = f"the logarithms of {results}"
    if quote.quantity and quote.line != DARK:  # which is fitted to that quantity's results alone
        results += ", in a joint fit,"
    sources = tuple(source for source in doubted(data, quote.settings.doubt) if source.part.any())
    if sources and quote.line not in (DARK, SCHMELLING):
        which = doubts.listed(sources, f"a gamma prior on 1/r², {symbols}")
        each = "each of " if len(sources) > 1 else ""
        results = f"{results.rstrip(',')}, with an unknown factor r on the uncertainty from {each}{which},"
    name = _SCHMELLING if quote.line == SCHMELLING else family_of(quote.model).title.replace("{prior}", symbols)
    blue = " (BLUE)" if quote.model == "weighted" and data.correlation is not None and not sources else ""
    return f"{name}{blue} of {results}"


def _kind(quote: Quote, style: Style) -> str:
    """What the numbers after the value are."""
    mu = quote.mu
    if mu.is_separated:
        kind = "each with half its central 68%, and its probability"
    elif mu.ratio or mu.sd is None:
        kind = "median and central 68%"
    elif quote.model in (SCHMELLING, "weighted") and not quote.settings.constrains_mu:
        kind = "value ± standard uncertainty"
    else:
        kind = "posterior mean ± standard deviation"
    return f" ({kind}{f'; the errors are expanded by {style.coverage}' if style.coverage else ''})"


def _range(quote: Quote, style: Style) -> tuple[Piece, ...]:
    mu = quote.mu
    if mu.is_separated or not mu.resolves_level:
        return (".",)
    ends = shared.in_unit(ratios.between(mu, *mu.interval, style), quote.unit)
    return (f", with {percent(mu.level)} probability in ", *pieces(ends), ".")


def _more(quote: Quote, style: Style) -> Iterator[Cell]:
    """The sentences after the first."""
    mu, settings, unit = quote.mu, quote.settings, None if quote.data.log else quote.unit
    in_log = " in the logarithm" if mu.ratio else ""
    if len(mu.modes) > 1 and not mu.is_separated:
        yield f"The posterior has {len(mu.modes)} modes."
    if quote.tau:
        prior = with_unit(style.value(quote.tau.prior_scale, quote.tau.prior_scale), unit)
        tau = shared.in_unit(shared.summary_cells(quote.tau.posterior, style)[0], unit)
        yield ("The dark uncertainty is tau = ", *pieces(tau), f"{in_log}, under a half-Cauchy prior of scale {prior}.")
    if quote.external:
        size = shared.in_unit(style.value(quote.external.size, quote.external.size), unit)
        without = value(quote.without_external, style)
        yield (
            "This includes an external standard uncertainty of ",
            *pieces(size),
            f"{in_log}, shared by all results; without it the result is ",
            *pieces(without),
            ".",
        )
    if quote.data.relative_sources:
        yield "Relative uncertainties were taken as shares of the combined value."
    if settings.constrains_mu:
        conflict = ", in conflict with the results" if "conflict" in quote.flags else ""
        yield f"It assumes {shared.assumptions(settings)}{conflict}."
    if "scatter" in quote.flags:
        yield "The results scatter as a group by more than their uncertainties allow."
    if "extrapolates" in quote.flags and quote.line != SCHMELLING:
        yield "Shared errors place this result, or a mode of it, beyond every input."
    if quote.safe and quote.safe.resolves_level:
        yield (
            "Allowing for a bias that all results share (Student's t with 2 degrees of freedom and the scale "
            f"{bias.size(quote.safe, quote.unit)}), the {percent(quote.safe.level)} range is ",
            *pieces(safe_range(quote, style)),
            ".",
        )


def document(quote: Quote) -> dict[str, Any]:
    mu, safe = quote.mu, quote.safe
    return {
        "line": quote.line,
        "model": quote.model,
        "value": quote.value,
        "u": quote.u,
        "interval": shared.interval_json(mu.level, mu.interval),
        "modes": [mode._asdict() for mode in quote.modes],
        **_asked_of(mu, quote),
        "safe": safe
        and {**shared.interval_json(safe.level, safe.interval), "scale": safe.scale, **_asked_of(safe, quote)},
        "tau": quote.tau and shared.summary_json(quote.tau.posterior),
        "reason": quote.reason,
        "sentence": cell_text(sentence(quote, Style())),
    }


def _asked_of(mu: Posterior, quote: Quote) -> dict[str, Any]:
    """What --lower, --upper, --above, --below and --log ask for."""
    return {
        "upper_limit": mu.upper_limit,
        "lower_limit": mu.lower_limit,
        "probabilities": shared.chances_json(chances(mu, quote.settings)),
        "ratio": ratios.document(mu.ratio),
    }


def columns(quote: Quote) -> dict[str, Any]:
    """The last columns of a CSV row."""
    safe = quote.safe.interval if quote.safe else (None, None)
    names = ("line", "value", "u", "lower", "upper", "safe_lower", "safe_upper")
    values = (quote.line, quote.value, quote.u, *quote.interval, *safe)
    return {f"quote_{name}": x for name, x in zip(names, values, strict=True)}
