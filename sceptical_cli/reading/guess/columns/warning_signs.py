"""Signs, outside the chosen columns' titles, that a table does not mean what it seems to."""

from __future__ import annotations

import re
from itertools import pairwise

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import rough_numbers
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.objections import Caution, Refusal, forms
from sceptical_cli.reading.table import SAMPLE, Table, quote


def refuse_stated_levels(table: Table, free: list[Column]) -> None:
    """A column that gives each row's confidence level, or its type of error."""
    for column in free:
        if column.role is Role.LEVEL:
            doubtful = r"^(?:0[.,])?(?:[89][0-9]|50)|^0[.,]9$"
        elif column.role is Role.UNCERTAINTY and column.title.has(v.ERROR_TYPE):
            doubtful = r"(?i)[23][ -]?(?:σ|s)|two|k ?= ?[23]|9[059]|expanded|probable|relative|variance|^ci|^2$"
        else:
            continue
        for row in table.live_rows():
            if re.search(doubtful, row.cell(column.index)):
                raise UserError(
                    f"{table.place(row, column.index)}: {quote(row.cells[column.index])} says that this is not a "
                    "standard uncertainty. Give --coverage-factor, or add a column k with each row's factor."
                )


def refuse_last_digits(table: Table, value: Column, error: Column, decimal: str | None) -> None:
    """Nuclear data tables print 1.05 9 for 1.05 ± 0.09."""
    sizes = error.filled
    if table.delimiter is None or not sizes or not all(re.fullmatch("[1-9][0-9]?", size) for size in sizes):
        return
    may_be_thousands = all(re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", cell) for cell in value.filled)
    if may_be_thousands and decimal is None and table.delimiter != " ":
        return  # the decimal mark is asked for first
    fraction = re.compile(f"[{decimal or '.,'}]([0-9]+)")
    places = [len(match[1]) if (match := fraction.search(cell)) else 0 for cell in value.filled]
    values = value.numbers
    if not values or 2 * sum(map(bool, places)) <= len(places):
        return
    spread = (max(values) - min(values)) / min(map(int, sizes))
    if table.delimiter == " ":
        doubtful = min(places) >= 2 or spread < 1
    else:
        doubtful = max(places) >= 2 and 0 < spread < 0.25 and len(set(sizes)) > 1
    if doubtful:
        row = table.live_rows(1)[0]
        may_group = table.delimiter == ";" and "." in value.filled[0]
        raise Refusal(
            f"{table.place(row)}: in {quote(value.filled[0] + ' ' + sizes[0])} the uncertainty may count in the last "
            "digits of the value, as in nuclear data. Use --uncertainty-as last-digits if so, else --uncertainty-as "
            "absolute." + (" If the point groups thousands, give --decimal ," if may_group else ""),
            *forms("last-digits", "absolute"),
        )


def names_a_component(text: str) -> bool:
    """As "Stat. error" and "Total syst." do, but not "statistical method"."""
    title = parse_title(text)
    return title.has(v.STATISTICAL - {"random"} | v.SYSTEMATIC) and v.ERROR_WORDS.issuperset(title.words)


def refuse_transposed(table: Table) -> None:
    titled = table.header is None or any(parse_title(c).role is Role.UNCERTAINTY for c in table.header.cells[1:])
    for row in () if titled else table.rows[:SAMPLE]:
        if not row.commented and len(rough_numbers(row.cells)) > 1 and names_a_component(row.cells[0]):
            raise Refusal(
                f"{table.place(row)}: a row is called {quote(row.cells[0])}, so the results seem to run across the "
                "page. If the first row holds the values and each other row a source of uncertainty, give --budget.",
                {"budget": True},
            )
    starts = [row.cells[0].lower() for row in table.live_rows()] if len(table.rows) < 6 else []
    for before, start in pairwise(starts):
        symbols = start in ("s", "u", "sd", "se") and before in v.VALUE | {"d", "x"}
        if symbols or start in v.UNCERTAINTY | {"sigma", "σ"}:
            raise UserError(
                f"{table.name}: a row is called {quote(start)}, so the results seem to run across the page. "
                "Transpose the table: one result on each line."
            )


def check_row_scales(free: list[Column], grouped: bool) -> None:
    """Columns that say that the rows are not on one scale, or not of one quantity."""
    for column in free:
        title = " ".join(column.title.words)
        if title in v.POWER_OF_TEN and not column.title.unit and len(set(column.sample)) > 1:
            raise UserError(
                f"{column.place}: this seems to scale each row, and is not applied. "
                "Write the power of ten in the cells, as in 6.5e-3; or rename the column if it means something else."
            )
        if title in v.QUANTITY and not grouped and not column.numeric and len(set(column.sample)) > 1:
            problem = f"{column.table.name}: the column {column} names several quantities, which are combined as one."
            advice = f"To keep them apart use --by {column.key}; to fit them together, sceptical joint."
            column.table.warnings.append(Caution(f"{problem} {advice}", {"by": [column.option]}))
