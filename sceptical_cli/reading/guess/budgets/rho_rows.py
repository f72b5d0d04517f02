"""Tell the rows of correlations from the results."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.question.source_names import Name, matching, split_option
from sceptical_cli.reading.cells.appearance import BLANKS, Kind, kind_of, rough_numbers
from sceptical_cli.reading.guess.titles import parse_title
from sceptical_cli.reading.plan import Grouping, Pairs, RhoRow
from sceptical_cli.reading.table import SAMPLE, Row, Table, quote

CORRELATION = re.compile(r"(?<![A-Za-z])(?i:rhos?|ρ|corrs?|[ck]orr[eé]l[a-z]*)(?![a-z])")
_SCOPE = re.compile(r"(?i)^(?:within|between)(?![a-z])")


def take_rows(table: Table, options: ReadOptions, grouping: Grouping) -> list[RhoRow]:
    """Take the rows of correlations out of the table, unless --exclude names them."""
    groups = [] if grouping.option == "--group" else list(grouping.names)
    named = _correlation_rows(table, groups + [name for name, _, _ in options.conditions(())])
    excluded = {label.strip() for label in options.exclude}
    rows = [RhoRow(row, named[row.line]) for row in table.rows if row.line in named and excluded.isdisjoint(row.cells)]
    if rows and grouping.option == "--by":
        raise UserError(
            f"{table.place(rows[0].row)}: {quote(rows[0].name)} is a row of correlations, and --by combines each group "
            "alone. Choose one group with --where; or remove the row, and give --budget and --shared SOURCE=RHO; or, "
            "to fit the quantities together, use sceptical joint FILE --quantity COL."
        )
    lines = {one.row.line for one in rows}
    table.rows = [row for row in table.rows if row.line not in lines]
    return rows


def claimed_columns(table: Table, rows: list[RhoRow], options: ReadOptions, pairs: Pairs | None) -> set[int]:
    """Those that are given a correlation, and so are sources whatever their titles."""
    names = [Name(table.column_name(i), (parse_title(table.title(i)).name, str(i + 1))) for i in range(table.width)]
    wanted = {split_option(text, names)[0] for text in options.sources}
    wanted |= {pair.source for pair in (pairs.rows if pairs else ())}
    claimed = {k for name in wanted for k in matching(name, names)}
    return claimed | {i for i in range(table.width) if any(correlates(one, i) for one in rows)}


def correlates(one: RhoRow, column: int) -> bool:
    return any(rough_numbers([one.row.cell(column).rstrip("% ")]))


def _correlation_rows(table: Table, groups: list[str]) -> dict[int, str]:
    """The lines that give a correlation for each column, such as Corr,0,0,1,0.5, with the name that each has.

    The name is not enough, since a result may be labelled rho. `groups` are titles of columns of quantities.
    """
    first = table.live_rows(1)[0]
    texts = [i for i, cell in enumerate(first.cells) if (not i or kind_of(cell) is Kind.TEXT)]
    named: dict[int, tuple[Row, str]] = {}
    for i in texts[:3]:
        cells = "\n".join([row.cell(i) for row in table.rows]).lower()
        if any(part in cells for part in ("rho", "ρ", "orr", "within", "between")):  # quicker than row by row
            for row in table.rows:
                name = "" if row.commented else row.cell(i)
                surely = CORRELATION.search(name) and table.title(i) not in groups
                if surely or ((CORRELATION.search(name) or _SCOPE.search(name)) and _lacks_value(row, first)):
                    earlier = named[row.line][1] + " " if row.line in named else ""
                    named[row.line] = row, earlier + name
    results = list(islice((row for row in table.rows if not row.commented and row.line not in named), SAMPLE))
    return {line: name for line, (row, name) in named.items() if results and _holds_correlations(row, results)}


def _lacks_value(row: Row, result: Row) -> bool:
    """Whether it has nothing, or 0, where a result has its first number."""
    numbers = (own for own, cell in zip(row.cells, result.cells, strict=False) if kind_of(cell) >= Kind.NUMBER)
    return next(numbers, "") in BLANKS | {"0", "0.0"}


def _holds_correlations(row: Row, results: list[Row]) -> bool:
    """Numbers within ±1, or per cent, and unlike a result: with a gap, a 0 or a 1, or far below the other rows."""
    sizes: list[float] = []
    unlike = per_cent = False
    for i, cell in enumerate(row.cells):
        others = [abs(x) for x in rough_numbers([other.cell(i) for other in results])]
        own = [abs(x) for x in rough_numbers([cell.rstrip("% ")])]
        if len(others) == len(results) and (own or cell in BLANKS):
            if not (sizes or unlike):
                per_cent = not any(own) and min(others) > 0  # nothing stands under the values
            unlike = unlike or not own or own[0] in (0, 1) or min(others) > max(1, 2 * own[0])
        sizes += own
    if sizes and CORRELATION.fullmatch(row.cells[0]) and _lacks_value(row, results[0]) and len(sizes) > 2:
        return True  # even with a number beyond ±1, which must then be refused
    return unlike and bool(sizes) and (max(sizes) <= 1 or (per_cent and max(sizes) <= 100))


def are_per_cent(title: str, cells: Sequence[str], place: str) -> bool:
    """Whether a title says so. Under such a title, 1 and 0.5 alone may be meant as fractions all the same."""
    from sceptical_cli.reading.apply.rho import parse_rho  # which needs NumPy

    if not re.search(r"(?i)%|per ?cent|\bpct\b", title):
        return False
    bare = [abs(parse_rho(cell, place, per_cent=True)) for cell in cells if "%" not in cell]
    if 0 < max(bare, default=0) <= 0.01:
        raise UserError(
            f"{place}: {quote(title)} says per cent, but no number is above 1. If they are fractions, take the per "
            "cent out of the name; if not, write % after each number."
        )
    return True
