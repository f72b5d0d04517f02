"""One sheet of an xlsx or ods workbook, as rows of cells."""

from __future__ import annotations

import io
from decimal import Decimal
from typing import Any

from python_calamine import CalamineWorkbook

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import holds_measurement
from sceptical_cli.reading.cells.numbers import EXACT
from sceptical_cli.reading.sources.delimited import check_cell_lengths, make_row
from sceptical_cli.reading.sources.file import File
from sceptical_cli.reading.sources.objects.frames import cell_text
from sceptical_cli.reading.sources.workbooks.survey import Survey, survey
from sceptical_cli.reading.table import SAMPLE, Stored, Table, listing, quote


def read(file: File) -> Table:
    name, data, sheet = file.name, file.data, file.options.sheet
    try:
        surveys = survey(name, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [title for title in book.sheet_names if title in surveys]
        chosen = names if sheet is None else [_find_sheet(name, names, sheet)]
        tables = {title: _sheet_table(name, book, title, surveys[title]) for title in chosen}
    except (UserError, KeyboardInterrupt):
        raise
    except BaseException as error:  # zipfile, expat and calamine each have their own, and a Rust panic is no Exception
        raise UserError(f"{name} is not a readable xlsx or ods workbook ({error}). Save the table as CSV.") from None
    filled = [title for title in chosen if any(holds_measurement(row.cells) for row in tables[title].rows[:SAMPLE])]
    if len(filled) > 1:
        raise UserError(f"{name} has numbers on several sheets ({listing(filled)}). Choose one with --sheet.")
    if not chosen:
        raise UserError(f"{name} has no sheet of cells. Save the table as CSV.")
    title = (filled or chosen)[0]
    if len(names) > 1:
        tables[title].notes.append(f"Read the sheet {quote(title)}.")
    return tables[title]


def _find_sheet(name: str, names: list[str], sheet: str) -> str:
    for matches in (
        [title for title in names if title == sheet],
        [title for title in names if title.strip().casefold() == sheet.strip().casefold()],
        [title for number, title in enumerate(names, 1) if str(number) == sheet],
    ):
        if len(matches) == 1:
            return matches[0]
    raise UserError(f"{name} has no sheet {quote(sheet)}. Give --sheet one of: {listing(names, 30)}.")


def _sheet_table(name: str, book: Any, title: str, found: Survey) -> Table:
    grid = [list(map(_text, cells)) for cells in book.get_sheet_by_name(title).to_python(skip_empty_area=False)]
    for (row, column), shown in found.shown.items():
        if row >= len(grid):
            grid += [[""] for _ in range(row + 1 - len(grid))]
        cells = grid[row]
        cells += [""] * (column + 1 - len(cells))
        if shown != "%":
            cells[column] = cells[column] or shown
        elif isinstance(cells[column], Stored):
            cells[column] = Stored(f"{EXACT.scaleb(Decimal(cells[column]), 2):f}%")
    rows = [make_row(number, cells) for number, cells in enumerate(grid, 1) if any(cells)]
    table = Table(name, rows, row_word="row")
    if hidden := [row.line for row in rows if row.line - 1 in found.hidden]:
        table.warnings.append(f"{name}: hidden rows are read like any other ({listing(hidden)}).")
    check_cell_lengths(table)
    return table


def _text(cell: object) -> str:
    if isinstance(cell, float):  # a spreadsheet has no integers
        return Stored(repr(cell).removesuffix(".0"))
    return " ".join(cell.split()) if isinstance(cell, str) else cell_text(cell)
