"""--where: keep the rows that have, or do not have, some cell."""

from __future__ import annotations

from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.numbers import PLAIN
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.choice import find_column
from sceptical_cli.reading.table import Row, Table, count, listing, quote


def keep_where(table: Table, options: ReadOptions) -> tuple[list[Row], set[int]]:
    """Return the rows that are passed over, and the columns that an = names.

    A row must have one of the values that are asked for in each column, and none of those that are ruled out.
    """
    if not options.where:
        return [], set()
    columns, before = [Column(table, i) for i in range(table.width)], table.rows
    everywhere = table.live_rows()
    wanted: dict[int, set[str | Decimal]] = {}
    unwanted: dict[int, set[str | Decimal]] = {}
    for name, is_wanted, text in options.conditions({column.name for column in columns}):
        i = find_column(table, columns, name, "--where").index
        (wanted if is_wanted else unwanted).setdefault(i, set()).add(_key(text))
        if not any(_key(row.cell(i)) == _key(text) for row in everywhere):
            problem = f"{table.place(None, i)}: no row has {quote(text)}, which --where names. {_values(everywhere, i)}"
            if is_wanted:
                raise UserError(problem)
            table.warnings.append(problem)
    for i in wanted | unwanted:
        rows = table.live_rows()
        table.rows = [row for row in table.rows if _passes(_key(row.cell(i)), wanted.get(i), unwanted.get(i, set()))]
        if not table.live_rows(1):
            raise UserError(f"{table.place(None, i)}: no row meets every --where. {_values(rows, i)}")
        if (blank := [row.line for row in rows if not row.cell(i)]) and "" not in wanted.get(i, {""}):
            table.warnings.append(
                f"{table.place(None, i)}: --where passes over the empty cells on {table.row_word} {listing(blank)}. "
                "If they stand for the cell above, fill them in."
            )
    table.notes.append(
        f"Kept {len(table.live_rows()):,} of {count(len(everywhere), 'row')}, where {listing(options.where)}."
    )
    kept = set(map(id, table.rows))
    return [row for row in before if id(row) not in kept], set(wanted)


def _key(text: str) -> str | Decimal:
    """20 is 20.0, and 2,5 is 2.5; but the code 007 is not 7."""
    number = text.replace(",", ".")
    return Decimal(number) if PLAIN.fullmatch(number) and not (text[0] == "0" and text[1:2].isdigit()) else text


def _passes(key: str | Decimal, wanted: set[str | Decimal] | None, unwanted: set[str | Decimal]) -> bool:
    return (wanted is None or key in wanted) and key not in unwanted


def _values(rows: list[Row], column: int) -> str:
    return f"The values there are: {listing(dict.fromkeys(row.cell(column) or '(empty)' for row in rows), 60)}."
