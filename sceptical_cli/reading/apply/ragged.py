"""Rows with more or fewer cells than the table has columns."""

from __future__ import annotations

from functools import cached_property
from statistics import mode
from typing import NamedTuple

from sceptical_cli.reading.cells.appearance import Kind, are_years, kind_of, rough_numbers
from sceptical_cli.reading.cells.numbers import IncompleteError
from sceptical_cli.reading.objections import NoReading, option_for
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import SAMPLE, Row, Table, quote


class _Values(NamedTuple):
    """The values in the rows that have the usual number of cells."""

    centre: float
    spread: float  # half their range, plus their largest uncertainty
    are_whole: bool


class Ragged:
    """Once the columns are named, the end of a row does not matter, unless the value itself is out of place."""

    def __init__(self, table: Table, plan: Plan) -> None:
        options = plan.options
        self.table, self.by_place = table, options.by_place
        self.value, self.errors = plan.value, sorted(plan.used - {plan.value})
        self.is_named = bool(options.value and (options.error_columns or not plan.errors))
        self.may_be_named = not (self.is_named or options.error_columns) and len(self.errors) == 1
        self.usual = table.width if table.header else mode(len(row.cells) for row in table.live_rows(SAMPLE))

    def fitted(self, row: Row) -> list[str]:
        """One cell for each column."""
        cells, width = row.cells, self.table.width
        if len(cells) == width:
            return cells
        reaches = len(cells) > max([self.value, *self.errors])
        problem = f"the row has {len(cells)} cells but the table has {width} columns"
        if self.by_place:
            fits = True
        elif self.is_named and reaches:
            fits = not self.has_shifted(row)
            problem += f", and {quote(cells[self.value])} does not seem to be its value"
        elif len(cells) > width:
            fits = not any(cells[width:])
        else:
            only_labels_before = all(cell.isdigit() or kind_of(cell) < Kind.NUMBER for cell in cells[: self.value])
            fits = self.table.delimiter != " " and only_labels_before
        if fits:
            return cells[:width] + [""] * (width - len(cells))
        if not reaches:
            raise IncompleteError(f"{problem}.")
        named = {
            "value": option_for(self.table, self.value),
            "uncertainty": [option_for(self.table, i) for i in self.errors],
        }
        remedy = "Quote any text or number that holds the delimiter" if cells[width:] else "Fill in what is missing"
        raise NoReading(f"{problem}. {remedy}; to leave the row out, start it with #.", *[named] * self.may_be_named)

    def has_shifted(self, row: Row) -> bool:
        extra = len(row.cells) - self.usual
        if not extra or (extra > 0 and not any(row.cells[self.usual :])):
            return False
        return self._is_misplaced(row, extra) or (extra > 0 and self._is_cut(row, extra))

    def _is_misplaced(self, row: Row, extra: int) -> bool:
        """The value is far from the other rows', and one like theirs stands where the odd cells would put it."""
        others, own = self._others, rough_numbers([row.cell(self.value)])
        if not (others and own) or abs(own[0] - others.centre) <= 10 * others.spread:
            return False
        rivals = row.cells[max(self.value + min(extra, 0), 0) : self.value + max(extra, 0) + 1]
        if extra > 0:
            rivals += [mark.join(row.cells[self.value : self.value + 2]) for mark in ("", ".")]  # 1,244 or 12,44
        return any(abs(rival - others.centre) <= 2 * others.spread for rival in rough_numbers(rivals))

    def _is_cut(self, row: Row, extra: int) -> bool:
        """At the delimiter inside a label, as in Smith, 2019,1.2,0.1, or at decimal commas, as in 1,23,0,04."""
        value, *following = map(row.cell, range(self.value, self.value + 4))
        others_whole = self._others and self._others.are_whole
        if are_years([value]) and "." in following[0] and kind_of(following[1]) is Kind.NUMBER and not others_whole:
            return True
        all_whole = value.lstrip("-").isdigit() and all(map(str.isdigit, following))
        has_zero = any(cell.startswith("0") for cell in following[:2])
        return self.table.delimiter == "," and extra > 1 and all_whole and (has_zero or not others_whole)

    @cached_property
    def _others(self) -> _Values | None:
        rows = [row for row in self.table.live_rows() if len(row.cells) == self.usual]
        values = rough_numbers([row.cell(self.value) for row in rows])
        errors = rough_numbers([row.cell(i) for row in rows for i in self.errors])
        if not values:
            return None
        spread = (max(values) - min(values)) / 2 + max(map(abs, errors), default=0)
        return _Values((max(values) + min(values)) / 2, spread, all(value.is_integer() for value in values))
