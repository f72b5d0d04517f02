"""Cells as text: what every container becomes before a column is chosen."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

SAMPLE = 100  # the layout is judged from this many rows; every row is then held to it
_HEPDATA_KEY = re.compile(r": ?(?:name|description|table_doi|data_file|keyword [a-z]+):")
UNCALCULATED = "=0?"  # a formula without its result: it holds the place of a number, but cannot be read as one


class Stored(str):
    """The text of a number that was stored as a number, so its decimal mark is a point whatever the locale."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]
    commented: bool = False

    def cell(self, column: int) -> str:
        """Empty beyond the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


class Table:
    """Rows of cells. Some formats know their `header`; for the others, a copy gets it from the plan."""

    def __init__(self, name: str, rows: list[Row], *, delimiter: str | None = None, row_word: str = "line") -> None:
        self.name = name
        self.rows = rows
        self.delimiter = delimiter  # " " for aligned columns; None where the cells came apart
        self.row_word = row_word
        self.column_word = "column"
        self.comment_mark = "#"
        self.header: Row | None = None
        self.width = 0
        self.remarks: list[Row] = []  # titles, comments and footers
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.sha256: str | None = None
        self.first_lines: list[str] = []  # of plain text
        # What some containers state beside the cells. Columns count from 0.
        self.units: dict[int, str] = {}
        self.descriptions: dict[int, str] = {}
        self.prose: list[Row] = []  # captions and paragraphs about the table
        self.implied: dict[str, Any] = {}  # reading options that follow from the format, unless the user gives them
        self.relative: set[int] = set()  # columns of errors that were given in per cent, and now hold their sizes
        self.sets: list[str] = []  # several quantities, told apart by the column "set"
        self.copied: set[tuple[int, int]] = set()  # the line and column of cells filled from a merged one above
        self.index: list[str] = []  # the pandas index, by line from 1
        self.carries_errors = False  # whether cells may be objects that know their correlations

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        parts = [self.name]
        if row is not None and row.line:
            parts.append(f"{self.row_word} {row.line}")
        if column is not None:
            title = self.title(column)
            parts.append(f"{self.column_word} {quote(title) if title else column + 1}")
        return ", ".join(parts)

    def title(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def column_name(self, column: int) -> str:
        return shorten(self.title(column)) or f"column {column + 1}"

    def live_rows(self, most: int | None = None) -> list[Row]:
        """Those that are not comments."""
        return list(islice((row for row in self.rows if not row.commented), most))

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that are not empty."""
        cells = (row.cell(column) for row in self.rows if not row.commented)
        return list(islice(filter(None, cells), SAMPLE))

    @property
    def is_hepdata(self) -> bool:
        return any(row.commented and _HEPDATA_KEY.match(row.cells[0]) for row in self.remarks[:SAMPLE])


def filled_width(cells: list[str]) -> int:
    """How many cells there are up to the last one that is not empty."""
    return next((i + 1 for i in reversed(range(len(cells))) if cells[i]), 0)


def shorten(text: str, length: int = 60) -> str:
    text = "=formula never calculated" if text == UNCALCULATED else text
    text = text if len(text) <= length else text[: length - 1] + "…"
    return "".join(character if character.isprintable() else " " for character in text)


def quote(text: str) -> str:
    return f'"{shorten(text)}"'


def listing(items: Iterable[object], most: int = 8) -> str:
    texts = [shorten(str(item)) for item in islice(items, most + 1)]
    return ", ".join(texts[:most]) + (" and more" if len(texts) > most else "")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
