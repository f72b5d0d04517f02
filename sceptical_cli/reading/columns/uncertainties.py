"""Choose the uncertainty columns: which are components to add, and which say the same thing twice."""

from __future__ import annotations

import math

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import rough_numbers
from sceptical_cli.reading.cells.units import RELATIVE
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import Term
from sceptical_cli.reading.columns.titles import Role
from sceptical_cli.reading.table import Table, listing, quote

Budget = tuple[Term, ...]  # terms that add in quadrature to a row's whole uncertainty

_NOT_A_NAME = v.UNCERTAINTY | v.STANDARD | v.SYMBOLS | v.RELATIVE | v.FILLER | {*v.SIDES, *v.ENDS}


def pair_up(columns: list[Column], named: bool = False) -> list[Term]:
    """Join each upward column with the downward one of the same name."""
    terms = []
    sides: dict[tuple[str, ...], list[Column]] = {}
    for column in columns:
        if column.title.side:
            sides.setdefault(_name(column), []).append(column)
        else:
            terms.append(Term(column, column))
    for group in sides.values():
        ups, downs = ([column for column in group if column.title.side == side] for side in (1, -1))
        if len(ups) == len(downs):
            terms += map(Term, ups, downs)
        elif named and len(columns) == 1:
            terms.append(Term(group[0], group[0]))
        else:
            table = group[0].table
            raise UserError(
                f"{table.place(table.header, group[0].index)}: this is one side of an error, and the other side was "
                "not found. Name both with --plus and --minus."
            )
    return sorted(terms, key=lambda term: term.plus.index)


def _name(column: Column) -> tuple[str, ...]:
    return tuple(word for word in column.title.words if word not in _NOT_A_NAME)


def find_budgets(table: Table, free: list[Column], value: Column, options: ReadOptions) -> list[Budget]:
    """Each budget gives the whole uncertainty. A row must fill one of them, or several that agree."""
    own = [column for column in free if column.subject in (None, value) and not column.has_errors]
    columns = [column for column in own if column.role is Role.UNCERTAINTY and _may_hold_numbers(column)]
    if any(column.subject is value for column in columns) and any(
        c.role is Role.UNCERTAINTY for c in set(free) - {*own}
    ):
        columns = [column for column in columns if column.subject is value or column.title.has(v.COMPONENT)]
    if not columns and not value.has_errors:
        columns = [column for column in own if column.role is Role.END and column.numeric]
    terms = pair_up(columns)
    for term in terms:
        _refuse_interval(table, term, value)
    parts = [term for term in terms if _is_component(term)]
    wholes = [term for term in terms if term not in parts]
    if parts:
        parts = _distinct(table, parts, value)
    best = min((_rank(term, value, options) for term in wholes), default=0)
    budgets: list[Budget] = [(term,) for term in wholes if _rank(term, value, options) == best]
    if parts and not (budgets and _is_stated_total(budgets[0][0]) and not _is_relative(budgets[0][0], value)):
        if len(parts) > 1:
            budgets = [(term,) for (term,) in budgets if not (_is_relative(term, value) or term.plus.title.expanded)]
        budgets.append(tuple(parts))
        if not wholes:
            _refuse_unknown_component(table, free, parts)
    if len(budgets) == 1 and len(budgets[0]) == 1:
        _refuse_sample_deviation(table, free, budgets[0][0].plus)
    return budgets


def _may_hold_numbers(column: Column) -> bool:
    """All but columns such as "error source". A mistyped column stays, so that its cells are reported."""
    if column.title.has(v.ERROR_TYPE) or not column.numeric:
        return not column.title.has(v.ERROR_TYPE | v.NEVER_VALUE | {"mail", *v.LABEL} - {"exp"})
    return True


def _is_component(term: Term) -> bool:
    title = term.plus.title
    named_pair = title.words[-1:] == ("+",) and _name(term.plus) and not title.has(v.TOTAL) and not term.plus.subject
    return title.has(v.COMPONENT) or bool(named_pair)


def _is_relative(term: Term, value: Column) -> bool:
    title = term.plus.title
    return title.has(v.RELATIVE) or (title.unit in RELATIVE and title.unit != value.title.unit)


def _is_stated_total(term: Term) -> bool:
    return term.plus.title.has(v.TOTAL) and term.plus.title.role is Role.UNCERTAINTY and bool(term.plus.sample)


def _rank(term: Term, value: Column, options: ReadOptions) -> float:
    """Of several ways to give one uncertainty the most direct is taken: the lowest rank."""
    title = term.plus.title
    if not term.plus.sample:
        return math.inf
    if options.coverage_factor not in (None, 1):
        width = 0 if title.expanded else 6  # the factor is meant for the expanded column, if there is one
    else:
        width = 0 if not title.expanded else 1 if title.sigmas else 4
    return width + 3 * _is_relative(term, value) + title.squared / 2 - _is_stated_total(term) / 4


def _distinct(table: Table, parts: list[Term], value: Column) -> list[Term]:
    """Drop stat (%) beside stat, and refuse a sum beside its own parts."""
    absolute = {_name(term.plus) for term in parts if not _is_relative(term, value)}
    parts = [term for term in parts if not (_is_relative(term, value) and _name(term.plus) in absolute)]
    for term in parts:
        name = set(_name(term.plus)) - v.TOTAL
        for other in parts:
            inside = name <= set(_name(other.plus)) or (
                term.plus.title.has(v.TOTAL) and not other.plus.title.has(v.STATISTICAL)
            )
            if other is not term and inside and (term.plus.title.has(v.TOTAL) or not table.is_hepdata):
                raise UserError(
                    f"{table.place(table.header)}: {quote(term.plus.name)} may already include "
                    f"{quote(other.plus.name)}. Name each column to add with --uncertainty."
                )
    return parts


def _refuse_interval(table: Table, term: Term, value: Column) -> None:
    if term.plus is term.minus:
        return
    columns = (term.minus.index, value.index, term.plus.index)
    rows = (rough_numbers([row.cells[i] for i in columns if i < len(row.cells)]) for row in table.rows[:100])
    triples = [numbers for numbers in rows if len(numbers) == 3]
    inside = [low <= middle <= high for low, middle, high in triples]
    if term.plus.role is Role.END:
        doubtful = any(inside) or not triples or term.plus.title.has(v.EXPANDED | {"bound", "max"})
    elif not term.plus.title.has(frozenset(v.ENDS)):  # plus and minus are sizes, unless they hug every value
        hugging = all(low < middle < high < low + abs(middle) / 4 for low, middle, high in triples)
        doubtful = hugging and bool(triples) and (term.plus.name, term.minus.name) != ("plus", "minus")
    else:
        doubtful = bool(inside) and all(inside) and any(low > 0 or high < 0 for low, _, high in triples)
    if doubtful:
        low, high = term.minus.key, term.plus.key
        raise UserError(
            f"{table.place(table.header)}: {quote(term.minus.name)} and {quote(term.plus.name)} may be the bounds of "
            f"an interval or the sizes of errors. For bounds use --interval {low} {high} (with --coverage-factor if "
            f"it is not ±1σ); for sizes use --minus {low} --plus {high}."
        )


def _refuse_unknown_component(table: Table, free: list[Column], parts: list[Term]) -> None:
    """A column of small numbers beside stat and syst is probably one more component."""
    used = [column for term in parts for column in term.columns]
    largest = max((abs(size) for column in used for size in rough_numbers(column.sample)), default=0)
    for column in free:
        if (
            column.role in (Role.UNKNOWN, Role.END)
            and column.numeric
            and any(abs(column.index - c.index) == 1 for c in used)
        ):
            sizes = rough_numbers(column.sample)
            if sizes and min(sizes) >= 0 and max(sizes) <= 10 * largest:
                raise UserError(
                    f"{table.place(table.header, column.index)}: this may be one more component of the uncertainty, "
                    f"beside {listing(used)}. Name each column to add with --uncertainty."
                )


def _refuse_sample_deviation(table: Table, free: list[Column], column: Column) -> None:
    sizes = [other for other in free if other.role is Role.OTHER and other.title.has(v.COUNT) and other.index]
    if sizes and column.title.has(v.DEVIATION) and not column.title.has(v.UNCERTAINTY | {"mean"}):
        raise UserError(
            f"{table.place(table.header, column.index)}: beside the sample size {quote(sizes[0].name)}, this may be "
            "the spread of the sample and not the uncertainty of its mean. Divide it by √n; or, to take it as it is, "
            f"use --uncertainty {column.key}."
        )
