"""The summary plot, forest.png: a row for each result, and the answer below them. `layout` draws it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

from sceptical_cli import defaults
from sceptical_cli.answers.quote import DARK, SCHMELLING, Quote
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.parts import Parts
from sceptical_cli.numerics.precise import as_decimal
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Figure
from sceptical_cli.output.plots.forest import Line, answer_lines
from sceptical_cli.output.plots.summary.layout import Panel, draw
from sceptical_cli.output.views import bars, combination, shared
from sceptical_cli.output.views.groups import Groups
from sceptical_cli.question.measurements import Measurement, Measurements

_GROUP_LOOKS = ((RED, "^"), (GREEN, "v"), (PURPLE, "P"), (SKY, "X"), (INK, "p"), (ORANGE, "h"))  # distinct in grey too
_MOST_UNITS = 12  # each has a panel


def of_combination(result: Result, style: Style) -> Figure:
    data, quote, weighted, shown = result.data, result.quote, result.weighted, combination.shown_rows(result)
    lines = _results([data.rows[k] for k in shown], data, style)
    notes = [f"Shown: {combination.selection(result)}."] if len(shown) < len(data.rows) else []
    name = "weighted average" if result.pdg_applies and not data.budget else "BLUE"
    if quote.line not in (DARK, SCHMELLING) and "r" not in result.variables and any(result.rescalings):
        column, extras = "r", [r and f"{r.quantiles[0.5] if r.sd is None else r.mean:,.1f}" for r in result.rescalings]
        notes.append(f"r: how large the {'own ' if result.own_shares else ''}error appears, over the stated one.")
    else:
        weights = dict(zip(data.numbers, weighted.weights, strict=True))
        column, extras = "weight", [f"{weights[k]:z.1%}" if k in weights else "" for k in range(1, len(data.rows) + 1)]
        notes += [] if result.is_blue else [f"The weights are those of {name if name == 'BLUE' else f'the {name}'}."]
    own = {}
    if data.budget and not result.pdg_applies:
        shares = result.own_shares or Parts.of(result.problem, level=False).own_shares
        own = {k - 1: math.sqrt(share) for k, share in zip(data.numbers, shares, strict=True)}
    lines = [replace(line, extra=extras[k] or "", inner=own.get(k)) for k, line in zip(shown, lines, strict=True)]

    below = answer_lines(quote, style)
    if quote.external or not result.is_blue:
        below.append(Line.of(bars.average(name, weighted.mean, weighted.sd, weighted.sd, data, style), ORANGE, "s"))
    panel = Panel(data, _sorted(lines, result.settings.sort), below, column)
    return draw([panel], style, notes + _notes([quote]))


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
        notes.append("An answer with unequal errors is a median, with its central 68%.")
    if any(quote.external for quote in quotes):
        notes.append("Only the quoted answer and its safe range hold the external error.")
    if quotes[0].data.relative_sources:
        notes.append("Relative errors are taken at the combined value.")
    if quotes[0].settings.constrains_mu:
        notes.append(f"The answer assumes {shorten(shared.assumptions(quotes[0].settings), 60)}.")
    return notes
