"""Gather rows into Measurements: who is left out and why, one unit, and a word on duplicates."""

from __future__ import annotations

import re
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement, Measurements, Source
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import Kind, holds_measurement, kind_of
from sceptical_cli.reading.cells.numbers import CellError
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.columns.plan import Plan
from sceptical_cli.reading.rows.final_checks import Found, refuse_stray_mark, refuse_summary, warn
from sceptical_cli.reading.rows.freedom import FreedomReader
from sceptical_cli.reading.rows.non_results import is_missing
from sceptical_cli.reading.rows.parsing import RowReader
from sceptical_cli.reading.table import Row, Table, count, listing, quote

_MISSING = "no value and no uncertainty"


class Entry(NamedTuple):
    row: Row
    label: str
    group: str | None


class Collector:
    def __init__(self, table: Table, plan: Plan, options: ReadOptions) -> None:
        self.table, self.plan, self.options = table, plan, options
        self.excluded = frozenset(label.strip() for label in options.exclude)
        self.reader = RowReader(table, self.plan, options)
        self.columns, self.brief_columns = self.plan.describe(), self.plan.describe(brief=True)
        self.quantity = self.plan.quantity
        self.entries = self._entries()
        self._check_exclusions()
        if self.reader.marks.decimal == ",":
            table.notes.append("The decimal mark is a comma.")

    def _entries(self) -> list[Entry]:
        label, group = (column.index if column else None for column in (self.plan.label, self.plan.group))
        entries: list[Entry] = []
        for row in self.table.rows:
            cells = row.cells
            if row.commented and not self._is_data(cells):
                continue
            name = cells[label] if label is not None and label < len(cells) else ""
            member = None if group is None else str.__str__(cells[group]) if group < len(cells) else ""
            entries.append(Entry(row, str.__str__(name) or str(len(entries) + 1), member))
        return entries

    def _is_data(self, cells: list[str]) -> bool:
        index = self.plan.value.index
        if self.table.comment_mark != "#":
            return True
        fits = len(cells) == self.table.width or (self.table.delimiter != " " and holds_measurement(cells))
        return fits and index < len(cells) and kind_of(cells[index]) >= Kind.GARBLED

    def _check_exclusions(self) -> None:
        if self.excluded:
            labels = dict.fromkeys(entry.label for entry in self.entries)
            for label in sorted(self.excluded - labels.keys()):
                raise UserError(
                    f"--exclude {quote(label)} matches no row of {self.table.name}. "
                    f"The labels are: {listing(labels, 30)}."
                )

    def groups(self) -> list[tuple[str, Measurements | UserError]]:
        members: dict[str, list[Entry]] = {}
        for entry in self.entries:
            members.setdefault(entry.group or "", []).append(entry)
        results: list[tuple[str, Measurements | UserError]] = []
        assert self.plan.group is not None
        if "" in members:  # as under merged cells: the row belongs to some group, which would be wrong without it
            for entry in members.pop(""):
                if not self._left_out(entry):
                    place = self.table.place(entry.row, self.plan.group.index)
                    raise UserError(f"{place}: the row names no group. Fill it in; to leave it out, start it with #.")
                self.table.notes.append(f"Left out {self.table.row_word} {entry.row.line}, which names no group.")
        for name, entries in members.items():
            try:
                results.append((name, self.collect(entries)))
            except UserError as error:
                results.append((name, error.with_traceback(None)))
        return results

    def included(self, entries: list[Entry]) -> list[Entry]:
        """Of entries that `collect` has accepted, those that take part."""
        return [
            entry for entry in entries if not self._left_out(entry) and not is_missing(self.table, self.plan, entry.row)
        ]

    def _left_out(self, entry: Entry) -> str | None:
        if entry.row.commented:
            return f"starts with {self.table.comment_mark}"
        if entry.label in self.excluded:
            return "--exclude"
        cells = entry.row.cells
        for flag in self.plan.flags:
            index = flag.column.index
            try:
                if reason := flag.left_out(cells[index] if index < len(cells) else ""):
                    if any(cells[self.table.width :]):
                        self.reader.read(entry.row)  # refuses: the flag may be another column's cell
                    return reason
            except CellError as error:
                if is_missing(self.table, self.plan, entry.row):
                    return _MISSING
                raise UserError(f"{self.table.place(entry.row, index)}: {error}") from None
        return None

    def collect(self, entries: list[Entry]) -> Measurements:
        table, read = self.table, self.reader.read
        self.reader.blank_components.clear()
        freedom = self.plan.dof and FreedomReader(self.plan.dof, self.reader.marks)
        found: list[Found] = []
        reasons: dict[str, list[str]] = {}
        for entry in entries:
            row, label, group = entry
            reason = self._left_out(entry)
            try:
                value, plus, minus, unit = read(row)
            except UserError:
                if reason in (None, _MISSING) and is_missing(table, self.plan, row):
                    name = f"{table.row_word} {row.line}"
                    reasons.setdefault(_MISSING, []).append(f"{label} ({name})" if self.plan.label else name)
                    continue
                if reason is None:
                    self._refuse_unknown_header(row)
                    raise
                reasons.setdefault(f"{reason}; not readable, so not shown", []).append(f"{table.row_word} {row.line}")
                continue
            dof = freedom.read(row, reason is None) if freedom else None
            found.append((row, Measurement(label, value, plus, minus, reason, group, dof), unit))
        included = [item for item in found if item[1].left_out is None]
        if not included:
            raise UserError(f"{table.name}: every row is left out. Keep at least one.")
        unit = self._one_unit(included)
        rows = []
        for _, result, own_unit in found:
            if result.left_out is None:
                rows.append(result)
            elif same_unit(own_unit or "", unit or ""):
                rows.append(result)
                reasons.setdefault(result.left_out, []).append(result.label)
            else:
                reasons.setdefault(f"{result.left_out}; in another unit, so not shown", []).append(result.label)
        refuse_summary(table, self.plan, included)
        refuse_stray_mark(table, included)
        notes = [
            f"Left out {count(len(names), 'row')} ({reason}): {listing(names)}." for reason, names in reasons.items()
        ]
        if blank := self.reader.blank_components:
            notes.append(f"An empty component of the uncertainty counts as 0: {table.row_word} {listing(blank)}.")
        warnings = (*dict.fromkeys(table.warnings), *warn(table, self.plan, included, unit, self.options.unit))
        warnings += tuple(freedom.warnings() if freedom else ())
        source = Source(
            table.name, table.sha256, self.columns, (*table.notes, *notes), warnings, brief_columns=self.brief_columns
        )
        return Measurements(tuple(rows), self.options.unit or unit, self.quantity, source)

    def _refuse_unknown_header(self, row: Row) -> None:
        """To advise a # here would lose what the titles say, such as 2σ."""
        first = next(other for other in self.table.rows if not other.commented)
        columns = [self.plan.value, *(term.plus for budget in self.plan.budgets for term in budget)]
        cells = [row.cells[column.index] for column in columns if column.index < len(row.cells)]
        words = [cell for cell in cells if kind_of(cell) in (Kind.TEXT, Kind.GARBLED)]
        numbers = any(re.search("[0-9][.,eE][-+]?[0-9]|^[<>≤≥]", cell) for cell in cells)
        if row is first and words and not numbers and (words == cells or self.table.header is None):
            raise UserError(
                f"{self.table.place(row)}: {quote(words[0])} is not a number. If this {self.table.row_word} holds "
                "titles, make it the only header, and start each title with a letter; keep what it says of the "
                'uncertainties, as in "error (2σ)". If it is a result, correct it.'
            ) from None

    def _one_unit(self, included: list[Found]) -> str | None:
        first, _, unit = included[0]
        for row, _, other in included:
            if other != unit and not same_unit(other or "", unit or ""):
                raise UserError(
                    f"{self.table.place(row)}: the unit is {other or 'missing'}, but on {self.table.row_word} "
                    f"{first.line} it is {unit or 'missing'}. "
                    "Convert the rows to one unit, or leave some out with --exclude."
                )
        return None if unit is None else str.__str__(unit)
