"""Gather rows into Measurements: their labels and groups, who is left out and why, and one unit."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement, Measurements, Source
from sceptical_cli.reading.apply.freedom import FreedomReader
from sceptical_cli.reading.apply.row import LEAVE_OUT, RowReader
from sceptical_cli.reading.cells.appearance import MISSING, Kind, kind_of
from sceptical_cli.reading.cells.numbers import IncompleteError
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.objections import NoReading, Refusal, Remedy, option_for
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import Row, Table, count, listing, quote

_MISSING = "no value and no uncertainty"
_INCOMPLETE = "--skip-incomplete"
_MOST_NAMED = 200  # incomplete rows
_MOST_IN_REMEDY = 12  # rows or cells that one command leaves out


class Entry(NamedTuple):
    row: Row
    label: str
    group: str | None


class Found(NamedTuple):
    row: Row
    result: Measurement
    unit: str | None


def _group_name(keys: list[str]) -> str:
    """Empty if any key is. Quotes keep apart the keys "a, b" and "c" from "a" and "b, c"."""
    if len(keys) == 1:
        return str.__str__(keys[0])
    return ", ".join(f'"{key}"' if "," in key else key for key in keys) if all(keys) else ""


class Collector:
    def __init__(self, grid: Table, plan: Plan) -> None:
        self.table, self.plan, self.options = plan.table(grid), plan, plan.options
        self.excluded = frozenset(label.strip() for label in self.options.exclude)
        self.reader = RowReader(self.table, plan)
        self.notes = [*plan.notes, *["The decimal mark is a comma."] * (self.reader.marks.decimal == ",")]
        self.entries: list[Entry] = []
        self.passed_over: list[Entry] = []  # by --where; they keep their numbers, by which a matrix may know them
        others = set(plan.lines.others)
        for number, k in enumerate(sorted(plan.lines.results + plan.lines.others), 1):
            row = grid.rows[k]
            name = "" if plan.label is None else str.__str__(row.cell(plan.label))
            group = _group_name([row.cell(i) for i in plan.groups]) if plan.groups else None
            (self.passed_over if k in others else self.entries).append(Entry(row, name or str(number), group))
        if plan.grouped_by == "--quantity":
            self._make_labels_distinct()
        if unknown := self.excluded.difference(entry.label for entry in self.entries + self.passed_over):
            labels = listing(dict.fromkeys(entry.label for entry in self.entries), 30)
            raise UserError(f"--exclude {quote(min(unknown))} matches no row of {grid.name}. The labels are: {labels}.")

    def _make_labels_distinct(self) -> None:
        """In a joint fit a label that repeats gains its row's quantity, and then a number if it still repeats."""
        entries = self.entries
        used = [k for k, entry in enumerate(entries) if not self._left_out(entry)]
        times, taken = Counter(entries[k].label for k in used), {entry.label for entry in entries}
        repeating, serial = [k for k in used if times[entries[k].label] > 1], Counter[str]()
        for k in repeating:
            label = stem = f"{entries[k].label} {entries[k].group}"
            while label in taken:
                serial[stem] += 1
                label = f"{stem} {serial[stem] + 1}"
            entries[k] = entries[k]._replace(label=label)
            taken.add(label)
        if repeating:
            self.notes.append(
                f"Labels that repeat were made distinct: {listing((entries[k].label for k in repeating), 3)}."
            )

    def groups(self) -> dict[str, list[Entry]]:
        members: dict[str, list[Entry]] = {}
        for entry in self.entries:
            members.setdefault(entry.group or "", []).append(entry)
        for entry in members.pop("", ()):  # as under merged cells: its group would be wrong without it
            if not self._left_out(entry):
                empty = next(i for i in self.plan.groups if not entry.row.cell(i))
                what = "quantity" if self.plan.grouped_by == "--quantity" else "group"
                raise UserError(
                    f"{self.table.place(entry.row, empty)}: the row names no {what}. Fill it in; to {LEAVE_OUT}"
                )
            self.notes.append(f"Left out {self.table.row_word} {entry.row.line}, which names no group.")
        return members

    def leaving_out(self, rows: Sequence[Row], columns: Sequence[int] = ()) -> list[Remedy]:
        """Options that leave out these rows and no other: by their labels, or else by a cell that only they have."""
        chosen = set(map(id, rows))
        rest = [entry for entry in self.entries if id(entry.row) not in chosen and not entry.row.commented]
        labels = dict.fromkeys(entry.label for entry in self.entries if id(entry.row) in chosen)
        if len(labels) <= _MOST_IN_REMEDY and not (columns or any(entry.label in labels for entry in rest)):
            return [{"exclude": list(labels)}]
        for i in columns or (*self.plan.limits, *self.plan.unused, self.plan.value):
            cells = dict.fromkeys(row.cell(i) for row in rows)
            if len(cells) <= _MOST_IN_REMEDY and not any(entry.row.cell(i) in cells for entry in rest):
                return [{"where": [f"{option_for(self.table, i)}!={cell}" for cell in cells]}]
        return []

    def _left_out(self, entry: Entry) -> str | None:
        table, row = self.table, entry.row
        if row.commented:
            return f"starts with {table.comment_mark}"
        if entry.label in self.excluded:
            return "--exclude"
        for column, keeps in self.plan.flags:
            cell = row.cell(column)
            if cell not in keeps and self._is_missing(row):
                return _MISSING
            if cell not in keeps:
                raise Refusal(
                    f"{table.place(row, column)}: {quote(cell)} is neither yes nor no. Write 1 or 0, or use "
                    "--include all to use every row."
                )
            if not keeps[cell]:
                if any(row.cells[table.width :]):
                    self.reader.read(row)  # refuses: the flag may be another column's cell
                return f"{table.column_name(column)} is {cell or 'empty'}"
        return None

    def _is_missing(self, row: Row) -> bool:
        """Whether the value and every uncertainty are NA or empty, and not merely in the wrong cells."""
        table, plan, cells = self.table, self.plan, row.cells
        if (
            len(cells) <= max(plan.used)
            or any(cells[table.width :])
            or (table.delimiter == " " and len(cells) != table.width)
        ):
            return False
        own = [part.strip() for i in plan.used for part in re.split(r"±|\+/-", cells[i])]
        misplaced = plan.label is not None and re.search(r"[0-9][.,][0-9]+[\s,;(±]+[0-9]", row.cell(plan.label))
        return MISSING.issuperset(own) and (any(own) or not misplaced)

    def collect(self, entries: list[Entry]) -> tuple[Measurements, list[Found]]:
        """The rows of one quantity (under --quantity, of all), and where each of them was found."""
        table, plan, options = self.table, self.plan, self.options
        self.reader.blank_components.clear()
        freedom = None if plan.dof is None else FreedomReader(table, plan.dof, self.reader.marks)
        reasons: dict[str, list[str]] = {}
        found = self._read(entries, freedom, reasons)
        if not any(one.result.included for one in found):
            raise UserError(f"{table.name}: every row is left out. Keep at least one.")
        joint = plan.grouped_by == "--quantity"
        quantities: dict[str | None, list[Found]] = {}
        for one in found:
            quantities.setdefault(one.result.group if joint else None, []).append(one)
        units = {name: self._one_unit(own) for name, own in quantities.items() if any(x.result.included for x in own)}
        shown = []
        for row, result, own_unit in sorted(chain(*quantities.values()), key=lambda one: one.row.line):
            unit = units.get(result.group if joint else None, own_unit)
            if result.left_out:
                is_alike = same_unit(own_unit or "", unit or "")
                reason = result.left_out if is_alike else f"{result.left_out}; in another unit, so not shown"
                reasons.setdefault(reason, []).append(result.label)
                if not is_alike:
                    continue
            if joint:
                result = replace(result, unit=options.unit or unit, place=table.place(row, plan.groups[0]))
            shown.append(Found(row, result, unit))
        notes = [
            f"Left out {count(len(names), 'row')} ({reason}): "
            f"{listing(names, _MOST_NAMED if reason == _INCOMPLETE else 8)}."
            for reason, names in reasons.items()
        ]
        if blank := self.reader.blank_components:
            notes.append(f"An empty component of the uncertainty counts as 0: {table.row_word} {listing(blank)}.")
        warnings = (*plan.warnings, *(freedom.warnings() if freedom else ()))
        source = Source(
            table.name, table.sha256, plan.columns, (*self.notes, *notes), warnings, brief_columns=plan.brief_columns
        )
        unit, *other_units = set(units.values())
        unit = options.unit or (None if other_units else unit) or plan.stated_unit
        return Measurements(
            tuple(one.result for one in shown), unit, plan.quantity, source, log=bool(options.log)
        ), shown

    def _read(self, entries: list[Entry], freedom: FreedomReader | None, reasons: dict[str, list[str]]) -> list[Found]:
        """The rows that can be read. The names of those that are left out unread are added to `reasons`."""
        table, found = self.table, []
        incomplete: list[tuple[str, UserError]] = []
        faulty: list[tuple[Row, UserError]] = []  # those that the user may choose to leave out
        for entry in entries:
            row, label, group = entry
            reason = self._left_out(entry)
            try:
                value, plus, minus, unit = self.reader.read(row)
            except UserError as error:
                line = f"{table.row_word} {row.line}"
                name = line if self.plan.label is None else f"{label} ({line})"
                if reason in (None, _MISSING) and self._is_missing(row):
                    reasons.setdefault(_MISSING, []).append(name)
                elif reason:
                    reasons.setdefault(f"{reason}; not readable, so not shown", []).append(line)
                elif isinstance(error, IncompleteError):
                    if not (row.cells[0] or row.cell(self.plan.value)):  # perhaps ,,(per mill)
                        self._refuse_unknown_header(row)
                    incomplete.append((name, error))
                else:
                    self._refuse_unknown_header(row)
                    if "is a limit" not in str(error):
                        raise faulty[0][1] if faulty else error from None
                    faulty.append((row, error))
                continue
            dof = freedom.read(row, reason is None) if freedom else None
            found.append(Found(row, Measurement(label, value, plus, minus, reason, group, dof), unit))
        if faulty:
            raise Refusal(str(faulty[0][1]), *self.leaving_out([row for row, _ in faulty]))
        if incomplete:
            reasons[_INCOMPLETE] = names = [name for name, _ in incomplete]
            more = f" In all, {len(names):,} rows are incomplete: {listing(names, _MOST_NAMED)}." if names[1:] else ""
            if not found:
                raise NoReading(f"{incomplete[0][1]}{more} That leaves none for --skip-incomplete: fill them in.")
            if not self.options.skip_incomplete:
                raise Refusal(
                    f"{incomplete[0][1]}{more} Give each row a value and a positive uncertainty; or leave rows out, "
                    "with --skip-incomplete or by starting them with #.",
                    {"skip_incomplete": True},
                )
        return found

    def _refuse_unknown_header(self, row: Row) -> None:
        """To advise a # here would lose what the titles say, such as 2σ."""
        cells = [cell for i in (self.plan.value, *(error.plus for error in self.plan.errors)) if (cell := row.cell(i))]
        words = [cell for cell in cells if kind_of(cell) in (Kind.TEXT, Kind.GARBLED)]
        numbers = any(re.search("[0-9][.,eE][-+]?[0-9]|^[<>≤≥]", cell) for cell in cells)
        if (
            words
            and not numbers
            and (words == cells or self.table.header is None)
            and row is self.table.live_rows(1)[0]
        ):
            raise NoReading(
                f"{self.table.place(row)}: {quote(words[0])} is not a number. If this {self.table.row_word} holds "
                "titles, make it the only header, and start each title with a letter; keep what it says of the "
                'uncertainties, as in "error (2σ)". If it is a result, correct it.'
            ) from None

    def _one_unit(self, found: list[Found]) -> str | None:
        """A unit may be given once, in the first result that is used or above it. It is then filled in for all."""
        end = next(k + 1 for k, one in enumerate(found) if one.result.included)
        given = [one.unit for one in found[:end] if one.unit]
        if given and not any(one.unit for one in found[end:]):
            found[:] = [one if one.unit else one._replace(unit=given[-1]) for one in found]
        first, _, unit = found[end - 1]
        for row, result, other in found:
            if other != unit and result.included and not same_unit(other or "", unit or ""):
                raise Refusal(
                    f"{self.table.place(row)}: the unit is {other or 'missing'}, but on {self.table.row_word} "
                    f"{first.line} it is {unit or 'missing'}. Convert the rows to one unit, or keep them apart with "
                    "--by or --where, or leave some out with --exclude.",
                    *({"by": [option_for(self.table, i)]} for i in self.plan.units),
                )
        return None if unit is None else str.__str__(unit)
