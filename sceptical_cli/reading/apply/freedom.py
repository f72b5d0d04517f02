"""A row's degrees of freedom. Most models ignore them, so a bad cell gives a warning and stops nothing."""

from __future__ import annotations

from sceptical_cli.reading.cells.appearance import BLANKS
from sceptical_cli.reading.cells.numbers import PLAIN, CellError, Marks, with_plain_digits
from sceptical_cli.reading.table import Row, Stored, Table, count, quote

_INFINITE = frozenset({"inf", "infty", "infinity", "infinite", "∞", "oo"})


class FreedomReader:
    def __init__(self, table: Table, column: int, marks: Marks) -> None:
        self.table, self.column, self.marks = table, column, marks
        self.unreadable: list[Row] = []  # among the included rows

    def read(self, row: Row, included: bool) -> float | None:
        text = row.cell(self.column)
        if text in BLANKS or text.lower().strip("+$\\") in _INFINITE:
            return None
        try:
            plain = text if isinstance(text, Stored) else with_plain_digits(text, self.marks)
        except CellError:
            plain = ""
        if PLAIN.fullmatch(plain) and float(plain) > 0:
            return float(plain)
        if included:
            self.unreadable.append(row)
        return None

    def warnings(self) -> list[str]:
        if not self.unreadable:
            return []
        row, *others = self.unreadable
        more = f", as for {count(len(others), 'more row')}" if others else ""
        return [
            f"{self.table.place(row, self.column)}: {quote(row.cells[self.column])} is not a "
            f"positive number, so the degrees of freedom count as infinite{more}. Correct it, or leave it empty."
        ]
