"""From a table to Measurements, holding the chosen columns to what the container itself states."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.columns.plan import UNGROUPED, Grouping, make_plan
from sceptical_cli.reading.columns.warning_signs import refuse_contrary_remarks
from sceptical_cli.reading.rows.collect import Collector, Entry
from sceptical_cli.reading.rows.error_arithmetic import mean_side
from sceptical_cli.reading.rows.layout import find_layout
from sceptical_cli.reading.rows.non_results import correlation_rows, refuse_stray_correlations
from sceptical_cli.reading.table import Row, Table, listing, quote

if TYPE_CHECKING:
    from sceptical_cli.reading.budgets.pairs import Pairs
    from sceptical_cli.reading.budgets.stated import Stated


class _Prepared(NamedTuple):
    collector: Collector
    unit: str | None  # as the container states it
    stated: Stated | None  # the correlations of the sources, if the table is a budget


def one_quantity(
    table: Table, options: ReadOptions, grouping: Grouping = UNGROUPED, pairs: Pairs | None = None
) -> Measurements:
    if table.sets and not grouping.names:
        raise UserError(
            f"{table.name} holds several sets of results ({listing(table.sets)}). "
            "Combine each with --by set, or choose one with --sheet."
        )
    prepared = _prepare(table, options, grouping, pairs)
    entries = prepared.collector.entries
    if grouping.option == "--quantity":
        prepared.collector.groups()  # refuses a row that names none
        entries = [entry for entry in entries if entry.group]
    return _finish(prepared, entries)


def each_quantity(
    table: Table, options: ReadOptions, by: str | Sequence[str]
) -> list[tuple[str, Measurements | UserError]]:
    names = ["set" if table.sets and name.lower() == "title" else name for name in Grouping.of("--by", by).names]
    if not names:
        raise UserError("--by needs a column, which names the groups.")
    prepared = _prepare(table, options, Grouping.of("--by", names))
    groups: list[tuple[str, Measurements | UserError]] = []
    for name, entries in prepared.collector.groups().items():
        try:
            groups.append((name, _finish(prepared, entries)))
        except UserError as error:
            groups.append((name, error.with_traceback(None)))
    return groups


def _prepare(table: Table, options: ReadOptions, grouping: Grouping, pairs: Pairs | None = None) -> _Prepared:
    chose_errors = bool(options.error_columns)
    implied = {
        key: columns
        for key, columns in table.implied.items()
        if not (chose_errors if key in ("plus", "minus") else getattr(options, key))
    }
    if not chose_errors:
        _name_catalogue_sides(table)
    options = replace(options, **implied) if implied else options
    find_layout(table, options)
    asked = options.budget or options.sources or pairs is not None
    if asked:
        from sceptical_cli.reading.budgets.across import turn_if_across

        turn_if_across(table, options, pairs)
    named = correlation_rows(table, () if grouping.option == "--group" else grouping.names)
    refuse_stray_correlations(table)
    stated = None
    if named or asked:
        from sceptical_cli.reading.budgets.stated import take_stated

        stated = take_stated(table, options, named, pairs, by=grouping.option == "--by")
    plan = make_plan(table, options, grouping, stated.claimed if stated else None)
    if stated and stated.claimed is not None:
        from sceptical_cli.reading.budgets.rho_rows import check_fit
        from sceptical_cli.reading.budgets.sums import without_sums

        plan = without_sums(plan, options, stated.claimed)
        check_fit(table, stated.rows, plan.value, plan.terms)
    collector = Collector(table, plan, options)
    _refuse_shared_value(collector)
    _check_descriptions(collector)
    return _Prepared(collector, _stated_unit(collector), stated)


def _name_catalogue_sides(table: Table) -> None:
    """Where an astronomical catalogue has both, E_X is the upward error of X and e_X the downward one."""
    titles = table.header.cells if table.header else []
    names = {title.partition(" (")[0]: i for i, title in enumerate(titles)}
    for name in names:
        if f"E_{name}" in names and f"e_{name}" in names:
            for letter, side in (("E", "plus"), ("e", "minus")):
                i = names[f"{letter}_{name}"]
                titles[i] = titles[i].replace(f"{letter}_{name}", f"{name}_err_{side}", 1)


def _refuse_shared_value(collector: Collector) -> None:
    table, column = collector.table, collector.plan.value.index
    for row in table.rows if table.copied else ():
        if (row.line, column) in table.copied and not row.commented:
            raise UserError(
                f"{table.place(row, column)}: the value is merged with the one above, and would count twice. "
                "Give each result one row; to leave this one out, start it with #."
            )


def _check_descriptions(collector: Collector) -> None:
    """A caption, or the description of a column in use, may say that the errors are 2σ."""
    table, plan = collector.table, collector.plan
    terms = plan.terms or [plan.inline]
    said = Table(table.name, [], row_word=table.row_word)
    said.header, said.remarks = table.header or Row(0, []), list(table.prose)
    for column in (column for term in terms for column in term.columns if column.index in table.descriptions):
        text = re.sub("[{}]", "", table.descriptions[column.index])  # catalogues write 2{sigma}
        said.remarks.append(Row(0, [f"uncertainty {column}: {text}"], True))
    form_open = collector.options.uncertainty_as is None and all(term.form == "absolute" for term in terms)
    refuse_contrary_remarks(said, all(term.factor is None for term in terms), form_open)


def _stated_unit(collector: Collector) -> str | None:
    """The unit that the container gives the values. Titles show only the units that are known by name."""
    table, plan = collector.table, collector.plan
    unit = table.units.get(plan.value.index)
    for term in plan.terms:
        for column in term.columns:
            own = table.units.get(column.index)
            if own and term.form in ("absolute", "ends"):
                unit = unit or own
                agrees = same_unit(own, unit)
            else:  # a variance has the same unit, but for its powers
                agrees = not (own and unit and term.form == "variance") or _letters(own) == _letters(unit or "")
            if not agrees:
                raise UserError(
                    f"{table.place(None, column.index)}: the unit is {own}, but that of {quote(plan.value.name)} is "
                    f"{unit}. Convert the two columns to one unit."
                )
    return unit


def _letters(unit: str | None) -> list[str]:
    return sorted(re.findall(r"[^\W\d]+", unit or ""))


def _finish(prepared: _Prepared, entries: list[Entry]) -> Measurements:
    collector, unit, stated = prepared
    table, column = collector.table, collector.plan.value.index
    data = collector.collect(entries)
    if unit and not data.unit:
        data = replace(data, unit=unit)
    if stated:
        from sceptical_cli.reading.budgets.total import with_budget

        data = with_budget(data, collector, collector.included(entries), stated)
    elif collector.options.symmetrise:
        data = _symmetrised(data)
    if not (table.index or table.carries_errors):
        return data
    from sceptical_cli.reading.matrices.carried import with_own_correlations
    from sceptical_cli.reading.matrices.objects import IndexedSource

    rows = [entry.row for entry in collector.included(entries)]
    assert len(rows) == len(data.included)
    if table.index:
        index = tuple(str.__str__(table.index[row.line - 1]) for row in rows)
        labelled = collector.plan.label is not None
        data = replace(data, source=IndexedSource(**vars(data.source), index=index, labelled=labelled))
    return with_own_correlations(data, [row.cells[column] for row in rows], collector.options)


def _symmetrised(data: Measurements) -> Measurements:
    if not data.asymmetric:
        return data
    rows, changed = [], []
    for row in data.rows:
        if row.included and row.plus != row.minus:
            mean = mean_side((row.plus, row.minus))
            changed.append(f"{row.label} (+{row.plus:.4g} -{row.minus:.4g} to ±{mean:.4g})")
            row = replace(row, plus=mean, minus=mean)
        rows.append(row)
    note = f"Symmetrised by the mean of the two errors, with the value unchanged: {listing(changed)}."
    return replace(data, rows=tuple(rows), source=replace(data.source, notes=(*data.source.notes, note)))
