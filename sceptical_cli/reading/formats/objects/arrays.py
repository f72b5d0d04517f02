"""A table from sequences that are given side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.objects.cells import Uncertain, cell_text, is_pandas
from sceptical_cli.reading.formats.objects.columns import column_cells, unit_text
from sceptical_cli.reading.table import Row, Table


def array_table(arrays: dict[str, Any]) -> Table:
    """The values come first. Errors are converted to their unit."""
    arrays = {title: array for title, array in arrays.items() if array is not None}
    columns: dict[str, list[str]] = {}
    units: dict[str, Any] = {}
    for title, array in arrays.items():
        unordered = isinstance(array, str | bytes | Mapping | Set)
        if unordered or not isinstance(array, Iterable) or getattr(array, "ndim", 1) != 1:
            raise UserError(f"{title} is not a one-dimensional sequence. Give a list with one entry for each result.")
        columns[title], units[title] = column_cells(title, array, units.get("values"))
    if len(set(map(len, columns.values()))) > 1:
        sizes = ", ".join(f"{title}: {len(cells)}" for title, cells in columns.items())
        raise UserError(f"The arrays differ in length ({sizes}). Give each one entry for every result.")
    rows = [Row(number, list(cells)) for number, cells in enumerate(zip(*columns.values(), strict=True), 1)]
    table = described_table("arrays", [Field(title, unit_text(units[title])) for title in columns], rows, "entry")
    table.carries_errors = Uncertain in map(type, columns["values"])
    table.index = _shared_index({title: array.index for title, array in arrays.items() if is_pandas(array)})
    return table


def _shared_index(indexes: dict[str, Any]) -> list[str]:
    if not indexes:
        return []
    (first, index), *others = indexes.items()
    for title, other in others:
        if not index.equals(other):
            fault = "the same index in different orders" if set(index) == set(other) else "different indexes"
            raise UserError(
                f"The series {first} and {title} have {fault}. To pair them by index, give "
                f"{title}.reindex({first}.index); to pair them by position, give {title}.to_numpy()."
            )
    return list(map(cell_text, index))
