"""What a refusal says about columns. It spells out an option only where the table points to it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice, pairwise

from sceptical_cli.reading.cells.appearance import rough_numbers
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.titles import Role
from sceptical_cli.reading.table import SAMPLE, NoReadingError, Table, shorten

_MOST = 30


def with_samples(columns: Iterable[Column]) -> str:
    """Each as an option would name it, with its first cell: mass (493.6), "error (MeV)" (0.04), 4 (12)."""
    texts = []
    for column in islice(columns, _MOST + 1):
        title = column.table.title(column.index)
        repeated = f" {title}" if column.key.isdigit() and title and not column.is_prose else ""
        texts.append(f"{column.key}{repeated} ({shorten(column.filled[0], 20) if column.filled else 'empty'})")
    return ", ".join(texts[:_MOST]) + (" and more" if len(texts) > _MOST else "")


def no_value(table: Table, free: list[Column]) -> NoReadingError:
    return NoReadingError(
        f"{table.place(table.header)}: no column of values was found among {with_samples(free)}. Name it with --value."
    )


def several_values(table: Table, candidates: Iterable[Column], advice: str) -> NoReadingError:
    columns = with_samples(sorted(candidates, key=lambda column: column.index))
    return NoReadingError(
        f"{table.place(table.header)}: any of these columns may hold the values: {columns}. Choose with --value{advice}"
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


def missing_uncertainty(value: Column, others: list[Column]) -> str:
    if ends := interval_around(value, others):
        low, high = (column.key for column in ends)
        return (
            f"{low} and {high} lie on either side of it: if they are the bounds of an interval, give "
            f"--interval {low} {high} (with --coverage-factor: 1.96 for 95%, 1 for ±1σ). "
            f"Else choose with --uncertainty among: {with_samples(others)}."
        )
    return f"Choose with --uncertainty among: {with_samples(others)}."
