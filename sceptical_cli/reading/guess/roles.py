"""Give the columns their roles: first those that options name, then the marks, the value and its uncertainties."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import are_row_numbers
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.budgets import sources
from sceptical_cli.reading.guess.budgets.source_meaning import with_meanings
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns import ratios, warning_signs
from sceptical_cli.reading.guess.columns.choice import choose_value, find_column
from sceptical_cli.reading.guess.columns.error_meaning import (
    Term,
    heed_titles,
    interpret,
    interpret_inline,
    refuse_intervals_in_cells,
)
from sceptical_cli.reading.guess.columns.headerless import assign_roles
from sceptical_cli.reading.guess.columns.hints import missing_uncertainty
from sceptical_cli.reading.guess.columns.marks import find_flags, is_binary, marks_limits
from sceptical_cli.reading.guess.columns.pairing import Pairing
from sceptical_cli.reading.guess.columns.subjects import describe_columns
from sceptical_cli.reading.guess.columns.uncertainties import Whole, find_wholes, pair_up
from sceptical_cli.reading.guess.titles import Role
from sceptical_cli.reading.objections import NoReading
from sceptical_cli.reading.plan import Grouping
from sceptical_cli.reading.table import Table


@dataclass
class Roles:
    columns: list[Column]
    options: ReadOptions
    value: Column
    inline: Term
    wholes: list[Whole]
    pairing: Pairing
    label: Column | None  # as --label names it
    groups: list[Column]
    flags: list[Column]
    limits: list[Column]  # of any quantity
    fixed: list[Column]  # by --where
    free: list[Column]

    @property
    def terms(self) -> list[Term]:
        return [term for whole in self.wholes for term in whole]


def find_roles(
    table: Table, options: ReadOptions, grouping: Grouping, claimed: Collection[int] | None, where: Collection[int]
) -> Roles:
    """`claimed` makes the table a budget, whose titles are only names: it holds the columns given a correlation."""
    is_budget = claimed is not None
    columns = [Column(table, index) for index in range(table.width)] if is_budget else describe_columns(table)

    def named(option: str, *names: str | None) -> list[Column]:
        return [find_column(table, columns, name, option) for name in names if name is not None]

    given, label, groups = (
        named("--value", options.value),
        named("--label", options.label),
        named(grouping.option, *grouping.names),
    )
    include, chosen = (
        named("--include", None if options.include == "all" else options.include),
        named("--uncertainty", *options.uncertainty),
    )
    sides = list(map(Term, named("--plus", *options.plus), named("--minus", *options.minus)))
    if ends := named("--interval", *options.interval):
        sides.append(Term(ends[1], ends[0], "ends"))
    taken = chosen + [column for term in sides for column in term.columns]
    _refuse_two_roles(table, taken, given, groups)
    free = [column for column in columns if column not in (*given, *label, *include, *groups, *taken)]
    fixed = [
        c
        for c in free
        if c.index in where and c.role not in (Role.UNIT, Role.COVERAGE_FACTOR, Role.LEVEL, Role.UNCERTAINTY)
    ]
    limits = [column for column in free if column.index not in (claimed or ()) and marks_limits(column)]
    flags, free = _take_flags(table, [column for column in free if column not in fixed + limits], options, is_budget)

    value = given[0] if given else _find_value(table, free, taken, is_budget)
    if given and table.header is None and not is_budget:
        assign_roles(table, free, value, bool(taken))
    free = [column for column in free if column is not value]
    refuse_intervals_in_cells(value)
    ratios.check_titles(value, free, taken, options)
    factors: list[Column] = []
    if claimed is not None:
        chosen = chosen or sources.choose_sources(value, free, {columns[k] for k in claimed}, options)
        pairing = Pairing(
            [value, *(column for column in free if column not in chosen and not column.is_quantity)], value
        )
        wholes = _sources(value, sides + sources.pair_sides([c for c in chosen if c is not value]), options)
    else:
        pairing = Pairing(sorted({value, *free, *taken}, key=lambda column: column.index), value, taken)
        factors, wholes = _uncertainties(free, value, pair_up(chosen, named=True) + sides, pairing, options)
    wholes = [heed_titles(whole, value, options) for whole in wholes]
    terms = [term for whole in wholes for term in whole]
    inline = interpret_inline(value, terms, factors, pairing.errors, options)
    in_use = {column for term in (*terms, inline) for column in (*term.columns, term.factor)}
    free = [column for column in free if column not in in_use]
    return Roles(
        columns,
        options,
        value,
        inline,
        wholes,
        pairing,
        next(iter(label), None),
        groups,
        include + flags,
        limits,
        fixed,
        free,
    )


def _refuse_two_roles(table: Table, errors: list[Column], value: list[Column], groups: list[Column]) -> None:
    twice = [column for column in errors if errors.count(column) > 1 or (column in value and not column.has_errors)]
    for column in twice + [column for column in value if column in groups]:
        raise UserError(f"{table.name}: the options name the column {column} twice. Give it one role.")


def _take_flags(
    table: Table, free: list[Column], options: ReadOptions, is_budget: bool
) -> tuple[list[Column], list[Column]]:
    """The flags, and the columns that remain. In a budget, a column of numbers needs both the title and the cells."""
    titled = [column for column in free if column.title.has(v.INCLUDE | v.EXCLUDE | v.FLAG)]
    if is_budget:
        aside = [column for column in titled if is_binary(column)]
    else:
        aside = [column for column in titled if options.include is not None and column.role is Role.UNKNOWN]
    possible = [column for column in free if not (is_budget and column.numeric) or column in aside]
    flags = [] if options.include else find_flags(table, possible)
    return flags, [column for column in free if column not in aside + flags]


def _find_value(table: Table, free: list[Column], taken: list[Column], is_budget: bool) -> Column:
    warning_signs.refuse_transposed(table)
    candidates = free + [column for column in taken if column.has_errors]
    if is_budget:
        return sources.first_value(table, candidates)
    if table.header is None:
        assign_roles(table, free, None, bool(taken))
    errors = taken or [column for column in free if column.role is Role.UNCERTAINTY]
    return choose_value(table, candidates, errors, Pairing(sorted(free + taken, key=lambda c: c.index), named=taken))


def _sources(value: Column, terms: list[Term], options: ReadOptions) -> list[Whole]:
    if not (terms or value.has_errors):
        raise UserError(
            f"{value.table.place(value.table.header)}: no column of numbers follows the values in {value}. "
            "Put the sources after them, or name the values with --value."
        )
    return [tuple(with_meanings(sorted(terms, key=lambda term: term.plus.index), value, options))] if terms else []


def _uncertainties(
    free: list[Column], value: Column, named: list[Term], pairing: Pairing, options: ReadOptions
) -> tuple[list[Column], list[Whole]]:
    """The columns of coverage factors, and each way in which the table gives the whole uncertainty."""
    if named:
        wholes = [whole] if (whole := tuple(term for term in named if term.plus is not value)) else []
    else:
        wholes = find_wholes(value.table, free, value, pairing, options)
        _refuse_unnamed_numbers(value.table, free, value, pairing)
        others = [column for column in free if column.numeric and column.role is not Role.LABEL]
        if others and not (wholes or value.has_errors):  # with no other numbers, the rows report what is wrong
            raise missing_uncertainty(value, others, pairing)
    factors = [
        c for c in free if c.role is Role.COVERAGE_FACTOR and c.sample and (c.index or not are_row_numbers(c.sample))
    ]
    has_expanded = any(column.role is Role.UNCERTAINTY and column.title.expanded for column in free)
    if has_expanded and not any(term.plus.title.expanded for whole in wholes for term in whole):
        factors = []  # they belong to an uncertainty that is not used
    elif len(factors) > 1:
        factors = pairing.companions(value, factors, frozenset({"k"})) or factors
    return factors, [tuple(interpret(term, value, factors, options) for term in whole) for whole in wholes]


def _refuse_unnamed_numbers(table: Table, free: list[Column], value: Column, pairing: Pairing) -> None:
    """They may be the value's, or show that the cells have shifted; but not beyond another quantity and its error."""
    later = [other.index for other in pairing.owners() if other.index > value.index and table.title(other.index)]
    end = later[0] if later and not all(map(str.isdigit, value.filled)) else table.width
    for column in free:
        unnamed = table.header and not table.title(column.index) and column.role is Role.UNKNOWN
        if unnamed and value.index < column.index < end and column.numeric:
            raise NoReading(
                f"{column.place}: this column holds numbers but has no title. Give it one, "
                "or name the columns to use with --value and --uncertainty."
            )
