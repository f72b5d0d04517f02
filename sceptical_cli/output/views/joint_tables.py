"""The tables below the answer of a joint fit: its modes, correlations, results, shared errors and sources."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.answers.budget import Contribution
from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.quote import DARK, SCHMELLING
from sceptical_cli.numerics.precise import difference
from sceptical_cli.output.numbers import NONE, Style
from sceptical_cli.output.page import Cell, Table, cell_text, shorten
from sceptical_cli.output.views.pieces import (
    blocks,
    budget,
    ratios,
    shared,
)

_MOST_IN_MATRIX = 10  # quantities; of more, the largest correlations are listed
_MOST_LISTED = 10  # modes, correlations and shared errors
_MOST_ON_SCREEN = 6  # results, shared errors or sources; a table with two more is left whole
_FEW = 4  # quantities, which the table of modes shows whether or not they move
_MOST_BLAMED = 3


def lists_modes(answer: Joint) -> bool:
    """Where they are too many, each quantity's own modes say more."""
    return sum(mode.mass for mode in answer.modes) >= 0.5


def modes(answer: Joint, style: Style) -> Table:
    """With all that moves between the modes. If that is much, they stand side by side."""
    shown, watched = answer.modes[:_MOST_LISTED], answer.design.watched
    if not lists_modes(answer):
        return Table(None, [])

    def moves(name: str) -> bool:
        return any(abs(difference(x.values[name], shown[0].values[name])) > shown[0].widths[name] / 2 for x in shown)

    names = [name for name in watched if len(watched) <= _FEW or moves(name)]
    rows: list[list[Cell]] = [
        [
            budget.share(mode.mass),
            *(ratios.average(mode.values[name], mode.widths[name], None, answer.data, style) for name in names),
            _listed([shorten(answer.labels[name], 40) for name in mode.blames]),
        ]
        for mode in shown
    ]
    header = ["mode's probability", *names, "blames"]
    if len(names) > max(len(shown), _FEW):
        first, *rows = [list(column) for column in zip(header, *rows, strict=True)]
        header = list(map(cell_text, first))
    note = f"The {answer.settings.model} posterior has several modes, which overlap."
    if any(mu.is_separated for mu in answer.watched):
        note = f"The {answer.settings.model} posterior has separated modes, as the results cannot all be right."
    note += " Each has the median ± half the central 68%, and the errors that it needs to be much larger than stated."
    if (mass := sum(mode.mass for mode in shown)) < 0.99:
        note += f" These {len(shown)} hold {mass:.0%} of the probability; the JSON has all above 0.5%."
    return Table(header, rows, [note])


def _listed(labels: list[str]) -> Cell:
    rest = f"; {len(labels) - _MOST_BLAMED} more" if len(labels) > _MOST_BLAMED else ""
    return "; ".join(labels[:_MOST_BLAMED]) + rest or NONE


def correlations(answer: Joint, style: Style) -> Table:
    names, matrix = list(answer.quantities), answer.correlation_matrix
    others = any(quote.line in (DARK, SCHMELLING) for quote in answer.quotes.values())
    notes = ["The correlations are those of the sceptical fit, also where another line is quoted."] if others else []

    def cell(x: float) -> Cell:
        if np.isnan(x):
            return NONE
        return Style().value(x, float(np.clip(1 - abs(x), 1e-5, 0.1)) if abs(x) < 1 else 0.1, sign=True)

    if len(names) <= _MOST_IN_MATRIX:
        rows = [[name, *map(cell, row)] for name, row in zip(names, matrix, strict=True)]
        return Table(["correlation", *names], rows if len(names) > 1 else [], notes)
    pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -np.nan_to_num(abs(matrix[pair])))
    rows = [[names[i], names[j], cell(matrix[i, j])] for i, j in pairs[:_MOST_LISTED]]
    return Table(
        ["quantity", "and", "correlation"], rows, [*notes, "These are the largest; JSON and CSV have the matrix."]
    )


def pulls_by_row(answer: Joint) -> dict[int, float | None]:
    return dict(zip(answer.data.numbers, answer.weighted.pulls, strict=True))


def shown_rows(answer: Joint, count: int = defaults.MAX_RESULTS_SHOWN) -> list[int]:
    """All rows or, of many, those with the largest pulls."""
    pulls, numbers = pulls_by_row(answer), range(1, len(answer.data.rows) + 1)
    return shared.most_telling([abs(pulls.get(k, 0) or 0) + (k in pulls) for k in numbers], count)


def _shortened(table: Callable[[int], Table], count: int, most: int) -> Table:
    """`table` takes how many of its `count` rows to show: `most`, and on the screen fewer."""
    return replace(table(most), on_screen=table(_MOST_ON_SCREEN)) if count > _MOST_ON_SCREEN + 2 else table(most)


def results(answer: Joint, style: Style) -> Table:
    return _shortened(partial(_results, answer, style), len(answer.data.rows), defaults.MAX_RESULTS_SHOWN)


def _results(answer: Joint, style: Style, count: int) -> Table:
    data, pulls, shown, rescalings = answer.data, pulls_by_row(answer), shown_rows(answer, count), answer.rescalings
    rows: list[list[Cell]] = []
    for k in shown:
        row = data.rows[k]
        value = ratios.quote(row.value, row.plus, row.minus, style) if data.log else budget.as_read(row, data, style)
        r = shared.summary_cells(rescalings[k], style) if any(rescalings) else []
        pull = Style().value(pulls.get(k + 1), 0.1, sign=True)
        rows.append([row.label, row.group or "", value, *r, pull, "" if row.included else f"left out: {row.left_out}"])
    notes = ["A pull is a result less its least-squares value, over the sd of that difference."]
    if any(rescalings):
        own = "own, unshared error" if answer.split.loadings.size else "uncertainty"
        notes.insert(0, f"r is how large each {own} appears to be, over the stated one.")
    if len(shown) < len(data.rows):
        notes.append(f"These {len(shown)} of {len(data.rows)} rows have the largest pulls; the JSON has all.")
    header = ["result", "measures", "value", *(["rescaling r", "95% of r"] if any(rescalings) else []), "pull", ""]
    return Table(header, rows, notes)


def shared_errors(answer: Joint, style: Style) -> Table:
    """The screen has only those that are under strain, or doubted."""
    count = min(len(blocks.under_strain(answer)), _MOST_ON_SCREEN)
    short = _shared_errors(answer, style, count) if count or answer.doubted else Table(None, [])
    return replace(_shared_errors(answer, style, _MOST_LISTED), on_screen=short)


def _shared_errors(answer: Joint, style: Style, count: int) -> Table:
    found = {name: r for name, r in answer.variables.items() if not name.startswith("r[")}
    largest = sorted(answer.blocks, key=lambda name: -found[name].quantiles[0.5])[:count]
    shown = [name for name in found if name in largest or name.startswith("r_source")]
    rows = [[shorten(answer.labels[name], 64), *shared.summary_cells(found[name], style)] for name in shown]
    notes = [f"Shown here: the largest r of {len(found)} shared errors."] if len(shown) < len(found) else []
    return Table(["shared error", "rescaling r", "95% of r"], rows, notes)


def by_source(answer: Joint, style: Style) -> Table:
    count = len(answer.data.budget)
    table = _shortened(partial(_by_source, answer, style), count, count)
    too_wide = Table(None, [], ["The uncertainty by source is in the report, and in --format latex or json."])
    return replace(table, on_screen=too_wide) if len(answer.quantities) > _MOST_IN_MATRIX else table


def _by_source(answer: Joint, style: Style, count: int) -> Table:
    """The sources with the largest share of any quantity's variance, and the rest summed."""
    fit, names = answer.weighted, [source.name for source in answer.data.budget]
    shown = shared.most_telling([max(abs(own[j].share) for own in fit.sources) for j in range(len(names))], count)
    groups = [(names[j], [j]) for j in shown]
    groups += [(f"{len(rest)} others", rest)] if (rest := sorted(set(range(len(names))) - set(shown))) else []
    rows: list[list[Cell]] = [[title] for title, _ in groups]
    rows.append(["total"])
    for own, sd in zip(fit.sources, fit.sds, strict=True):
        for row, (title, members) in zip(rows, groups, strict=False):
            row.append(budget.size(Contribution.of(title, sum(own[j].share for j in members), sd), sd, style))
        rows[-1].append(style.value(sd, sd))
    notes = ["The sources add in quadrature to the standard uncertainty of least squares, and of no other line."]
    notes += [budget.NEGATIVE] if any(source.share < 0 for own in fit.sources for source in own) else []
    units = zip(answer.quantities, answer.design.units, strict=True)
    titles = [f"{name} ({unit})" if unit and not answer.data.log else name for name, unit in units]
    return Table(["source", *titles], rows if names else [], notes, total=True)
