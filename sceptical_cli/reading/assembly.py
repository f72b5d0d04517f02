"""One reading of a grid: guess a plan, apply it, and check what is left over."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement, Measurements
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.account import ReadSource, account_of
from sceptical_cli.reading.apply.arithmetic import mean_side
from sceptical_cli.reading.apply.results import Collector, Entry, Found
from sceptical_cli.reading.checks import columns, lines, remarks
from sceptical_cli.reading.checks.results import check_quantity
from sceptical_cli.reading.guess.planning import make_plan
from sceptical_cli.reading.objections import Refusal
from sceptical_cli.reading.plan import Grouping, Pairs
from sceptical_cli.reading.table import Row, Table, listing

Groups = list[tuple[str, Measurements | UserError]]  # without --by there is one, and it is no error

_PASSED_OVER = "--where"


class Request(NamedTuple):
    """All that the user has stated."""

    open: Callable[[ReadOptions], Table]
    options: ReadOptions
    grouping: Grouping = Grouping()
    pairs: Pairs | None = None
    matrix: Any = None
    covariance: bool = False


def read_grid(grid: Table, request: Request) -> Groups:
    grouping = request.grouping
    if grid.sets and not grouping.names:
        raise Refusal(
            f"{grid.name} holds several sets of results ({listing(grid.sets)}). "
            "Combine each with --by set, or choose one with --sheet.",
            {"by": ["set"]},
        )
    if grid.sets:
        grouping = grouping._replace(names=tuple("set" if name.lower() == "title" else name for name in grouping.names))
    reading = _Reading(grid, request._replace(grouping=grouping))
    if grouping.option != "--by":
        if grouping.option == "--quantity":
            reading.collector.groups()  # refuses a row that names none
        return [
            ("", reading.finish([x for x in reading.collector.entries if x.group or grouping.option == "--group"], 1))
        ]
    members = reading.collector.groups()
    groups: Groups = []
    for name, entries in members.items():
        try:
            groups.append((name, reading.finish(entries, len(members))))
        except UserError as error:
            groups.append((name, error.with_traceback(None)))
    return groups


def read_plainly(grid: Table, options: ReadOptions) -> Measurements:
    [(_, data)] = read_grid(grid, Request(lambda _: grid, options))
    assert isinstance(data, Measurements)
    return data


def _outside(grid: Table, request: Request) -> list[Row]:
    """The rows that --lines leaves out. Below them, the grid of a text file has none."""
    span, rows = request.options.line_range, grid.rows
    if request.options.lines and grid.delimiter:
        with suppress(UserError):  # they need not be readable
            below = request.open(replace(request.options, lines=None, value=None)).rows
            rows = rows + [row for row in below if row.line > rows[-1].line]
    return [row for row in rows if row.line not in span] if request.options.lines else []


class _Reading:
    def __init__(self, whole: Table, request: Request) -> None:
        grid, plan = make_plan(whole, request.options, request.grouping, request.pairs)
        self.request, self.collector = request, Collector(grid, plan)
        table, outside = self.collector.table, _outside(whole, request)
        self.blocks = lines.blocks_of(grid, plan)
        lines.refuse_merged_value(table, plan)
        self.warnings = [
            *remarks.check_correlations(table, plan, outside),
            *remarks.check_remarks(table, plan, outside),
            *lines.check_blocks(grid, plan, self.blocks),
            *columns.check_errors(self.collector),
        ]
        self.account = account_of(grid, plan, outside if grid is whole else [])

    def finish(self, entries: list[Entry], groups: int) -> Measurements:
        """The results of one group, of so many."""
        collector, plan, table = self.collector, self.collector.plan, self.collector.table
        data, found = collector.collect(entries)
        included = [one for one in found if one.result.included]
        quantities: dict[str | None, list[Found]] = {}
        for one in included:
            quantities.setdefault(one.result.group if plan.grouped_by == "--quantity" else None, []).append(one)
        warnings = [*data.source.warnings, *self.warnings]
        for own in quantities.values():
            warnings += check_quantity(collector, own, self.blocks, groups * len(quantities))
        teams = [plan.budget.teams] if plan.budget and plan.budget.teams is not None else []
        kept = {table.column_name(i): tuple(one.row.cell(i) for one in found) for i in (*plan.groups, *teams)}
        index = tuple(str.__str__(table.index[one.row.line - 1]) for one in included) if table.index else ()
        source = ReadSource(
            **vars(data.source),
            account=self.account,
            kept=kept,
            is_ratio=plan.is_ratio,
            index=index,
            labelled=plan.label is not None,
        )
        data = replace(data, source=replace(source, warnings=tuple(dict.fromkeys(warnings))))
        if plan.budget:
            from sceptical_cli.reading.apply.budget import with_budget

            data = with_budget(data, collector, included, plan.budget)
        elif plan.options.symmetrise:
            data = _symmetrised(data)
        if table.carries_errors:
            from sceptical_cli.reading.matrices.carried import with_own_correlations

            data = with_own_correlations(data, [one.row.cells[plan.value] for one in included], plan.options)
        return data if self.request.matrix is None else self._with_matrix(data, found)

    def _with_matrix(self, data: Measurements, found: list[Found]) -> Measurements:
        """The matrix may have rows for the results that --where passes over."""
        from sceptical_cli.reading.matrices.matrix import attach

        one, request = Decimal(1), self.request
        rows = [(x.row.line, result) for x, result in zip(found, data.rows, strict=True)]
        rows += [(x.row.line, Measurement(x.label, one, one, one, _PASSED_OVER)) for x in self.collector.passed_over]
        data = replace(data, rows=tuple(result for _, result in sorted(rows, key=lambda pair: pair[0])))
        data = attach(data, request.matrix, request.covariance, request.options)
        return replace(data, rows=tuple(row for row in data.rows if row.left_out != _PASSED_OVER))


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
