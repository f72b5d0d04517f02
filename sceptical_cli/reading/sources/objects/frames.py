"""Tables from Python objects: data frames, arrays, and the cells of a workbook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_many_cells, too_many_rows
from sceptical_cli.reading.sources.delimited import check_cell_lengths, make_row
from sceptical_cli.reading.table import Row, Stored, Table


def cell_text(cell: object) -> str:
    """A float becomes the shortest text that gives it back, so 0.1 stays 0.1."""
    if isinstance(cell, int) and cell.bit_length() > 2000:  # str() refuses these
        return Stored(f"{Decimal(cell):.17e}")
    text = str(cell).strip()
    if isinstance(cell, str):
        return text
    if text in ("None", "nan", "NaN", "<NA>", "NaT"):
        return ""
    return Stored(text) if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) else text


def frame_table(frame: Any) -> Table:
    name = "the data frame"
    if not (hasattr(frame, "columns") and hasattr(frame, "iloc")):
        raise UserError(f"Cannot read a {type(frame).__name__}. Give a path or a pandas DataFrame.")
    if len(frame) > MAX_ROWS:
        raise too_many_rows(name)
    if frame.size > MAX_CELLS or frame.shape[1] > MAX_COLUMNS:
        raise too_many_cells(name)
    titles = [" ".join(map(str, title)) if isinstance(title, tuple) else str(title) for title in frame.columns]
    named = titles != [str(i) for i in range(len(titles))]
    columns = [list(map(cell_text, frame.iloc[:, i].array)) for i in range(len(titles))]
    for level, title in enumerate(frame.index.names):  # after the columns, which keep their numbers
        index = frame.index.get_level_values(level)
        if (title is not None or index.dtype.kind not in "iu") and str(title) not in titles:
            titles.append("index" if title is None else str(title))
            columns.append(list(map(cell_text, index)))
    rows = [make_row(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True), 1) if any(cells)]
    table = Table(name, rows, row_word="row")
    table.header, table.width = Row(0, [title.strip() for title in titles]) if named else None, len(titles)
    if len(rows) < len(frame):
        table.notes.append(f"Skipped empty rows: {len(frame) - len(rows)}.")
    check_cell_lengths(table)
    return table


def array_table(arrays: dict[str, Any]) -> Table:
    columns = {title: _cells(title, array) for title, array in arrays.items() if array is not None}
    if len(set(map(len, columns.values()))) > 1:
        sizes = ", ".join(f"{title}: {len(cells)}" for title, cells in columns.items())
        raise UserError(f"The arrays differ in length ({sizes}). Give each one entry for every result.")
    indexes = [list(array.index) for array in arrays.values() if hasattr(array, "iloc")]
    if any(index != indexes[0] and set(index) == set(indexes[0]) for index in indexes):
        raise UserError("The series have the same index in different orders. Sort them alike.")
    rows = [Row(number, list(cells)) for number, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    table = Table("arrays", rows, row_word="entry")
    table.header, table.width = Row(0, list(columns)), len(columns)
    return table


def _cells(title: str, array: Any) -> list[str]:
    unordered = isinstance(array, str | bytes | Mapping | Set)
    if unordered or not isinstance(array, Iterable) or getattr(array, "ndim", 1) != 1:
        raise UserError(f"{title} is not a one-dimensional sequence. Give a list with one entry for each result.")
    cells = list(map(cell_text, getattr(array, "array", array)))
    if len(cells) > MAX_ROWS:
        raise UserError(f"{title} has more than the limit of {MAX_ROWS:,} entries. Split it.")
    return cells
