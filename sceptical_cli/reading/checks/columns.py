"""Unused columns that look like a further uncertainty, or that mark some rows as limits or as failed."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.reading.apply.results import Collector
from sceptical_cli.reading.cells.appearance import MISSING, are_row_numbers, are_years
from sceptical_cli.reading.cells.numbers import PLAIN, last_place
from sceptical_cli.reading.guess.vocabulary import NO
from sceptical_cli.reading.objections import Caution, Remedy, naming
from sceptical_cli.reading.plan import Hint
from sceptical_cli.reading.table import SAMPLE, Row, listing, quote

_FAILED = re.compile(
    r"(?i)(?<![a-z])(?<!no )(?<!not )(?:fail|bad\b|reje[ct]|invalid|outlier|discard|withdrawn|retracted|supersed"
    r"|l[ií]mite?\b|lo[dq]\b|no[nt].?detect|fehlgeschl|ungültig|verworfen|[eé]ch(?:ec|ou)|fall?i[dt]|rechaz|scartat"
    r"|mislukt|(?-i:UL)\b)|grenze\b|[✗✘❌]"
)
_FINE = re.compile(r"(?i)ok(?:ay)?|pass(?:ed)?|good|valid|[✓✔✅]")
_FORMULAS: tuple[Callable[[float, float], float], ...] = (  # of a value and its uncertainty
    lambda x, u: u,
    lambda x, u: u / abs(x),
    lambda x, u: u * u,
    lambda x, u: u**-2,
    lambda x, u: x / u,
)


class _Point(NamedTuple):
    row: Row
    value: float
    error: float


class _Number(NamedTuple):
    size: float  # with its sign
    digit: float  # the unit of the last one printed


def check_errors(collector: Collector) -> Iterator[Caution]:
    """By its title; or because it follows the uncertainty, and has numbers of that size with as many decimals."""
    table, plan = collector.table, collector.plan
    points = _points(collector) if plan.unused else []
    found: dict[int, dict[int, _Number]] = {}
    is_near = True  # no other quantity has come between
    for i, hint in plan.unused.items():
        numbers = {k: x for k, point in enumerate(points) if (x := _number(point.row.cell(i), point, hint))}
        cells = [point.row.cell(i) for point in points if point.row.cell(i) not in MISSING]
        if 2 * len(numbers) <= len(cells) or not any(x.size for x in numbers.values()) or i in (plan.ends or ()):
            continue
        is_titled = hint in (Hint.ERROR, Hint.RIVAL, Hint.PART)
        if (
            hint in (Hint.OTHER, Hint.PASSED, Hint.FAILED)
            or are_years(cells)
            or are_row_numbers(cells)
            or (i < plan.value and not is_titled)
        ):
            continue
        ratio = median(abs(x.size) / points[k].error for k, x in numbers.items() if x.size)
        if not is_titled and (
            ratio < 0.1 or not (is_near := is_near and _is_sized_as_error(collector, points, numbers, ratio))
        ):
            continue
        if not (
            (hint is Hint.PART and ratio < 1.05)
            or _restates(points, numbers, len(plan.errors) > 1 or hint is Hint.RIVAL)
        ):
            found[i] = numbers
    if not found or _are_parts(points, found):
        return
    first, *others = (f"{table.column_word} {i + 1}" for i in found)
    titles = f" ({listing(filter(None, map(table.title, found)))})" if table.header else ""
    yield Caution(
        f"{table.name}: {first} is not used{''.join(f', nor {name}' for name in others[:8])}{titles}, and may hold a "
        "further uncertainty. To add a column in quadrature, name it with --uncertainty beside the others.",
        *_adding(collector, found),
    )


def _points(collector: Collector) -> list[_Point]:
    """The first rows that can be read, on the scale on which they are written."""
    points = []
    for row in collector.table.live_rows(SAMPLE):
        with suppress(UserError):
            value, plus, minus, _ = collector.reader.read(row)
            scale = math.exp(value) if collector.options.log else 1
            points.append(
                _Point(row, scale if collector.options.log else float(value), scale * float(plus + minus) / 2)
            )
    return points


def _number(cell: str, point: _Point, hint: Hint) -> _Number | None:
    text = cell.replace(",", ".").replace("−", "-").strip("±% ")
    if not PLAIN.fullmatch(text):
        return None
    scale = abs(point.value) / 100 if hint is Hint.PER_CENT or cell.endswith("%") else 1
    return _Number(scale * float(text), scale * 10.0 ** last_place(Decimal(text)))


def _is_sized_as_error(collector: Collector, points: list[_Point], numbers: dict[int, _Number], ratio: float) -> bool:
    """`ratio` is its usual size over that of the uncertainty."""
    sizes, plan = [x.size for x in numbers.values()], collector.plan
    printed = (_number(point.row.cell(i), point, Hint.NOTHING) for point in points for i in plan.used)
    digits = [x.digit for x in printed if x] or [min(point.error for point in points) / 3]
    own_digit, value = min(x.digit for x in numbers.values()), median(abs(point.value) for point in points)
    if min(sizes) < 0 < max(sizes) or own_digit < min(digits) / 30 or (own_digit >= 1 > min(digits)):
        return False
    is_sorted = len(sizes) > 5 and len(set(sizes)) == len(sizes) and sizes in (sorted(sizes), sorted(sizes)[::-1])
    is_fine = own_digit <= 1.01 * min(digits) < 0.1 and max(map(abs, sizes)) < value / 5
    return ratio < (1 if is_sorted else 50 if is_fine else 10)


def _restates(points: list[_Point], numbers: dict[int, _Number], may_be_equal: bool) -> bool:
    """Whether it follows from the value and its uncertainty, as 2σ, a variance, a weight, a z or a bound does."""
    sizes = [(points[k].value, points[k].error, x.size, x.digit) for k, x in numbers.items()]
    if may_be_equal and all(abs(size - u) <= digit + 0.03 * u for _, u, size, digit in sizes):
        return True
    for formula in _FORMULAS:
        with suppress(ArithmeticError):
            if _is_proportional([(size, formula(x, u), digit) for x, u, size, digit in sizes]):
                return True
    return _is_proportional([(abs(size - x), u, digit) for x, u, size, digit in sizes])


def _is_proportional(rows: list[tuple[float, float, float]]) -> bool:
    """The first number of each row to the second, within rounding. That shows something only if they vary."""
    factor = median(size / term for size, term, _ in rows)
    terms = [factor * term for _, term, _ in rows]
    varies = max(terms) - min(terms) > max(0.15 * max(terms), 2 * min(digit for _, _, digit in rows))
    fits = (abs(size - factor * term) <= min(digit, 0.1 * abs(size)) + 0.02 * abs(size) for size, term, digit in rows)
    return len(rows) > 2 and varies and max(terms) > 0 and all(fits)


def _are_parts(points: list[_Point], found: dict[int, dict[int, _Number]]) -> bool:
    """Whether the uncertainty in use is their sum in quadrature."""
    rows = [(point.error, [numbers[k] for numbers in found.values() if k in numbers]) for k, point in enumerate(points)]
    gaps = (
        abs(math.hypot(*(x.size for x in parts)) - u) - min(max(x.digit for x in parts), u / 10) - u / 30
        for u, parts in rows
        if parts
    )
    return len(found) > 1 and all(gap <= 0 for gap in gaps)


def _adding(collector: Collector, found: dict[int, dict[int, _Number]]) -> list[Remedy]:
    """A negative column is the downward side of the one before it. A rival is not added, and per cent needs a title."""
    plan = collector.plan
    added: list[tuple[int, int]] = []
    for i, numbers in found.items():
        if max(x.size for x in numbers.values()) > 0:
            added.append((i, i))
        elif added and added[-1] == (i - 1, i - 1):
            added[-1] = (i - 1, i)
        elif any(row.cell(i).lstrip("-−") != row.cell(i - 1).lstrip("+") for row in collector.table.live_rows()):
            return []
    if not added or any(plan.unused[i] in (Hint.RIVAL, Hint.PART) for i in found):
        return []
    in_use = [] if plan.options.error_columns else [(error.plus, error.minus) for error in plan.errors]
    return [naming(collector.table, in_use + added)]


def check_marks(collector: Collector, rows: list[Row]) -> Iterator[Caution]:
    """`rows` are those of one quantity that are counted."""
    table = collector.table
    for i, hint in collector.plan.unused.items():
        times = Counter(row.cell(i) for row in rows)
        if len(times) < 2:
            continue
        marks = {cell for cell in times if _FAILED.search(cell)}
        if fine := {cell for cell in times if _FINE.fullmatch(cell)}:
            marks = times.keys() - fine - MISSING
        elif hint in (Hint.PASSED, Hint.FAILED):
            marks = {cell for cell in times.keys() - MISSING if (cell.lower() in NO) == (hint is Hint.PASSED)}
        marked = [row for row in rows if row.cell(i) in marks]
        if 0 < len(marked) < len(rows):
            yield Caution(
                f"{table.name}, {table.column_word} {i + 1}: {quote(marked[0].cell(i))} under {table.column_name(i)} "
                f"may mark a limit or a failed result, but the row is counted: {table.row_word} "
                f"{listing(row.line for row in marked)}. --where leaves such rows out.",
                *collector.leaving_out(marked, [i]),
            )
