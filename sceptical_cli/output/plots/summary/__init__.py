"""The summary plot, forest.png: a row for each result, and the answer below them. `layout` draws it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from sceptical_cli import defaults
from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.quote import DARK, SCHMELLING, Quote
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.parts import Parts
from sceptical_cli.numerics.precise import WIDE, as_decimal
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Figure
from sceptical_cli.output.plots.forest import STAR, Line, answer_lines
from sceptical_cli.output.plots.summary.layout import Panel, draw
from sceptical_cli.output.views import combination, joint_tables
from sceptical_cli.output.views.groups import Groups
from sceptical_cli.output.views.pieces import bars, shared
from sceptical_cli.question.measurements import Measurement, Measurements

_GROUP_LOOKS = list(zip((RED, GREEN, PURPLE, SKY) * 3, "^vPXpd" * 2, strict=True))  # markers tell them apart in grey
_R = "r: how large the {} appears, over the stated one."
_MOST_UNITS = 12  # each has a panel


def of_combination(result: Result, style: Style) -> Figure:
    data, quote, weighted, shown = result.data, result.quote, result.weighted, combination.shown_rows(result)
    notes = [f"Shown: {combination.selection(result)}."] if len(shown) < len(data.rows) else []
    name = "weighted average" if result.pdg_applies and not data.budget else "BLUE"
    if quote.line not in (DARK, SCHMELLING) and "r" not in result.variables and any(result.rescalings):
        column, extras = "r", [_rescaling(r) for r in result.rescalings]
        notes.append(_R.format("own error" if result.own_shares else "error"))
    else:
        weights = dict(zip(data.numbers, weighted.weights, strict=True))
        column, extras = "weight", [f"{weights[k]:z.1%}" if k in weights else "" for k in range(1, len(data.rows) + 1)]
        notes += [] if result.is_blue else [f"weight: in the {name}."]
    lines = _results([data.rows[k] for k in shown], data, style)
    inner = _inner(result, result.split if result.own_shares else None)
    lines = [replace(line, extra=extras[k], inner=inner.get(k)) for k, line in zip(shown, lines, strict=True)]

    below = []
    if result.tension:
        groups = result.tension.groups[: len(_GROUP_LOOKS)]
        for group, (colour, marker) in zip(groups, _GROUP_LOOKS, strict=False):
            for place, k in enumerate(shown):
                if data.rows[k].group == group.name:
                    lines[place] = replace(lines[place], colour=colour, marker=marker)
            below += [Line.of(bar, colour, marker) for bar in bars.quoted(shorten(group.name, 24), group.quote, style)]
        if len(groups) < len(result.tension.groups):
            notes.append(f"The first {len(groups)} of {len(result.tension.groups):,} groups have a colour and a row.")
    below += answer_lines(quote, style)
    if quote.external or not result.is_blue:
        below.append(Line.of(bars.average(name, weighted.mean, weighted.sd, weighted.sd, data, style), ORANGE, "s"))
    panel = Panel(data, _sorted(lines, result.settings.sort), below + _prediction(quote, style), column)
    return draw([panel], style, notes + _notes([quote]))


def of_joint(answer: Joint, style: Style) -> Figure:
    """A panel for each quantity, with the results that measure it alone."""
    data, fit, shown = answer.data, answer.weighted, joint_tables.shown_rows(answer)
    terms = {k - 1: measured for k, measured in zip(data.numbers, answer.design.terms, strict=True)}
    terms |= {k: {(row.group or "").strip(): Fraction(1)} for k, row in enumerate(data.rows) if not row.included}
    rescalings, inner, panels = answer.rescalings, _inner(answer, answer.split), []
    for (name, quote), mean, sd in zip(answer.quotes.items(), fit.means, fit.sds, strict=True):
        own = replace(data, quantity=name, unit=quote.unit)
        direct = [k for k in shown if list(terms[k]) == [name]]
        with_r = quote.line not in (DARK, SCHMELLING) and any(rescalings[k] for k in direct)
        lines = _results([_divided(data.rows[k], terms[k][name]) for k in direct], own, style)
        lines = [
            replace(line, extra=_rescaling(rescalings[k]) if with_r else "", inner=inner.get(k))
            for k, line in zip(direct, lines, strict=True)
        ]
        below = answer_lines(quote, style)
        if answer.engine != "exact":  # which gives least squares itself
            below.append(Line.of(bars.average("least squares", mean, sd, sd, own, style), ORANGE, "s"))
        below += _prediction(quote, style)
        panels.append(Panel(own, _sorted(lines, answer.settings.sort), below, "r" if with_r else ""))
    notes = [_R.format("own error")] if any(panel.column for panel in panels) else []
    if len(shown) < len(data.rows):
        notes.append(f"Shown: of {len(data.rows):,} rows, only those among the {len(shown)} largest pulls.")
    if sums := sum(len(measured) > 1 for measured in terms.values()):
        notes.append(f"Fitted too, but in no panel: {sums} of {len(data.included)} results, of sums or differences.")
    return draw(panels, style, notes + _notes(list(answer.quotes.values())), command="joint")


def of_groups(groups: Groups, style: Style) -> Figure:
    """Groups share an axis only if they share a unit."""
    answered = [row for row in groups.rows if row.bars]
    how = groups.settings.sort
    if how:
        answered.sort(key=lambda row: _key(Line.of(row.bars[0]), how))
    units = list(dict.fromkeys(row.cells["unit"] for row in answered))[:_MOST_UNITS]
    shown = [row for row in answered if row.cells["unit"] in units][: defaults.MAX_RESULTS_SHOWN]
    titles = {str(row.cells["line"]) for row in shown}
    panels = []
    for unit in units:
        if rows := [row for row in shown if row.cells["unit"] == unit]:
            lines = [
                replace(Line.of(bar, BLUE, "D"), extra=str(row.cells["line"]) if len(titles) > 1 else "", safe=row.safe)
                for row in rows
                for bar in row.bars
            ]
            panels.append(Panel(groups.data[rows[0].group], lines, [], "line" if len(titles) > 1 else ""))
    notes = [f"The quoted answer for each {shorten(groups.by, 24)}" + ("." if len(titles) > 1 else f": {min(titles)}.")]
    if len(shown) < len(answered):
        notes.append(f"Shown: the first {len(shown)} of {len(answered):,} groups{f', by {how}' if how else ''}.")
    if failed := len(groups.rows) - len(answered):
        notes.append(f"Groups that failed, and are not shown: {failed:,}.")
    return draw(panels, style, notes, bar="quoted")


def _results(rows: Sequence[Measurement], data: Measurements, style: Style) -> list[Line]:
    return [
        replace(Line.of(bar, INK if row.included else GREY), hollow=not row.included)
        for row, bar in zip(rows, bars.results(rows, data, style), strict=True)
    ]


def _divided(row: Measurement, coefficient: Fraction) -> Measurement:
    """A result for 2 * a, as one for a."""
    if coefficient == 1:
        return row
    times = WIDE.divide(*coefficient.as_integer_ratio())
    s = WIDE.divide(row.plus, abs(times))
    return replace(row, label=f"{row.label} / {times:.4g}", value=WIDE.divide(row.value, times), plus=s, minus=s)


def _rescaling(r: Summary | None) -> str:
    return "" if r is None else f"{r.quantiles[0.5] if r.sd is None else r.mean:,.1f}"


def _inner(answer: Result | Joint, parts: Parts | None) -> dict[int, float]:
    """Each result's own error over its total, by its place in the table from 0. Only a budget states it."""
    if not answer.data.budget or answer.problem.correlation is None:
        return {}
    shares = (parts or Parts.of(answer.problem, level=False)).own_shares
    return {k - 1: math.sqrt(share) for k, share in zip(answer.data.numbers, shares, strict=True)}


def _prediction(quote: Quote, style: Style) -> list[Line]:
    lines = []
    for theory in quote.settings.against:
        if theory.quantity == quote.quantity:
            value, u = quote.settings.as_mu(theory.value), theory.u / theory.value if quote.data.log else theory.u
            [bar] = bars.results([Measurement("prediction", value, u, u)], quote.data, style)
            lines.append(Line.of(bar if u else bar._replace(text=str(theory.value)), INK, STAR))
    return lines


def _sorted(lines: list[Line], how: str | None) -> list[Line]:
    return sorted(lines, key=lambda line: _key(line, how)) if how else lines


def _key(line: Line, how: str) -> list:
    """Numbers in labels count as numbers: run 2 comes before run 10."""
    if how == "label":
        return [int(part) if k % 2 else part.casefold() for k, part in enumerate(re.split(r"(\d+)", line.label))]
    return [as_decimal(line.value) if how == "value" else float(line.plus) + float(line.minus)]


def _notes(quotes: Sequence[Quote]) -> list[str]:
    notes = []
    if any(quote.mu.ratio or (quote.mu.sd is None and quote.value is not None) for quote in quotes):
        notes.append("An answer with unequal errors is a median; ± 1σ is its central 68%.")
    if any(quote.external for quote in quotes):
        notes.append("Only the quoted answer and its safe range hold the external error.")
    if quotes[0].data.relative_sources:
        notes.append("Relative errors are taken at the combined value.")
    if quotes[0].settings.constrains_mu:
        notes.append(f"The answer assumes {shorten(shared.assumptions(quotes[0].settings), 60)}.")
    return notes
