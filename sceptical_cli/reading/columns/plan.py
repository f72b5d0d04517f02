"""Decide once for a table which column is what."""

from __future__ import annotations

from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import are_row_numbers
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns import warning_signs
from sceptical_cli.reading.columns.choice import choose_dof, choose_label, choose_value, find_column
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import Term, interpret
from sceptical_cli.reading.columns.headerless import assign_roles
from sceptical_cli.reading.columns.hints import missing_uncertainty
from sceptical_cli.reading.columns.include_flags import Flag, find_flags, flag_of
from sceptical_cli.reading.columns.pairing import Pairing
from sceptical_cli.reading.columns.subjects import describe_columns
from sceptical_cli.reading.columns.titles import Role
from sceptical_cli.reading.columns.uncertainties import Budget, find_budgets, pair_up
from sceptical_cli.reading.table import Table, listing

_MOST_NAMED = 6


class Plan(NamedTuple):
    value: Column
    inline: Term  # how to take errors written in the value's cell
    budgets: list[Budget]
    adds_to_inline: bool  # whether the columns add to such errors, or repeat them
    label: Column | None
    group: Column | None
    units: list[Column]
    limits: list[Column]
    flags: list[Flag]
    dof: Column | None
    signed: bool = False  # whether a column's numbers are shifts, which may be negative

    def describe(self, *, brief: bool = False) -> str:
        """`brief` leaves out each column whose title says what it is."""
        sources = [_sum_of(budget, brief) for budget in self.budgets]
        if self.value.has_errors or not sources:
            sources.insert(0, f"in {self.inline}")
        parts = {
            "value": self.value,
            "uncertainty": (" ⊕ " if self.adds_to_inline else " or ").join(sources),
            "label": self.label,
            "dof": self.dof,
            "include": listing(flag.column for flag in self.flags),
        }
        error = self.budgets[0][0].plus if self.budgets else self.value
        evident = {
            "value": self.value.is_plain_value and self.value.title.words,
            "uncertainty": parts["uncertainty"] == error.name and error.title.has(v.UNCERTAINTY),
            "label": self.label and self.label.role is Role.LABEL and self.label.title.words,
        }
        shown = {role: column for role, column in parts.items() if column and not (brief and evident.get(role))}
        return ", ".join(f"{role}: {column}" for role, column in shown.items())

    @property
    def quantity(self) -> str | None:
        title = self.value.title
        generic = (v.VALUE | {"d", "x", "y", "i"}).issuperset(title.words) or title.role is Role.UNCERTAINTY
        return None if generic else title.name


def _sum_of(budget: Budget, brief: bool) -> str:
    texts = list(map(str, budget))
    if brief and len(texts) > _MOST_NAMED and not any(text.endswith("]") for text in texts):
        texts[2:-1] = ["…"]
    return " ⊕ ".join(texts)


def make_plan(table: Table, options: ReadOptions, group: str | None, group_option: str) -> Plan:
    columns = describe_columns(table)

    def named(name: str | None, option: str) -> Column | None:
        return None if name is None else find_column(table, columns, name, option)

    value, label = named(options.value, "--value"), named(options.label, "--label")
    grouping, include = (
        named(group, group_option),
        named(None if options.include == "all" else options.include, "--include"),
    )
    terms = pair_up([find_column(table, columns, name, "--uncertainty") for name in options.uncertainty], named=True)
    terms += named_sides(table, columns, options)
    taken = [column for term in terms for column in term.columns]
    refuse_two_roles(table, taken, value, grouping)
    free = [column for column in columns if column not in (value, label, grouping, include, *taken)]
    flags = [flag_of(include)] if include else [] if options.include else find_flags(table, free)
    free = [column for column in free if not _is_flag(column, flags, options)]

    if value is None:
        warning_signs.refuse_transposed(table)
    if table.header is None:
        assign_roles(table, free, value, bool(terms))
    errors = taken or [column for column in free if column.role is Role.UNCERTAINTY]
    in_play = sorted({*free, *taken, *filter(None, [value])}, key=lambda column: column.index)
    if value is None:
        candidates = free + [column for column in taken if column.has_errors]
        value = choose_value(table, candidates, errors, Pairing(in_play, named=taken))
    pairing = Pairing(in_play, value, taken)
    free = [column for column in free if column is not value]
    warning_signs.check_row_scales(table, free, grouped=group_option == "--by")
    inline, budgets = _choose_uncertainty(table, free, value, terms, pairing, options)
    used = [term for budget in budgets for term in budget]
    adds = bool(terms) or all(t.plus.title.has(v.COMPONENT) and not t.plus.title.has(v.STATISTICAL) for t in used)

    spare = [column for column in free if not any(column in (*term.columns, term.factor) for term in [*used, inline])]
    dof = choose_dof(spare, value, pairing)
    spare = [column for column in spare if column is not dof]
    label = label or choose_label(spare)
    if label is None and group_option == "--group" and grouping and grouping.role is Role.LABEL:
        label = grouping
    _note_unused(table, [column for column in spare if column is not label])
    units = _unit_columns(free, value, pairing) + ([grouping] if grouping and grouping.role is Role.UNIT else [])
    limits = [c for c in free if c.role is Role.LIMIT and (not c.numeric or {"0", "1"}.issuperset(c.sample))]
    return Plan(value, inline, budgets, adds, label, grouping, units, limits, flags, dof, bool(options.sources))


def refuse_two_roles(table: Table, errors: list[Column], value: Column | None, grouping: Column | None) -> None:
    twice = [column for column in errors if errors.count(column) > 1 or (column is value and not column.has_errors)]
    if twice or (value and value is grouping):
        raise UserError(
            f"{table.name}: the options name the column {twice[0] if twice else value} twice. Give it one role."
        )


def _unit_columns(free: list[Column], value: Column, pairing: Pairing) -> list[Column]:
    units = [column for column in free if column.role is Role.UNIT]
    if len(units) == 1 and not units[0].stem(v.UNIT) and len(set(units[0].filled)) > 1:
        return units  # wherever it stands, it may be for the whole row, and units must never be mixed
    return pairing.companions(value, units, v.UNIT)


def _is_flag(column: Column, flags: list[Flag], options: ReadOptions) -> bool:
    overruled = options.include is not None and column.title.has(v.INCLUDE | v.EXCLUDE | v.FLAG)
    return (overruled and column.role is Role.UNKNOWN) or any(column is flag.column for flag in flags)


def _choose_uncertainty(
    table: Table, free: list[Column], value: Column, named: list[Term], pairing: Pairing, options: ReadOptions
) -> tuple[Term, list[Budget]]:
    if named:
        budgets = [budget] if (budget := tuple(term for term in named if term.plus is not value)) else []
    else:
        budgets = find_budgets(table, free, value, pairing, options)
        _refuse_unnamed_numbers(table, free, value, pairing)
        if not budgets:
            _refuse_missing_uncertainty(table, free, value, pairing)
    factors = _factor_columns(free, [term for budget in budgets for term in budget])
    if len(factors) > 1:
        factors = pairing.companions(value, factors, frozenset({"k"})) or factors
    budgets = [tuple(interpret(term, value, factors, options) for term in budget) for budget in budgets]
    used = [term for budget in budgets for term in budget]
    if value.has_errors or not used:
        inline = interpret(Term(value, value), value, factors, options)
    else:
        inline = Term(value, value, factor=used[0].factor)
    check_doubts(table, free, value, used or [inline], options)
    return inline, budgets


def _factor_columns(free: list[Column], terms: list[Term]) -> list[Column]:
    """Columns of coverage factors, unless they belong to an expanded uncertainty that is not used."""
    expanded = any(column.role is Role.UNCERTAINTY and column.title.expanded for column in free)
    if expanded and not any(term.plus.title.expanded for term in terms):
        return []
    factors = [column for column in free if column.role is Role.COVERAGE_FACTOR and column.sample]
    return [column for column in factors if column.index or not are_row_numbers(column.sample)]


def _note_unused(table: Table, spare: list[Column]) -> None:
    roles = (Role.UNCERTAINTY, Role.VALUE, Role.UNKNOWN)
    if unused := [column for column in spare if column.role in roles and column.title.words and column.numeric]:
        table.notes.append(f"Columns of numbers that were not used: {listing(unused)}.")


def named_sides(table: Table, columns: list[Column], options: ReadOptions) -> list[Term]:
    terms = []
    for plus, minus in zip(options.plus, options.minus, strict=True):
        terms.append(Term(find_column(table, columns, plus, "--plus"), find_column(table, columns, minus, "--minus")))
    if options.interval:
        low, high = (find_column(table, columns, name, "--interval") for name in options.interval)
        terms.append(Term(high, low, "ends"))
    return terms


def _refuse_unnamed_numbers(table: Table, free: list[Column], value: Column, pairing: Pairing) -> None:
    """They may be the value's, or show that the cells have shifted; but not beyond another quantity and its error."""
    later = [other.index for other in pairing.owners() if other.index > value.index and table.title(other.index)]
    end = later[0] if later and not all(map(str.isdigit, value.filled)) else table.width
    for column in free:
        unnamed = table.header and not table.title(column.index) and column.role is Role.UNKNOWN
        if unnamed and value.index < column.index < end and column.numeric:
            raise UserError(
                f"{table.place(table.header, column.index)}: this column holds numbers but has no title. Give it one, "
                "or name the columns to use with --value and --uncertainty."
            )


def _refuse_missing_uncertainty(table: Table, free: list[Column], value: Column, pairing: Pairing) -> None:
    """Where no other column holds numbers, the rows are left to report what is wrong with them."""
    others = [column for column in free if column.numeric and column.role is not Role.LABEL]
    if others and not value.has_errors:
        nearest = min(pairing.errors, key=lambda error: abs(error.index - value.index), default=None)
        whose = f" ({nearest} seems to belong to {pairing.owner(nearest)})" if nearest else ""
        raise UserError(
            f"{table.place(table.header)}: no column is clearly the uncertainty of {value}{whose}. "
            + missing_uncertainty(value, others)
        )


def check_doubts(table: Table, free: list[Column], value: Column, terms: list[Term], options: ReadOptions) -> None:
    coverage_open = all(term.factor is None for term in terms)
    form_open = options.uncertainty_as is None and all(term.form == "absolute" for term in terms)
    alone = not any(column.role is Role.UNCERTAINTY and all(column not in t.columns for t in terms) for column in free)
    standard = any("standard" in term.plus.title.words for term in terms)
    warning_signs.refuse_contrary_remarks(table, coverage_open and alone and not standard, form_open and alone)
    if form_open and alone and not any(term.plus.title.unit for term in terms if term.plus is not value):
        warning_signs.refuse_other_unit(table, value)
    if coverage_open and not standard:
        warning_signs.refuse_stated_levels(table, free)
        warning_signs.warn_of_name(table)
    if form_open and len(terms) == 1 and terms[0].plus is terms[0].minus is not value:
        warning_signs.refuse_last_digits(table, value, terms[0].plus, options.decimal)
