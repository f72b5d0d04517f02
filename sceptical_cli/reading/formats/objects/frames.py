"""A table from a data frame of pandas, polars, pyarrow or astropy, or from a numpy array with named fields."""

from __future__ import annotations

from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.formats.delimited import make_row
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.objects.cells import Uncertain, cell_text, is_pandas, library
from sceptical_cli.reading.formats.objects.columns import column_cells, unit_text
from sceptical_cli.reading.limits import check_size
from sceptical_cli.reading.table import Table


def is_frame(thing: object) -> bool:
    named_fields = getattr(getattr(thing, "dtype", None), "names", None)
    return any(hasattr(type(thing), name) for name in ("columns", "colnames")) or isinstance(named_fields, tuple)


def frame_table(frame: Any, name: str = "the data frame") -> Table:
    given = named_columns(frame)
    check_size(name, len(frame), len(given))
    named = [title for title, _ in given] != [str(i) for i in range(len(given))]
    has_index = is_pandas(frame)
    levels = frame.index.names if has_index else ()
    for level, title in enumerate(levels):  # after the columns, which keep their numbers
        index = frame.index.get_level_values(level)
        if (title is not None or index.dtype.kind not in "iu") and str(title) not in dict(given):
            given.append(("index" if title is None else str(title), index))
    fields, columns = [], []
    for title, column in given:
        cells, unit = column_cells(f'{name}, column "{title}"', column)
        description = getattr(column.info, "description", None) if "astropy" in library(column) else None
        fields.append(Field(title.strip(), unit_text(unit), description or ""))
        columns.append(cells)
    rows = [make_row(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True), 1) if any(cells)]
    table = described_table(name, fields, rows)
    table.carries_errors = any(Uncertain in map(type, cells) for cells in columns)
    table.header = table.header if named else None
    table.index = list(map(cell_text, frame.index)) if has_index else []
    if len(rows) < len(frame):
        table.notes.append(f"Skipped empty rows: {len(frame) - len(rows)}.")
    return table


def named_columns(frame: Any) -> list[tuple[str, Any]]:
    if is_frame(frame) and hasattr(frame, "__len__"):
        if is_pandas(frame):
            titles = [" ".join(map(str, title)) if isinstance(title, tuple) else str(title) for title in frame.columns]
            return [(title, frame.iloc[:, i]) for i, title in enumerate(titles)]
        if "pyarrow" in library(frame):
            return list(zip(frame.column_names, frame.columns, strict=True))
        if "polars" in library(frame):
            return [(column.name, column) for column in frame.get_columns()]
        if library(frame) & {"astropy", "numpy"} and getattr(frame, "ndim", 1) == 1:
            return [(title, frame[title]) for title in frame.dtype.names or ()]
    raise UserError(
        f"Cannot read a {type(frame).__name__}. Give a path, or a DataFrame or Table of pandas, polars, pyarrow or "
        "astropy; collect a lazy one first."
    )
