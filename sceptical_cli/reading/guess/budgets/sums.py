"""Columns of a budget that only add up other columns, and would count them twice."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from decimal import Decimal

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.reading.apply.row import RowReader
from sceptical_cli.reading.cells.numbers import last_place
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import SAMPLE, listing

_TOTAL = v.TOTAL | {"sum", "subtotal", "quadrature", "rss"}
_WHOLE = v.UNCERTAINTY | v.STANDARD | v.SYMBOLS | v.FILLER | v.RELATIVE | v.EXPANDED | {*v.SIDES, *v.ENDS}
_CHANCE_OF_ALL, _CHANCE_OF_SOME = 1e-2, 1e-5  # below these, agreement under an unknown title is no accident
_MOST_COLUMNS = 200  # searched for sums under any title


def without_sums(plan: Plan, value: Column, terms: list[Term], claimed: Collection[int]) -> list[Term]:
    """Leave out a sum that is titled as one. Refuse a sum that is not, and a total that is no sum.

    This takes the sizes of the sources, so some rows are read by the plan as it stands.
    """
    table = value.table
    if len(terms) < 2 or plan.options.uncertainty:
        return terms
    sizes, digits = _sizes(RowReader(table, plan), len(terms))
    kept = list(range(len(terms)))
    if not len(sizes):
        return terms
    for k in np.argsort(-sizes.sum(0), kind="stable").tolist():  # a total before its subtotals
        column = terms[k].plus
        words = set(column.title.words) - _WHOLE - set(value.title.words)
        is_total = bool(words & _TOTAL)
        titled = is_total or words <= v.SYSTEMATIC
        if not titled and (column.index in claimed or len(terms) > _MOST_COLUMNS):
            continue
        others = [i for i in kept if i != k]
        summed = None
        for members in _candidates(k, others, terms):
            chance = _chance(sizes, digits, k, members, loose=is_total)
            limit = _CHANCE_OF_ALL if members == others else _CHANCE_OF_SOME
            if chance is not None and (is_total or chance < (0.2 if titled else limit)):
                summed = listing(terms[i].plus for i in members)
                break
        place = column.place
        if summed and titled:
            kept.remove(k)
            table.notes.append(f"The column {column} is not a source: it is the sum in quadrature of {summed}.")
        elif summed:
            raise UserError(
                f'{place}: this is the sum in quadrature of {summed}, which would count twice. Put "total" in its '
                f"title; or, if it is a source of its own, give it a correlation, as in --shared {column.key}=0."
            )
        elif is_total and column.index not in claimed and any(_may_hold(words - _TOTAL, terms[i]) for i in others):
            raise UserError(
                f"{place}: this seems to be a total, but is not the sum in quadrature of the other columns. Correct or "
                f"remove it; or, if it is a source of its own, give it a correlation, as in --shared {column.key}=0."
            )
    return [terms[k] for k in kept]


def _sizes(reader: RowReader, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Of the first readable rows that differ: each term's size, and half a unit of its last digit."""
    rows: dict[tuple[Decimal, ...], None] = {}
    for row in reader.table.live_rows(SAMPLE):
        with suppress(UserError):  # it is refused, or left out, when the rows are read
            terms = reader.components(row)[1]
            rows[tuple(max(map(Decimal.copy_abs, sides or [Decimal(0)])) for sides in terms)] = None
    sizes = np.array([[float(size) for size in row] for row in rows]).reshape(-1, width)
    digits = np.array([[0.5 * 10.0 ** min(last_place(size), 0) if size else 0 for size in row] for row in rows])
    return sizes, digits


def _candidates(k: int, others: list[int], terms: list[Term]) -> Iterator[list[int]]:
    """All other columns; those that are not statistical or sums; and each run that ends or starts beside column k."""
    yield others
    plain = [i for i in others if not terms[i].plus.title.has(_TOTAL | v.SYSTEMATIC)]
    yield plain
    yield [i for i in plain if not terms[i].plus.title.has(v.STATISTICAL)]
    yield [i for i in others if terms[i].plus.title.has(_TOTAL | v.SYSTEMATIC | v.STATISTICAL)]
    for pool in (others, plain):
        before, after = [i for i in pool if i < k], [i for i in pool if i > k]
        yield from (before[start:] for start in range(len(before)))
        yield from (after[:end] for end in range(len(after), 0, -1))


def _chance(sizes: np.ndarray, digits: np.ndarray, k: int, members: list[int], loose: bool) -> float | None:
    """Roughly how likely it is that column k is so near the members' sum by accident. None if it is not near it."""
    if len(members) < 2:
        return None
    scale = np.maximum(sizes.max(1), np.finfo(float).tiny)[:, None]
    sizes, digits = sizes / scale, digits / scale
    own, parts = sizes[:, k], sizes[:, members]
    total = np.linalg.norm(parts, axis=1)
    rounding = digits[:, k] + np.linalg.norm(parts * digits[:, members], axis=1) / np.maximum(total, 1e-300)
    slack = np.clip(rounding, (0.05 if loose else 0.01) * total, (0.3 if loose else 0.1) * total)
    filled = own > 0 if loose else (own > 0) | (total > 0)
    if not filled.any() or (np.abs(own - total) > slack)[filled].any():
        return None
    telling = filled & (total - parts.max(1) > slack)  # a copy of one column shows nothing
    return float(np.prod(2 * slack[telling] / total[telling]))


def _may_hold(subject: set[str], other: Term) -> bool:
    """Whether a total of this subject may include the other column: "total syst" does not include "stat"."""
    title = other.plus.title
    if subject and subject <= v.SYSTEMATIC:
        return not title.has(v.STATISTICAL)
    return all(word in title.name.lower() for word in subject)
