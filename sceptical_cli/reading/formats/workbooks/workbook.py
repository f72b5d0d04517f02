"""One sheet of an xlsx, ods or xls workbook, as rows of cells."""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.delimited import check_cell_lengths, make_row
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.footnotes import drop_footnote_marks
from sceptical_cli.reading.formats.workbooks.number_formats import as_shown
from sceptical_cli.reading.formats.workbooks.survey import LEVEL, LOWERED, RAISED, Survey, survey
from sceptical_cli.reading.formats.workbooks.xls_survey import survey_xls
from sceptical_cli.reading.limits import MAX_CELLS
from sceptical_cli.reading.table import UNCALCULATED, Stored, Table, count, listing, quote

Grid = list[list[str]]

_XLSX_RUN = re.compile(r"""(vertAlign val=["']su(per|b)script["'](?:[^<]|<(?!(?:\w+:)?t[ >]))*+<[^>]*+>)([^<]*+)""")
_ODS_STYLE = re.compile(r'style:name="([^"]*)"[^<]*<style:text-properties[^>]*text-position="(?!0+%)(sub|-)?')
_ODS_RUN = re.compile(r'(<text:span text:style-name="([^"]*)">)([^<]*+)')
_SCRIPT = re.compile(f"([{RAISED}{LOWERED}])([^{RAISED}{LOWERED}{LEVEL}]*)")


def read(file: File) -> Table:
    name, zipped = file.name, file.data.startswith(b"PK")
    try:
        surveys = (survey if zipped else survey_xls)(name, file.data)
        book = CalamineWorkbook.from_filelike(_repacked(file.data) if zipped else io.BytesIO(file.data))
        titles = [title for title in book.sheet_names if title in surveys]
        return choose(
            file, titles, lambda i: _sheet_table(name, book.get_sheet_by_name(titles[i]), surveys[titles[i]]), "sheet"
        )
    except (UserError, KeyboardInterrupt):
        raise
    except BaseException as error:  # zipfile, expat and calamine each have their own, and a Rust panic is no Exception
        raise UserError(f"{name} is not a readable workbook ({error}). Save the table as CSV.") from None


def _repacked(data: bytes) -> io.BytesIO:
    """calamine rejects an archive whose two records of a member differ, if only in the time stamp.

    It also runs the parts of a rich text together, so superscripts and subscripts are marked on the way.
    """
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        members = {member: old.read(member).decode(errors="surrogateescape") for member in old.namelist()}
        styles = _ODS_STYLE.findall(members.get("styles.xml", "") + members.get("content.xml", ""))
        marks = {style: LOWERED if lowered else RAISED for style, lowered in styles} | {"per": RAISED, "b": LOWERED}
        for member, text in members.items():
            runs = _ODS_RUN if member == "content.xml" else _XLSX_RUN
            text = runs.sub(lambda run: run[1] + marks.get(run[2], LEVEL) + run[3] + LEVEL, text)
            new.writestr(member, text.encode(errors="surrogateescape"))
    packed.seek(0)
    return packed


def _sheet_table(name: str, sheet: Any, found: Survey) -> Table:
    grid = [list(map(_text, cells)) for cells in sheet.to_python(skip_empty_area=False)]
    for (row, column), shown in found.shown.items():
        if row >= len(grid):
            grid += [[""] for _ in range(row + 1 - len(grid))]
        cells = grid[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = _text(shown)
    table, doubts = Table(name, [], row_word="row"), []
    for (row, column), code in found.formats.items():
        if row < len(grid) and column < len(grid[row]) and isinstance(grid[row][column], Stored):
            grid[row][column], shown = as_shown(grid[row][column], code)
            if shown:
                doubts.append(f"row {row + 1}, column {column + 1} shows {quote(shown)}, read as {grid[row][column]}")
    if doubts:
        table.warnings.append(
            f"{name}: check what the number format means in {count(len(doubts), 'cell')}: {doubts[0]}."
        )
    table.copied = _fill_merged(grid, found)
    table.rows = [make_row(number, cells) for number, cells in enumerate(grid, 1) if any(cells)]
    if hidden := [row.line for row in table.rows if row.line - 1 in found.hidden]:
        table.warnings.append(f"{name}: hidden rows are read like any other ({listing(hidden)}).")
    if waiting := [row.line for row in table.rows if UNCALCULATED in row.cells]:
        table.notes.append(f"Formulas that were never calculated are not used: row {listing(waiting)}.")
    check_cell_lengths(table)
    drop_footnote_marks(table)
    return table


def _fill_merged(grid: Grid, found: Survey) -> set[tuple[int, int]]:
    """A merged cell counts for every row of numbers that it covers, and a merged title for every title under it.

    Returns the row number and the column of each copy in a row of numbers.
    """
    if not found.merged:
        return set()
    width = max(map(len, grid), default=0)
    for cells in grid:
        cells += [""] * (width - len(cells))
    has_numbers = [any(kind_of(cell) >= Kind.GARBLED for cell in cells) for cells in grid]
    copied, work = set(), 0
    for top, left, bottom, right in found.merged:
        if not (0 <= top < len(grid) and 0 <= left < width and grid[top][left]):
            continue
        rows, columns = range(top + 1, min(bottom + 1, len(grid))), range(left + 1, min(right + 1, width))
        if (work := work + len(rows) + len(columns)) > MAX_CELLS:
            raise ValueError("its merged cells overlap")
        for row in rows:
            if has_numbers[row]:
                grid[row][left] = grid[top][left]
                copied.add((row + 1, left))
        above_titles = top == bottom and top + 1 < len(grid) and not (has_numbers[top] or has_numbers[top + 1])
        if above_titles and any(grid[top][:left]) and all(grid[top + 1][left : right + 1]):
            for column in columns:
                grid[top][column] = grid[top][left]
    return copied


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):  # a spreadsheet has no integers
        return Stored(repr(cell).removesuffix(".0"))
    text = " ".join(str(cell).split())  # text, a truth value or a date
    flat = _SCRIPT.sub(r"\2", text).replace(LEVEL, "")
    if flat == text or (kind_of(flat) < Kind.GARBLED and f"10{RAISED}" not in text):  # a title or a label, such as 87Sr
        return flat
    return _SCRIPT.sub(lambda run: f"{'^' if run[1] == RAISED else '_'}{{{run[2].strip()}}}", text).replace(LEVEL, "")
