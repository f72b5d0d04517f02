"""Rows of a table that hold no result: rows of correlations, and rows whose numbers are all missing."""

from __future__ import annotations

import re
from itertools import islice

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import BLANKS, MISSING, Kind, kind_of, rough_numbers
from sceptical_cli.reading.columns.plan import Plan
from sceptical_cli.reading.table import SAMPLE, Row, Table, quote

CORRELATION = re.compile(r"(?<![A-Za-z])(?i:rhos?|ρ|corrs?|[ck]orr[eé]l[a-z]*)(?![a-z])")
_SCOPE = re.compile(r"(?i)^(?:within|between)(?![a-z])")


def correlation_rows(table: Table, groups: tuple[str, ...] = ()) -> dict[int, str]:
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


def refuse_stray_correlations(table: Table) -> None:
    """A row of correlations that does not fit the table must not be skipped as a title or a footnote."""
    for row in table.remarks:
        name, *cells = row.cells
        filled = [cell for cell in cells if cell not in BLANKS]
        if not row.commented and CORRELATION.match(name) and filled and Kind.TEXT not in map(kind_of, filled):
            raise UserError(
                f"{table.place(row)}: {quote(name)} seems to give correlations, but is not part of the table. Make it "
                "the last row, with a cell for each column; to leave it out, start it with #."
            )


def is_missing(table: Table, plan: Plan, row: Row) -> bool:
    """Whether the value and every uncertainty are NA or empty, and not merely in the wrong cells."""
    cells = row.cells
    if len(cells) <= max(plan.used) or any(cells[table.width :]):
        return False
    if table.delimiter == " " and len(cells) != table.width:
        return False
    own = [part.strip() for i in plan.used for part in re.split(r"±|\+/-", cells[i])]
    misplaced = plan.label and re.search(r"[0-9][.,][0-9]+[\s,;(±]+[0-9]", row.cell(plan.label.index))
    return MISSING.issuperset(own) and (any(own) or not misplaced)
