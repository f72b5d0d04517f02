"""What a refusal says about columns. It proposes a remedy only where the numbers point to it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice, pairwise
from statistics import median

from sceptical_cli.reading.cells.appearance import are_row_numbers, are_years, rough_numbers
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.pairing import Pairing
from sceptical_cli.reading.guess.titles import Role
from sceptical_cli.reading.objections import NoReading, Remedy, factors
from sceptical_cli.reading.table import SAMPLE, Table, shorten

_MOST = 30


def with_samples(columns: Iterable[Column]) -> str:
    """Each as an option would name it, with its first cell: mass (493.6), "error (MeV)" (0.04), 4 (12)."""
    texts = []
    for column in islice(columns, _MOST + 1):
        title = column.table.title(column.index)
        repeated = f" {title}" if column.key.isdigit() and 0 < len(title) <= 40 else ""
        texts.append(f"{column.key}{repeated} ({shorten(column.filled[0], 20) if column.filled else 'empty'})")
    return ", ".join(texts[:_MOST]) + (" and more" if len(texts) > _MOST else "")


def no_value(table: Table, free: list[Column]) -> NoReading:
    return NoReading(
        f"{table.place(table.header)}: no column of values was found among {with_samples(free)}. Name it with --value.",
        *(
            {"value": column.option}
            for column, after in pairwise(free)
            if after.role is Role.UNCERTAINTY or likely_errors(column, free)
        ),
    )


def several_values(table: Table, candidates: Iterable[Column], advice: str) -> NoReading:
    columns = sorted(candidates, key=lambda column: column.index)
    likely = [column for column in columns if len(set(column.filled)) > 1 and not are_years(column.filled)]
    for column in likely:
        for error in likely_errors(column, likely) if "--uncertainty" in advice else ():
            likely.remove(error)
    return NoReading(
        f"{table.place(table.header)}: any of these columns may hold the values: {with_samples(columns)}. "
        f"Choose with --value{advice}",
        *({"value": column.option} for column in likely),
    )


def numbers_of(*columns: Column) -> list[list[float]]:
    """The first rows that have a plain number in each of these columns."""
    found = (rough_numbers([row.cell(c.index) for c in columns]) for row in columns[0].table.live_rows(SAMPLE))
    return [numbers for numbers in found if len(numbers) == len(columns)]


def interval_around(value: Column, others: list[Column]) -> tuple[Column, Column] | None:
    """The one pair of neighbours that lie on either side of every value, and about equally far."""
    found = []
    for pair in pairwise(others[:_MOST]):
        for low, high in (pair, pair[::-1]) if all(column.role is not Role.UNCERTAINTY for column in pair) else ():
            rows = numbers_of(low, value, high)
            if len(rows) > 1 and all(a < x < b for a, x, b in rows) and _is_centred(rows):
                found.append((low, high))
    return found[0] if len(found) == 1 else None


def _is_centred(rows: list[list[float]]) -> bool:
    """On a linear scale, or on a logarithmic one, as an odds ratio is."""
    scales = [rows, [[*map(math.log, row)] for row in rows]] if min(map(min, rows)) > 0 else [rows]
    return any(2 * sum(0.4 * (b - a) < x - a < 0.6 * (b - a) for a, x, b in scale) > len(rows) for scale in scales)


def missing_uncertainty(value: Column, others: list[Column], pairing: Pairing) -> NoReading:
    nearest = min(pairing.errors, key=lambda error: abs(error.index - value.index), default=None)
    whose = f" ({nearest} seems to belong to {pairing.owner(nearest)})" if nearest else ""
    advice, unclaimed = "Choose", [column for column in others if column not in pairing.errors + pairing.owners()]
    if ends := interval_around(value, others):
        low, high = (column.key for column in ends)
        advice = (
            f"{low} and {high} lie on either side of it: if they are the bounds of an interval, give "
            f"--interval {low} {high} (with --coverage-factor: 1.96 for 95%, 1 for ±1σ). Else choose"
        )
    return NoReading(
        f"{value.table.place(value.table.header)}: no column is clearly the uncertainty of {value}{whose}. "
        f"{advice} with --uncertainty among: {with_samples(others)}.",
        *choices_of_error(value, unclaimed),
    )


def as_interval(low: Column, high: Column) -> list[Remedy]:
    return [{"interval": [low.option, high.option]} | k for k in factors(high.text.replace("97.5", "95"), "1.96", "1")]


def choices_of_error(value: Column, others: list[Column]) -> list[Remedy]:
    """An interval around the value; or each column that may be the uncertainty, and then all of them added."""
    ends = interval_around(value, [column for column in others if column is not value])
    if ends and max(ends[0].sizes) > min(value.sizes) / 4:  # a far smaller number is sooner an uncertainty
        return as_interval(*ends)
    names = [column.option for column in likely_errors(value, others)]
    return [{"uncertainty": some} for some in [[name] for name in names[:2]] + [names] * (len(names) > 1)]


def likely_errors(value: Column, others: list[Column]) -> list[Column]:
    """The run of columns after the value whose numbers could be its uncertainties, whatever their titles."""
    values, found = value.numbers, list[Column]()
    if not any(values) or are_years(value.filled) or are_row_numbers(value.sample):
        return []
    spread = max(values) - min(values)
    for column in (column for column in others if column.index > value.index and column.numbers):
        sizes = column.numbers
        fits = spread / 300 < median(sizes) < max(5 * spread, median(value.sizes) / 2) and min(sizes) >= 0
        if (
            not fits
            or are_years(column.filled)
            or column.role is Role.OTHER
            or column.index > value.index + len(found) + 1
        ):
            break
        found.append(column)
    return found
