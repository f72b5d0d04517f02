"""Gather rows into Measurements: who is left out and why, one unit, and a word on duplicates."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from itertools import chain
from itertools import count as counter
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement, Measurements, Source
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import Kind, holds_measurement, kind_of
from sceptical_cli.reading.cells.numbers import CellError, IncompleteError
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.columns.plan import Plan
from sceptical_cli.reading.rows.final_checks import check_quantity, warn
from sceptical_cli.reading.rows.freedom import FreedomReader
from sceptical_cli.reading.rows.non_results import is_missing
from sceptical_cli.reading.rows.parsing import RowReader
from sceptical_cli.reading.rows.summaries import Found
from sceptical_cli.reading.table import NoReadingError, Row, Table, count, listing, quote

_MISSING = "no value and no uncertainty"
_INCOMPLETE = "--skip-incomplete"
_MOST_NAMED = 200  # incomplete rows


class Entry(NamedTuple):
    row: Row
    label: str
    group: str | None


def _group_name(keys: list[str]) -> str:
    """Empty if any key is. Quotes keep apart the keys "a, b" and "c" from "a" and "b, c"."""
    if len(keys) == 1:
        return str.__str__(keys[0])
    return ", ".join(f'"{key}"' if "," in key else key for key in keys) if all(keys) else ""


def _spread_first_unit(found: list[Found]) -> None:
    """A unit may be given once: in the first result that is used, or above it."""
    end = next((i + 1 for i, (_, result, _) in enumerate(found) if result.included), len(found))
    given = [unit for _, _, unit in found[:end] if unit]
    if given and not any(unit for _, _, unit in found[end:]):
        found[:] = [(row, result, unit or given[-1]) for row, result, unit in found]


class Collector:
    def __init__(self, table: Table, plan: Plan, options: ReadOptions) -> None:
        self.table, self.plan, self.options = table, plan, options
        self.excluded = frozenset(label.strip() for label in options.exclude)
        self.reader = RowReader(table, plan, options)
        self.columns, self.brief_columns = plan.describe(), plan.describe(brief=True)
        self.quantity = plan.quantity
        self.entries = self._entries()
        self._quantities = 1 if plan.grouped_by == "--group" else len({entry.group for entry in self.entries})
        self._skipped: set[int] = set()  # the lines that lack a value or an uncertainty
        self._check_exclusions()
        if self.reader.marks.decimal == ",":
            table.notes.append("The decimal mark is a comma.")

    def _entries(self) -> list[Entry]:
        label, groups = self.plan.label, self.plan.groups
        entries: list[Entry] = []
        for row in self.table.rows:
            if not row.commented or self._is_data(row):
                name = str.__str__(row.cell(label.index)) if label else ""
                group = _group_name([row.cell(column.index) for column in groups]) if groups else None
                entries.append(Entry(row, name or str(len(entries) + 1), group))
        return self._with_own_labels(entries) if self.plan.grouped_by == "--quantity" else entries

    def _with_own_labels(self, entries: list[Entry]) -> list[Entry]:
        """In a joint fit a label that repeats gains its row's quantity, and then a number if it still repeats."""
        used = [k for k, entry in enumerate(entries) if not self._left_out(entry)]
        times, taken = Counter(entries[k].label for k in used), {entry.label for entry in entries}
        repeating = [k for k in used if times[entries[k].label] > 1]
        for k in repeating:
            stem = f"{entries[k].label} {entries[k].group}"
            label = next(name for name in chain([stem], (f"{stem} {i}" for i in counter(2))) if name not in taken)
            entries[k] = entries[k]._replace(label=label)
            taken.add(label)
        if repeating:
            self.table.notes.append(
                f"Labels that repeat were made distinct: {listing((entries[k].label for k in repeating), 3)}."
            )
        return entries

    def _is_data(self, comment: Row) -> bool:
        table, cells = self.table, comment.cells
        fits = len(cells) == table.width or (table.delimiter != " " and holds_measurement(cells))
        return table.comment_mark != "#" or (fits and kind_of(comment.cell(self.plan.value.index)) >= Kind.GARBLED)

    def _check_exclusions(self) -> None:
        if unknown := self.excluded.difference(entry.label for entry in self.entries):
            labels = listing(dict.fromkeys(entry.label for entry in self.entries), 30)
            raise UserError(
                f"--exclude {quote(min(unknown))} matches no row of {self.table.name}. The labels are: {labels}."
            )

    def groups(self) -> dict[str, list[Entry]]:
        members: dict[str, list[Entry]] = {}
        for entry in self.entries:
            members.setdefault(entry.group or "", []).append(entry)
        for entry in members.pop("", ()):  # as under merged cells: its group would be wrong without it
            if not self._left_out(entry):
                empty = next(c for c in self.plan.groups if not entry.row.cell(c.index))
                what = "quantity" if self.plan.grouped_by == "--quantity" else "group"
                raise UserError(
                    f"{self.table.place(entry.row, empty.index)}: the row names no {what}. "
                    "Fill it in; to leave it out, start it with #."
                )
            self.table.notes.append(f"Left out {self.table.row_word} {entry.row.line}, which names no group.")
        return members

    def included(self, entries: list[Entry]) -> list[Entry]:
        """Of entries that `collect` has accepted, those that take part."""
        return [entry for entry in entries if not self._left_out(entry) and entry.row.line not in self._skipped]

    def _left_out(self, entry: Entry) -> str | None:
        if entry.row.commented:
            return f"starts with {self.table.comment_mark}"
        if entry.label in self.excluded:
            return "--exclude"
        for flag in self.plan.flags:
            index = flag.column.index
            try:
                if reason := flag.left_out(entry.row.cell(index)):
                    if any(entry.row.cells[self.table.width :]):
                        self.reader.read(entry.row)  # refuses: the flag may be another column's cell
                    return reason
            except CellError as error:
                if is_missing(self.table, self.plan, entry.row):
                    return _MISSING
                raise UserError(f"{self.table.place(entry.row, index)}: {error}") from None
        return None

    def collect(self, entries: list[Entry]) -> Measurements:
        """The rows of one quantity; under --quantity, of all."""
        table, plan, options = self.table, self.plan, self.options
        self.reader.blank_components.clear()
        freedom = FreedomReader(plan.dof, self.reader.marks) if plan.dof else None
        reasons: dict[str, list[str]] = {}
        found = self._read(entries, freedom, reasons)
        if not any(result.included for _, result, _ in found):
            raise UserError(f"{table.name}: every row is left out. Keep at least one.")
        joint = plan.grouped_by == "--quantity"
        quantities: dict[str | None, list[Found]] = {}
        for item in found:
            quantities.setdefault(item[1].group if joint else None, []).append(item)
        units, warnings = {}, list(table.warnings)
        for name, own in quantities.items():
            _spread_first_unit(own)
            if included := [item for item in own if item[1].included]:
                units[name] = self._one_unit(included)
                warnings += check_quantity(self.reader, included, self._quantities)
                warnings += warn(table, plan, included, units[name], options.unit)
        rows = []
        for row, result, own_unit in sorted(chain(*quantities.values()), key=lambda item: item[0].line):
            unit = units.get(result.group if joint else None, own_unit)
            if result.left_out:
                shown = same_unit(own_unit or "", unit or "")
                reason = result.left_out if shown else f"{result.left_out}; in another unit, so not shown"
                reasons.setdefault(reason, []).append(result.label)
                if not shown:
                    continue
            if joint:
                result = replace(result, unit=options.unit or unit, place=table.place(row, plan.groups[0].index))
            rows.append(result)
        notes = [
            f"Left out {count(len(names), 'row')} ({reason}): "
            f"{listing(names, _MOST_NAMED if reason == _INCOMPLETE else 8)}."
            for reason, names in reasons.items()
        ]
        if blank := self.reader.blank_components:
            notes.append(f"An empty component of the uncertainty counts as 0: {table.row_word} {listing(blank)}.")
        warnings += freedom.warnings() if freedom else []
        source = Source(
            table.name,
            table.sha256,
            self.columns,
            (*table.notes, *notes),
            tuple(dict.fromkeys(warnings)),
            brief_columns=self.brief_columns,
        )
        unit, *other_units = set(units.values())
        unit = options.unit or (None if other_units else unit)
        return Measurements(tuple(rows), unit, self.quantity, source, log=bool(options.log))

    def _read(self, entries: list[Entry], freedom: FreedomReader | None, reasons: dict[str, list[str]]) -> list[Found]:
        """The rows that can be read. The names of those that are left out unread are added to `reasons`."""
        table, found = self.table, []
        incomplete: list[tuple[str, UserError]] = []
        for entry in entries:
            row, label, group = entry
            reason = self._left_out(entry)
            try:
                value, plus, minus, unit = self.reader.read(row)
            except UserError as error:
                line = f"{table.row_word} {row.line}"
                name = f"{label} ({line})" if self.plan.label else line
                self._skipped.add(row.line)
                if reason in (None, _MISSING) and is_missing(table, self.plan, row):
                    reasons.setdefault(_MISSING, []).append(name)
                elif reason:
                    reasons.setdefault(f"{reason}; not readable, so not shown", []).append(line)
                elif isinstance(error, IncompleteError):
                    if not (row.cells[0] or row.cell(self.plan.value.index)):  # perhaps ,,(per mill)
                        self._refuse_unknown_header(row)
                    incomplete.append((name, error))
                else:
                    self._refuse_unknown_header(row)
                    raise
                continue
            dof = freedom.read(row, reason is None) if freedom else None
            found.append((row, Measurement(label, value, plus, minus, reason, group, dof), unit))
        names = [name for name, _ in incomplete]
        if names and not (self.options.skip_incomplete and found):
            more = f" In all, {len(names):,} rows are incomplete: {listing(names, _MOST_NAMED)}." if names[1:] else ""
            if not found:
                raise NoReadingError(f"{incomplete[0][1]}{more} That leaves none for --skip-incomplete: fill them in.")
            raise UserError(
                f"{incomplete[0][1]}{more} Give each row a value and a positive uncertainty; or leave rows out, "
                "with --skip-incomplete or by starting them with #."
            )
        if names:
            reasons[_INCOMPLETE] = names
        return found

    def _refuse_unknown_header(self, row: Row) -> None:
        """To advise a # here would lose what the titles say, such as 2σ."""
        first = self.table.live_rows(1)[0]
        columns = [self.plan.value, *(term.plus for term in self.plan.terms)]
        cells = [cell for column in columns if (cell := row.cell(column.index))]
        words = [cell for cell in cells if kind_of(cell) in (Kind.TEXT, Kind.GARBLED)]
        numbers = any(re.search("[0-9][.,eE][-+]?[0-9]|^[<>≤≥]", cell) for cell in cells)
        if row is first and words and not numbers and (words == cells or self.table.header is None):
            raise NoReadingError(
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
