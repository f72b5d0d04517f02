"""A matrix given as a Python object, as a table of cells. A DataFrame is matched to the results by its index."""

from __future__ import annotations

from typing import Any

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.reading.account import ReadSource
from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.formats.objects.cells import cell_text, is_pandas
from sceptical_cli.reading.formats.objects.columns import column_cells
from sceptical_cli.reading.formats.objects.frames import is_frame, named_columns
from sceptical_cli.reading.table import Row, Table


def object_table(name: str, matrix: Any, data: Measurements) -> Table:
    if is_pandas(matrix) and is_frame(matrix):
        header, grid = _from_pandas(name, matrix, data)
    elif is_frame(matrix):
        columns = named_columns(matrix)
        grid = [list(row) for row in zip(*(column_cells(name, column)[0] for _, column in columns), strict=True)]
        header = [title for title, _ in columns]
        if all(title in (f"column_{i}", f"col{i}", f"f{i}") for i, title in enumerate(header)):  # made up by a library
            header = []
    else:
        header, grid = [], _grid(name, matrix)
    rows = [Row(number, cells) for number, cells in enumerate(grid, 1)]
    return Table(name, [Row(0, header), *rows] if header else rows, row_word="row")


def _grid(name: str, matrix: Any) -> list[list[str]]:
    try:
        return [list(map(cell_text, row)) for row in (np.asarray(matrix) if hasattr(matrix, "ndim") else matrix)]
    except TypeError:
        raise UserError(f"{name} is not two-dimensional. Give a row of numbers for each result.") from None


def _from_pandas(name: str, frame: Any, data: Measurements) -> tuple[list[str], list[list[str]]]:
    grid = _grid(name, frame)
    across, down = list(map(cell_text, frame.columns)), list(map(cell_text, frame.index))
    counted = [str(i) for i in range(max(frame.shape))]
    source = data.source
    if isinstance(source, ReadSource) and source.index and len(across) == len(down) == len(set(down)):
        keys = source.index
        if across == down == counted:
            _refuse_resorted(name, keys)
        elif set(across) == set(down) >= set(keys) and len(set(keys)) == len(keys):
            by_label = source.labelled and set(down) >= {row.label for row in data.included}
            if not by_label:
                rows, columns = ({key: i for i, key in enumerate(side)} for side in (down, across))
                cells = [[grid[rows[a]][columns[b]] or grid[rows[b]][columns[a]] for b in keys] for a in keys]
                return [], cells
        elif down == counted and all(kind_of(cell) is Kind.NUMBER for cell in across):
            _refuse_resorted(name, keys)
    labelled = down != counted[: len(down)] and (frame.index.dtype.kind not in "iu" or set(down) == set(across))
    if labelled:
        grid = [[label, *cells] for label, cells in zip(down, grid, strict=True)]
    return [""] * labelled + across if grid and across != counted[: len(across)] else [], grid


def _refuse_resorted(name: str, keys: tuple[str, ...]) -> None:
    """A frame numbered 0, 1, 2 may have been made before the results were sorted, or after."""
    if all(map(str.isdigit, keys)) and len(set(keys)) == len(keys) and list(keys) != sorted(keys, key=int):
        raise UserError(
            f"{name} is numbered 0, 1, 2, ... but the index of the results is in another order. To match them by "
            "index, give matrix.loc[results.index, results.index]; to match them by position, give matrix.to_numpy()."
        )
