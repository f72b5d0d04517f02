"""Yes/no columns that say which rows to use."""

from __future__ import annotations

import re
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.numbers import CellError
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.titles import Role
from sceptical_cli.reading.table import Table, quote

_TICKS = frozenset({"x", "✓", "✔"})
_SPELLED = dict.fromkeys(v.INCLUDE, True) | dict.fromkeys(v.EXCLUDE, False)


class Flag(NamedTuple):
    column: Column
    keeps: bool  # whether yes keeps a row
    blank_is_no: bool

    def left_out(self, cell: str) -> str | None:
        """Why this cell leaves its row out, if it does."""
        word = _answer(cell)
        if word in _SPELLED:
            return None if _SPELLED[word] else f"{self.column} is {cell}"
        if word not in v.YES and word not in v.NO and (word or not self.blank_is_no):
            raise CellError(
                f"{quote(cell)} is neither yes nor no. Write 1 or 0, or use --include all to use every row."
            )
        kept = (word in v.YES) == self.keeps
        return None if kept else f"{self.column} is {cell or 'empty'}"


def _answer(cell: str) -> str:
    """numpy.savetxt writes 1 as 1.000000e+00."""
    number = len(cell) > 1 and re.fullmatch(r"([01])(?:[.,]0*)?(?:[eE]\+?0+)?", cell)
    return number[1] if number else cell.lower()


def is_binary(column: Column) -> bool:
    return column.numeric and {"0", "1"}.issuperset(map(_answer, column.filled))


def flag_of(column: Column) -> Flag:
    keeps = column.title.has(v.EXCLUDE) == column.title.has(frozenset({"not"}))
    return Flag(column, keeps, not keeps or (bool(column.sample) and _TICKS.issuperset(map(str.lower, column.sample))))


def find_flags(table: Table, free: list[Column]) -> list[Flag]:
    flags = []
    for column in free:
        title, cells = column.title, set(map(_answer, column.sample))
        if not cells or column.role is Role.UNCERTAINTY:
            continue
        answers = cells <= v.YES | v.NO
        mixed = bool(cells & v.NO and cells & v.YES)
        named = title.has(v.INCLUDE | v.EXCLUDE) or (title.words[:1] == ("in",) and answers)
        if named and (v.INCLUDE | v.EXCLUDE | v.FLAG_FILLER | {"not"}).issuperset(title.words):
            if cells & (v.YES | v.NO) or not (column.numeric or title.words == ("use",)):  # KCRV may hold its value
                flags.append(flag_of(column))
        elif (named or title.has(v.FLAG)) and ((answers and mixed) or cells <= _TICKS or cells & v.EXCLUDE):
            raise UserError(
                f"{column.place}: this may say which rows to use. To use the rows marked "
                f"yes or 1, give --include {column.key}; to use every row, give --include all."
            )
        elif answers and mixed and column.role is Role.UNKNOWN and column.index:
            table.notes.append(f"The yes/no column {column.key} was not used; --include {column.key} would use it.")
    return flags
