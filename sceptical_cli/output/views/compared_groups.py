"""`compare --by`: one row for each group and method."""

from __future__ import annotations

from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.jobs.comparison import Comparison, Comparisons
from sceptical_cli.jobs.groups import columns_of, heading_of
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table
from sceptical_cli.output.views import comparison
from sceptical_cli.output.views.groups import Groups
from sceptical_cli.output.views.pieces import shared


def page(groups: Comparisons, style: Style) -> Page:
    rows: list[list[Cell]] = []
    said: dict[str, list[str]] = {}  # each remark, and the groups that it concerns
    every = [method for one in groups.compared.values() for method in one.methods.values()]
    marks = comparison.marks_for(every)
    for name, one in groups.compared.items():
        best, unit = one.weighted, one.data.unit or ""
        scatter: list[Cell] = [str(one.problem.n), plain(best.chi2), plain(best.mswd), comparison.i2_text(best)]
        for members in comparison.by_family(one.methods).values():
            for method, estimate in members.items():
                title = comparison.marked(comparison.TITLES[method], estimate, marks)
                value, *rest = comparison.cells(estimate, one, style)
                new = shared.ends(estimate.prediction.interval, one.data, style) if estimate.prediction else ""
                rows.append([name, *scatter, title, value, unit, *rest, new])
                scatter = [""] * len(scatter)
        for remark in comparison.remarks(one):
            said.setdefault(remark, []).append(name)
    notes = [
        remark if len(names) == len(groups.compared) else f"{', '.join(names)}: {remark}"
        for remark, names in said.items()
    ]
    header = [heading_of(groups.by), "n", "chi²", "MSWD", "I²", "method", "result", "", "", ""]
    header.append(f"{percent(groups.settings.level)} prediction" if any(row[-1] for row in rows) else "")
    data = {name: one.data for name, one in groups.compared.items()}
    heading = Groups.of(columns_of(groups.by), groups.settings, data, []).heading
    return Page(heading, [Table(header, rows, [*comparison.legend(marks), *notes])] if rows else [])


def failures(groups: Comparisons) -> list[str]:
    return [f'Group "{name}": {text}' for name, one in groups.items() for text in _failures(one)]


def _failures(one: Comparison | UserError) -> list[str]:
    return [str(one)] if isinstance(one, UserError) else comparison.failures(one)


def document(groups: Comparisons) -> list[Any]:
    return [
        {
            "group": name,
            **({"error": str(one)} if isinstance(one, UserError) else comparison.document(one, by=groups.by)),
        }
        for name, one in groups.items()
    ]


def records(groups: Comparisons) -> list[Record]:
    rows = [
        {"group": name, **record, "error": " ".join(_failures(one))}
        for name, one in groups.items()
        for record in ([{}] if isinstance(one, UserError) else comparison.records(one))
    ]
    columns = dict.fromkeys(column for row in sorted(rows, key=len, reverse=True) for column in row)
    return [columns | row for row in rows]
