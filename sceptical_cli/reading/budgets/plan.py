"""Decide which column of a budget is what, and gather all that is stated of its correlations."""

from __future__ import annotations

from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.question.source_names import Name, matching, split_option
from sceptical_cli.reading.budgets.meaning import with_meanings
from sceptical_cli.reading.budgets.pairs import Pairs
from sceptical_cli.reading.budgets.rho_rows import RhoRow, check_fit
from sceptical_cli.reading.budgets.sources import choose_sources, holds_numbers, is_whole, pair_sides
from sceptical_cli.reading.budgets.sums import without_sums
from sceptical_cli.reading.cells.appearance import are_years, rough_numbers
from sceptical_cli.reading.cells.units import RELATIVE, same_unit
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns import warning_signs
from sceptical_cli.reading.columns.choice import choose_dof, choose_label, find_column
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import Term, interpret
from sceptical_cli.reading.columns.hints import with_samples
from sceptical_cli.reading.columns.include_flags import find_flags, flag_of
from sceptical_cli.reading.columns.pairing import Pairing
from sceptical_cli.reading.columns.plan import Plan, check_doubts, make_plan, named_sides, refuse_two_roles
from sceptical_cli.reading.columns.titles import Role
from sceptical_cli.reading.rows.parsing import RowReader
from sceptical_cli.reading.table import Table, listing, quote

_ALWAYS_A_SOURCE = v.STATISTICAL | v.SYSTEMATIC


class Stated(NamedTuple):
    """Besides --shared, which is among the options."""

    rows: list[RhoRow]
    pairs: Pairs | None
    others: list[Column]  # those that are no sources: one may name the groups
    every_column: bool  # False with --shared or --doubt alone, where only the usual titles are components


def plan_budget(
    table: Table, options: ReadOptions, group: str | None, option: str, named: dict[int, str], pairs: Pairs | None
) -> tuple[Plan, Stated | None]:
    """`named` are the lines of correlations, which are taken out of the table unless --exclude names them."""
    excluded = {label.strip() for label in options.exclude}
    rows = [RhoRow(row, named[row.line]) for row in table.rows if row.line in named and excluded.isdisjoint(row.cells)]
    if rows and option == "--by":
        raise UserError(
            f"{table.place(rows[0].row)}: {quote(rows[0].name)} is a row of correlations, which belongs to one "
            "quantity. With --by, remove it, and give --budget and --shared SOURCE=RHO."
        )
    lines = {one.row.line for one in rows}
    table.rows = [row for row in table.rows if row.line not in lines]
    if not (rows or options.budget or pairs is not None):
        return make_plan(table, options, group, option), Stated([], None, [], False) if options.sources else None

    columns = [Column(table, index) for index in range(table.width)]
    names = [Name(column.name, (column.title.name, str(column.index + 1))) for column in columns]
    wanted = {split_option(text, names)[0] for text in options.sources}
    wanted |= {pair.source for pair in (pairs.rows if pairs else ())}
    claimed = {columns[k] for name in wanted for k in matching(name, names)}
    claimed |= {column for column in columns if any(one.correlates(column) for one in rows)}
    plan = _plan(table, columns, claimed, options, group, option)
    terms = plan.budgets[0] if plan.budgets else ()
    check_fit(table, rows, plan.value, terms)
    used = {plan.value, *(column for term in terms for column in term.columns)}
    return plan, Stated(rows, pairs, [column for column in columns if column not in used], True)


def _plan(
    table: Table, columns: list[Column], claimed: set[Column], options: ReadOptions, group: str | None, option: str
) -> Plan:
    def named(name: str | None, option: str) -> Column | None:
        return None if name is None else find_column(table, columns, name, option)

    value, label, grouping = named(options.value, "--value"), named(options.label, "--label"), named(group, option)
    include = named(None if options.include == "all" else options.include, "--include")
    chosen = [find_column(table, columns, name, "--uncertainty") for name in options.uncertainty]
    terms = named_sides(table, columns, options)
    taken = chosen + [column for term in terms for column in term.columns]
    refuse_two_roles(table, taken, value, grouping)
    free = [column for column in columns if column not in (value, label, grouping, include, *taken)]
    answers = [column for column in free if not column.numeric or set(rough_numbers(column.filled)) <= {0, 1}]
    answers = [column for column in answers if not column.numeric or column.title.has(v.INCLUDE | v.EXCLUDE | v.FLAG)]
    flags = [flag_of(include)] if include else [] if options.include else find_flags(table, answers)
    if value is None:
        warning_signs.refuse_transposed(table)
    value = value or _choose_value(table, [c for c in free if c not in answers] + [c for c in chosen if c.has_errors])
    free = [column for column in free if column is not value]
    if not chosen:
        _refuse_sources_before(table, [column for column in free if column.index < value.index], claimed, value)
        after = [column for column in free if column.index > value.index and not (column.numeric and column in answers)]
        chosen = choose_sources(value, after, claimed, options)
    terms = sorted(terms + pair_sides([c for c in chosen if c is not value]), key=lambda term: term.plus.index)
    if not (terms or value.has_errors):
        raise UserError(
            f"{table.place(table.header)}: no column of numbers follows the values in {value}. "
            "Put the sources after them, or name the values with --value."
        )
    stat_column = any(term.plus.title.has(v.STATISTICAL) for term in terms)
    terms = with_meanings(terms, value, options)
    _refuse_mixed_units(table, terms)
    spare = [column for column in free if column not in chosen and all(column is not f.column for f in flags)]
    warning_signs.check_row_scales(table, spare, grouped=option == "--by")
    inline = interpret(Term(value, value), value, [], options)
    check_doubts(table, spare, value, terms or [inline], options)
    dof = choose_dof(spare, value, Pairing([value, *spare], value))
    label = label or _choose_label([column for column in spare if column is not dof])
    label = label or (grouping if option == "--group" and grouping and grouping.role is Role.LABEL else None)
    if unused := [column for column in spare if column.numeric and column not in (label, dof) and column.title.words]:
        table.notes.append(f"Columns of numbers that are not taken for sources: {listing(unused)}.")
    units = [column for column in (*spare, grouping) if column and column.role is Role.UNIT]
    limits = [column for column in spare if column.role is Role.LIMIT]
    adds = bool(options.uncertainty) or not stat_column
    plan = Plan(value, inline, [tuple(terms)] * bool(terms), adds, label, grouping, units, limits, flags, dof, True)
    if len(terms) > 1 and not options.uncertainty:
        plan = plan._replace(budgets=[tuple(without_sums(plan, RowReader(table, plan, options), claimed))])
    return plan


def _choose_value(table: Table, free: list[Column]) -> Column:
    """The first column of numbers that may be it, unless a later one may be it too."""
    numeric = [column for column in free if column.numeric and not column.is_index and not are_years(column.filled)]
    possible = [c for c in numeric if c.role in (Role.VALUE, Role.UNKNOWN) or c.has_errors]
    if not possible:
        possible = [column for column in free if column.numeric and column.role is Role.VALUE]
    if not possible:
        raise UserError(
            f"{table.place(table.header)}: no column of values was found among {with_samples(free)}. "
            "Name it with --value."
        )
    first = possible[0]
    titled = [column for column in possible if column.is_plain_value or column.has_errors]
    if first in titled:
        return first
    errors = [column.index for column in numeric if column.role is Role.UNCERTAINTY and column.index > first.index]
    if len(titled) == 1 and titled[0].index < min(errors, default=table.width) and titled[0] is not numeric[-1]:
        return titled[0]
    before = [c for c in numeric if c.index < first.index and c.role is not Role.LABEL and not is_whole(c)]
    rivals = [c for c in possible[1:] if c.index < min(errors, default=table.width) and _is_rival(c, first, numeric)]
    if before or rivals or titled:
        doubtful = sorted({first, *before, *rivals, *titled}, key=lambda column: column.index)
        raise UserError(
            f"{table.place(table.header)}: any of these columns may hold the values: {with_samples(doubtful)}. "
            "Choose with --value; the sources are the columns after it."
        )
    return first


def _is_rival(column: Column, first: Column, numeric: list[Column]) -> bool:
    """As the mass is in energy, mass, stat, JES: it stands just before "stat", or dwarfs all that follow."""
    later = [other for other in numeric if other.index > column.index]
    if not later:
        return False
    sizes, values = ([abs(x) for x in rough_numbers(one.filled)] for one in (column, first))
    largest = max((abs(x) for other in later for x in rough_numbers(other.filled)), default=0)
    if column is numeric[numeric.index(first) + 1]:
        settings = is_whole(first) and not is_whole(column) and (len(set(values)) < len(values) or max(values) < 20)
        if settings or later[0].title.has(v.STATISTICAL):
            return True
    return bool(sizes) and min(sizes) > 5 * largest


def _refuse_sources_before(table: Table, before: list[Column], claimed: set[Column], value: Column) -> None:
    for column in before:
        if holds_numbers(column) and (column in claimed or column.title.has(_ALWAYS_A_SOURCE | v.UNCERTAINTY)):
            raise UserError(
                f"{table.place(table.header, column.index)}: this seems to be a source, but stands before the values "
                f"in {value}. Move it after them, or name each source with --uncertainty."
            )


def _refuse_mixed_units(table: Table, terms: list[Term]) -> None:
    """Each has been held to the unit of the values, if they state one."""
    stated = [t.plus for t in terms if t.form == "absolute" and t.plus.title.unit and t.plus.title.unit not in RELATIVE]
    for column in stated[1:]:
        if not same_unit(column.title.unit or "", stated[0].title.unit or ""):
            raise UserError(
                f"{table.place(table.header, column.index)}: its unit is not that of {quote(stated[0].name)}. "
                "Convert the columns to one unit."
            )


def _choose_label(spare: list[Column]) -> Column | None:
    """Where one column names groups and another the results, the latter."""
    usual = choose_label(spare)
    if usual and len(set(usual.sample)) < len(usual.sample):
        return choose_label([c for c in spare if len(set(c.sample)) == len(usual.sample) == len(c.sample)]) or usual
    return usual
