"""A last look at the included rows of one quantity."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from decimal import Decimal

from sceptical_cli.reading.apply.results import Collector, Found
from sceptical_cli.reading.cells.numbers import EXACT, PLAIN, last_place
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.checks.columns import check_marks
from sceptical_cli.reading.checks.groups import check_groups
from sceptical_cli.reading.checks.lines import check_shifts
from sceptical_cli.reading.checks.summaries import as_floats, check_summary, weighted_mean
from sceptical_cli.reading.objections import Caution, Refusal, ask_for_log, option_for
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import Row, Stored, Table, listing, quote

_FLOAT_DIGITS = 15
_ABSURD = 100  # chi² per degree of freedom


def check_quantity(
    collector: Collector, included: list[Found], blocks: list[list[Row]], quantities: int
) -> Iterator[str]:
    """The table holds so many `quantities`."""
    table, plan, options = collector.table, collector.plan, collector.options
    rows = [found.row for found in included]
    if table.name != "arrays":
        yield from check_summary(collector, included, quantities)
        if not options.by_place:
            _refuse_stray_mark(collector, included)
        yield from check_shifts(collector, rows)
        yield from check_marks(collector, rows)
        yield from _check_nines(collector, rows)
        if plan.ends and (options.log is None or (options.log and options.interval)):
            yield from _check_intervals(table, (plan.ends[0], plan.value, plan.ends[1]), rows, options.log)
        may_be_mixed = plan.grouped_by == "--by" or not plan.groups
        mixed = list(check_groups(collector, included, blocks, quantities)) if may_be_mixed else []
        yield from mixed or _check_agreement(collector, included)
    if twins := _duplicates(included, plan):
        yield f"{table.name} has duplicate rows, and each is counted: {table.row_word} {listing(twins)}."
    row, result, unit = min(included, key=lambda found: found.result.plus)
    is_float = isinstance(row.cells[plan.value], Stored) and len(result.value.as_tuple().digits) <= 17
    if is_float and result.value and result.value.adjusted() - result.plus.adjusted() >= _FLOAT_DIGITS - 1:
        yield (
            f"{table.place(row)}: a floating-point number keeps about {_FLOAT_DIGITS} digits, too few for this "
            "uncertainty. If the values were floats, give them as text."
        )
    if unit and options.unit and not same_unit(unit, options.unit):
        yield f"{table.name} is in {unit}. --unit {options.unit} renames that; nothing is converted."


def _check_agreement(collector: Collector, included: list[Found]) -> Iterator[str]:
    """An absurd chi² suggests that the wrong columns were guessed, or that ragged rows have shifted them."""
    table, plan, dof = collector.table, collector.plan, len(included) - 1
    is_ragged = any(len(found.row.cells) != table.width for found in included)
    if not (dof and (plan.guessed or is_ragged)):
        return
    chi2 = weighted_mean(as_floats([found.result for found in included], included[0].result.value))[2]
    if chi2 <= _ABSURD * dof:
        return
    if plan.guessed and plan.rival is not None:
        error, values = plan.errors[0].plus, (plan.rival, plan.value)
        by_place, by_name = (quote(table.title(i)) for i in values)
        raise Refusal(
            f"{table.place(table.header, error)}: by its place this belongs to {by_place}, but by its name to "
            f"{by_name}. Name the columns with --value and --uncertainty.",
            *({"value": option_for(table, i), "uncertainty": [option_for(table, error)]} for i in values),
        )
    cause = "The columns were guessed" if plan.guessed else "The rows differ in length, so their cells may have shifted"
    yield (
        f"{table.name}: chi² is {chi2:.3g} for {dof} d.o.f. {cause} ({plan.columns}). "
        "`sceptical read` shows the numbers; if they are the wrong ones, choose with --value and --uncertainty."
    )


def _check_nines(collector: Collector, rows: list[Row]) -> Iterator[Caution]:
    """Among positive values, -99 or -9999.0 stands for none."""
    column = collector.plan.value
    negative = [row for row in rows if row.cells[column][0] == "-"]
    if 0 < len(negative) < len(rows) and all(re.fullmatch(r"-99+(?:\.[09]*)?", row.cells[column]) for row in negative):
        problem = f"{negative[0].cells[column]} may stand for a missing value, but is counted"
        yield Caution(
            f"{collector.table.place(negative[0], column)}: {problem}.",
            *collector.leaving_out(negative, [column]),
            grave=True,
        )


def _refuse_stray_mark(collector: Collector, included: list[Found]) -> None:
    """A # before a label that is not in the first column, or a - as in an .ncb file, may mean "leave out"."""
    marked = [(row, result.label) for row, result, _ in included if result.label[0] in "#-"]
    for row, label in marked if len(marked) < len(included) else ():
        if label[1:].lstrip()[:1].isalpha():
            raise Refusal(
                f"{collector.table.place(row)}: the {label[0]} of {quote(label)} may be meant to leave the row out. "
                f"Do that with --exclude, or remove the {label[0]}.",
                *collector.leaving_out([row for row, _ in marked]),
            )


def _check_intervals(table: Table, columns: tuple[int, int, int], rows: list[Row], log: bool | None) -> Iterator[str]:
    """Refuse intervals that only the logarithm makes symmetric; with --log, warn of those that it leaves lopsided."""
    lopsided, of_ratios = [], 0
    for row in rows:
        cells = [row.cell(i).replace(",", ".") for i in columns]
        numbers = [Decimal(cell) for cell in cells if PLAIN.fullmatch(cell)]
        if len(numbers) < 3 or not 0 < numbers[0] < numbers[2] or numbers[1] <= 0:
            continue
        low, x, high = map(float, numbers)
        digits = [10.0 ** last_place(number) / 2 for number in numbers]
        linear, logarithmic = abs(high + low - 2 * x), abs(math.log(high / x * low / x))
        rounding = digits[0] / low + 2 * digits[1] / x + digits[2] / high
        if log and logarithmic > rounding + 0.2 * math.log(high / low):
            lopsided.append(row.line)
        elif not log and linear > max(0.05 * (high - low), sum(digits) + digits[1]):
            lopsided.append(row.line)
            of_ratios += logarithmic * x < max(linear / 3, min(rounding * x, linear / 2))
    if log is None and 2 * of_ratios > len(lopsided):
        ends = " to ".join(map(table.column_name, columns[::2]))
        problem = f"the intervals from {ends} are symmetric in logarithms, as those of ratios are."
        raise ask_for_log(f"{table.place(table.header)}: {problem}")
    if log and lopsided:
        yield (
            f"{table.name}: in logarithms the value is far from the middle of its interval on {table.row_word} "
            f"{listing(lopsided)}. Check the numbers, and that they are ratios."
        )


def _duplicates(included: list[Found], plan: Plan) -> list[str]:
    """Equal numbers under one label; or, where no labels tell the rows apart, beside the same year and the like."""
    labels = set() if plan.label is None else {found.result.label for found in included}
    if len(labels) == len(included):
        return []
    names = [i for i in plan.unused if i]  # the first column may number the rows
    if plan.label is not None and len(labels) > 1:
        names = [plan.label]
    first: dict[str, int] = {}
    twins = []
    for row, result, _ in included:
        numbers = map(EXACT.normalize, (result.value, result.plus, result.minus))
        key = " ".join([*map(str, numbers), *map(row.cell, names)])  # text hashes faster than Decimals
        if first.setdefault(key, row.line) != row.line:
            twins.append(f"{row.line} repeats {first[key]}")
    return twins
