"""What each line and column was taken for, as `sceptical read` and the report show it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from sceptical_cli.question.measurements import Source
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import Row, Table, listing, shorten

Account = tuple[tuple[str, str, str], ...]  # the place, its title, and what it was taken for


@dataclass(frozen=True)
class ReadSource(Source):
    """The source of results that the reader found."""

    account: Account = ()
    kept: dict[str, tuple[str, ...]] = field(
        default_factory=dict, compare=False
    )  # each row's cell in the columns of groups
    is_ratio: bool = False
    index: tuple[str, ...] = ()  # of the included rows, if they came with a pandas index
    labelled: bool = False  # whether a column gave the labels


def account_of(grid: Table, plan: Plan, outside: list[Row]) -> Account:
    table = plan.table(grid)
    uses = {row.line: "not used: outside --lines" for row in outside}
    for row in grid.rows:
        if row.line in plan.options.line_range:
            uses[row.line] = "not used: comments" if row.commented else "not used: text"
    uses |= {
        row.line: f"results that {grid.comment_mark} leaves out" if row.commented else "results" for row in table.rows
    }
    uses |= {grid.rows[k].line: "not used: passed over by --where" for k in plan.lines.others}
    uses |= {one.row.line: "correlations" for one in (plan.budget.rows if plan.budget else ())}
    uses |= dict.fromkeys(plan.lines.header, "header")
    lines: dict[str, list[int]] = {}
    for line in sorted(uses):
        lines.setdefault(uses[line], []).append(line)
    roles = _roles(plan)
    return (
        *((_spans(grid.row_word, some), "", use) for use, some in lines.items()),
        *(
            (f"{grid.column_word} {i + 1}", shorten(table.title(i)), roles.get(i, "not used"))
            for i in range(table.width)
        ),
    )


def _spans(word: str, lines: Iterable[int]) -> str:
    """
    >>> _spans("line", [2, 3, 4, 7])
    'lines 2-4, 7'
    """
    runs = [[line for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0])]
    plural = ("entries" if word == "entry" else f"{word}s") if runs[1:] or runs[0][1:] else word
    return f"{plural} {listing(f'{run[0]}-{run[-1]}' if run[1:] else run[0] for run in runs)}"


def _roles(plan: Plan) -> dict[int | None, str]:
    teams = plan.budget.teams if plan.budget else None
    companions: dict[str, Iterable[int | None]] = {
        "labels": [plan.label],
        "degrees of freedom": [plan.dof],
        "units": plan.units,
        "marks of limits": plan.limits,
        "which rows to use": (*plan.where, *(flag.column for flag in plan.flags)),
        "groups": (*plan.groups, teams),
    }
    roles = {column: role for role, columns in companions.items() for column in columns}
    for whole in (*plan.wholes, (plan.inline,)):
        for error in whole:
            details = "" if error.form in ("absolute", "ends") else f" ({error.form})"
            if error.factors is not None:
                roles[error.factors], details = "coverage factors", f"{details}, divided by the coverage factor"
            elif error.factor not in (None, 1):
                details += f", divided by {error.factor}"
            kind = (
                "a source of uncertainty"
                if plan.budget
                else "a part of the uncertainty"
                if whole[1:]
                else "uncertainties"
            )
            if error is plan.inline:
                has_errors = not plan.wholes
                roles[plan.value] = f"values, with their uncertainties{details}" if has_errors else "values"
            elif error.form == "ends":
                roles[error.plus], roles[error.minus] = f"upper ends of intervals{details}", "lower ends"
            elif error.plus != error.minus:
                roles[error.plus], roles[error.minus] = f"{kind}, upward{details}", f"{kind}, downward{details}"
            else:
                roles[error.plus] = kind + details
    return roles
