"""Build the table of a format that names its columns, and may state their units and describe them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sceptical_cli.reading.cells.units import is_unit
from sceptical_cli.reading.formats.delimited import check_cell_lengths
from sceptical_cli.reading.limits import check_size
from sceptical_cli.reading.table import Row, Table


class Field(NamedTuple):
    name: str
    unit: str = ""
    description: str = ""

    @property
    def title(self) -> str:
        """An unknown unit stays out of the title, where its words could pass for those of a name."""
        shown = is_unit(self.unit) and self.unit not in self.name.replace("[", "(").partition("(")[2]
        return f"{self.name} ({self.unit})" if shown else self.name


def described_table(name: str, fields: Sequence[Field], rows: list[Row], row_word: str = "row") -> Table:
    check_size(name, len(rows), len(fields))
    table = Table(name, rows, row_word=row_word)
    table.header, table.width = Row(0, [field.title for field in fields]), len(fields)
    table.units = {i: field.unit for i, field in enumerate(fields) if field.unit}
    table.descriptions = {i: field.description for i, field in enumerate(fields) if field.description}
    check_cell_lengths(table)
    return table
