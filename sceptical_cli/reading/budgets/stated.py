"""Gather all that is stated of a budget's correlations, before its columns are chosen."""

from __future__ import annotations

from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.question.source_names import Name, matching, split_option
from sceptical_cli.reading.budgets.pairs import Pairs
from sceptical_cli.reading.budgets.rho_rows import RhoRow
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.table import Table, quote


class Stated(NamedTuple):
    """Besides --shared, which is among the options."""

    rows: list[RhoRow]
    pairs: Pairs | None
    claimed: set[int] | None  # the columns given a correlation; None where only the usual titles are components


def take_stated(
    table: Table, options: ReadOptions, named: dict[int, str], pairs: Pairs | None, *, by: bool
) -> Stated | None:
    """`named` are the lines of correlations, which are taken out of the table unless --exclude names them."""
    excluded = {label.strip() for label in options.exclude}
    rows = [RhoRow(row, named[row.line]) for row in table.rows if row.line in named and excluded.isdisjoint(row.cells)]
    if rows and by:
        raise UserError(
            f"{table.place(rows[0].row)}: {quote(rows[0].name)} is a row of correlations, and --by combines each group "
            "alone. Remove it, and give --budget and --shared SOURCE=RHO; or, to fit the quantities together, use "
            "sceptical joint FILE --quantity COL."
        )
    lines = {one.row.line for one in rows}
    table.rows = [row for row in table.rows if row.line not in lines]
    if not (rows or options.budget or pairs is not None):
        return Stated([], None, None) if options.sources else None
    columns = [Column(table, index) for index in range(table.width)]
    names = [Name(column.name, (column.title.name, str(column.index + 1))) for column in columns]
    wanted = {split_option(text, names)[0] for text in options.sources}
    wanted |= {pair.source for pair in (pairs.rows if pairs else ())}
    claimed = {k for name in wanted for k in matching(name, names)}
    claimed |= {column.index for column in columns if any(one.correlates(column) for one in rows)}
    return Stated(rows, pairs, claimed)
