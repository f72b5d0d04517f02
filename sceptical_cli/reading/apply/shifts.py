"""The signed shift that each source gives each result, from columns and from cells such as 1.0 ± 0.1 (stat)."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.question.source_names import Name, usual_spelling
from sceptical_cli.reading.apply.arithmetic import Sides, agree, in_quadrature
from sceptical_cli.reading.apply.row import RowReader
from sceptical_cli.reading.cells.notation import error_tags
from sceptical_cli.reading.cells.typography import plain_text
from sceptical_cli.reading.plan import Error
from sceptical_cli.reading.table import Row, Table, quote

_NONE = Decimal(0), Decimal(0)


def read_shifts(reader: RowReader, rows: list[Row]) -> tuple[list[Name], list[list[Sides]]]:
    """The sources, and for each its two sides in each row. The sources that have columns come last."""
    table, plan = reader.table, reader.plan
    parts = plan.wholes[0] if plan.wholes else ()
    in_cells: list[dict[str, Sides]] = []
    in_columns: list[list[Sides]] = []
    repeats = []
    for row in rows:
        if parts and table.delimiter and len(row.cells) <= max(parts[-1].columns):
            raise UserError(
                f"{table.place(row)}: the row has {len(row.cells)} cells but the table has {table.width} columns, so "
                "its sources may have shifted. Write 0 or - for each source that the result does not have."
            )
        inline, own = reader.components(row)
        if not (inline or any(own)):
            raise UserError(f"{table.place(row)}: the uncertainty is given only as a whole. Fill in its components.")
        in_columns.append([sides or _NONE for sides in own])
        named = _named(reader, row, inline) if plan.adds_to_inline or not any(own) else {}
        in_cells.append(named)
        repeats.append(_repeats(list(named.values()), in_columns[-1], parts))
    if all(repeats) and not reader.options.uncertainty:
        raise UserError(
            f"{table.place(None, plan.value)}: an error in these cells is the sum of the sources, which would "
            "count twice. Take it out of the cells; to add them all the same, name each source with --uncertainty."
        )
    for row, named in zip(rows, in_cells, strict=True):
        first = next(filter(None, in_cells), named)
        if list(named) != list(first) and any(name.startswith("error") for name in (*named, *first)):
            raise UserError(
                f"{table.place(row, plan.value)}: it is unclear which of these errors match those of the other "
                "rows. Name each, as in 1.0 ± 0.1 (stat) ± 0.2 (syst), or give each source a column."
            )
    for part in parts:
        _refuse_mixed_order(table, part.plus, rows)
    tags = list(dict.fromkeys(tag for named in in_cells for tag in named))
    names = [*map(Name, tags), *(part.name for part in parts)]
    for name, times in Counter(name.text for name in names).items():
        if times > 1:
            raise UserError(f"{table.place(table.header)}: {times} sources are called {quote(name)}. Rename one.")
    shifts = [[named.get(tag, _NONE) for named in in_cells] for tag in tags]
    return names, shifts + [list(column) for column in zip(*in_columns, strict=True)]


def _repeats(inline: list[Sides], own: list[Sides], parts: Sequence[Error]) -> bool:
    """Whether an error in the value's cell is the sum of the columns, or of the systematic ones."""
    systematic = [sides for sides, part in zip(own, parts, strict=True) if not part.statistical]
    totals = [in_quadrature(parts) for parts in (own, systematic) if len(parts) > 1]
    return any(agree(error, total) for error in inline for total in totals if all(total))


def _named(reader: RowReader, row: Row, errors: list[Sides]) -> dict[str, Sides]:
    """Errors without names are "error 1", "error 2", or "error" alone."""
    column = reader.plan.value
    tags = list(map(usual_spelling, error_tags(row.cells[column])))
    if tags and not len(set(tags)) == len(tags) == len(errors):
        raise UserError(
            f"{reader.table.place(row, column)}: not every error in {quote(row.cells[column])} has a name of its own. "
            "Name each, as in 1.0 ± 0.1 (stat) ± 0.2 (syst), or give each source a column."
        )
    numbered = ["error"] if len(errors) == 1 else [f"error {k + 1}" for k in range(len(errors))]
    return dict(zip(tags or numbered, errors, strict=True))


def _refuse_mixed_order(table: Table, column: int, rows: list[Row]) -> None:
    """Beside 0.2 or +0.2 -0.1, the cell -0.3 +0.2 may be the same kind of error, or a shift the other way."""
    falling, others = [], 0
    for row in rows:
        cell = row.cell(column)
        text = plain_text(cell)
        signs = re.findall(r"(?<![eE/+])[-+](?= ?[0-9.])|(?<=[0-9]/)[-+]", text)
        if 0 <= text.find("_") < text.find("^"):  # the subscript is written first
            signs.reverse()
        if signs == ["-", "+"]:
            falling.append((row, cell))
        else:
            others += bool(re.search("[1-9]", text))
    if falling and others:
        row, cell = falling[0]
        raise UserError(
            f"{table.place(row, column)}: the order of {quote(cell)} may mean a shift the other way. If "
            "so, give the source two columns, up and down, with signs; if not, write the upward error first."
        )
