"""Choose one of the sheets or tables that a file holds."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import holds_measurement
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.objections import Refusal
from sceptical_cli.reading.table import SAMPLE, Table, listing, quote


def choose(file: File, titles: list[str], make: Callable[[int], Table], noun: str = "table") -> Table:
    """The one that --sheet names, else the only one with numbers. `make` builds the table at an index."""
    if not titles:
        raise UserError(f"{file.name} has no {noun} of cells. Save the results as CSV.")
    titles = distinct(titles)
    sheet = file.options.sheet
    tables = {i: make(i) for i in (range(len(titles)) if sheet is None else [_find(file.name, titles, sheet, noun)])}
    filled = [i for i, table in tables.items() if _has_numbers(table, file.options.line_range)]
    if len(filled) > 1:
        names = listing(titles[i] for i in filled)
        raise Refusal(
            f"{file.name} has numbers in several {noun}s ({names}). Choose one with --sheet.",
            *({"sheet": titles[i]} for i in filled),
        )
    chosen = (filled or list(tables))[0]
    if len(titles) > 1:
        tables[chosen].notes.append(f"Read the {noun} {quote(titles[chosen])}.")
    return tables[chosen]


def distinct(titles: Iterable[str]) -> list[str]:
    """A number stands in for a missing title, and tells equal ones apart."""
    found: dict[str, None] = {}
    for number, title in enumerate(titles, 1):
        title = title or str(number)
        while title in found:
            title = f"{title} ({number})"
        found[title] = None
    return list(found)


def _has_numbers(table: Table, lines: range) -> bool:
    rows = (row for row in table.rows if row.line in lines)
    return any(holds_measurement(row.cells) for row in islice(rows, SAMPLE))


def _find(name: str, titles: list[str], sheet: str, noun: str) -> int:
    for matches in (
        [i for i, title in enumerate(titles) if title == sheet],
        [i for i, title in enumerate(titles) if title.strip().casefold() == sheet.strip().casefold()],
        [i for i in range(len(titles)) if str(i + 1) == sheet],
    ):
        if len(matches) == 1:
            return matches[0]
    raise UserError(f"{name} has no {noun} {quote(sheet)}. Give --sheet its number, or one of: {listing(titles, 30)}.")
