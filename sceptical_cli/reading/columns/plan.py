"""Decide once for a table which column is what."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import are_row_numbers
from sceptical_cli.reading.columns import ratios, sources, warning_signs
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.choice import choose_dof, choose_label, choose_value, distinct_label, find_column
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import Term, interpret, refuse_intervals_in_cells
from sceptical_cli.reading.columns.headerless import assign_roles
from sceptical_cli.reading.columns.hints import missing_uncertainty
from sceptical_cli.reading.columns.include_flags import Flag, find_flags, flag_of, is_binary
from sceptical_cli.reading.columns.pairing import Pairing
from sceptical_cli.reading.columns.source_meaning import with_meanings
from sceptical_cli.reading.columns.subjects import describe_columns
from sceptical_cli.reading.columns.titles import Role
from sceptical_cli.reading.columns.uncertainties import Budget, find_budgets, pair_up
from sceptical_cli.reading.table import NoReadingError, Table, listing

_MOST_NAMED = 6


class Grouping(NamedTuple):
    option: str  # --group, --by or --quantity
    names: tuple[str, ...]

    @classmethod
    def of(cls, option: str, given: object) -> Grouping:
        names = given if isinstance(given, list | tuple) else () if given is None else [given]
        return cls(option, tuple(dict.fromkeys(map(str, names))))


UNGROUPED = Grouping("--group", ())


class Plan(NamedTuple):
    value: Column
    inline: Term  # how to take errors written in the value's cell
    budgets: list[Budget]
    adds_to_inline: bool  # whether the columns add to such errors, or repeat them
    label: Column | None
    groups: list[Column]
    grouped_by: str  # the option that names them
    units: list[Column]
    limits: list[Column]
    flags: list[Flag]
    dof: Column | None
    signed: bool  # whether a column's numbers are shifts, which may be negative
    ends: ratios.Ends | None  # an interval: the one in use, or one beside the uncertainty
    texts: list[Column]  # those of text that have no role
    guessed: bool  # whether other columns of numbers could have been meant

    @property
    def terms(self) -> list[Term]:
        return [term for budget in self.budgets for term in budget]

    @property
    def used(self) -> set[int]:
        return {self.value.index, *(column.index for term in self.terms for column in term.columns)}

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


def make_plan(table: Table, options: ReadOptions, grouping: Grouping, claimed: Collection[int] | None) -> Plan:
    """`claimed` makes the table a budget, whose titles are only names: it holds the columns given a correlation."""
    is_budget = claimed is not None
    columns = [Column(table, index) for index in range(table.width)] if is_budget else describe_columns(table)

    def named(name: str | None, option: str) -> Column | None:
        return None if name is None else find_column(table, columns, name, option)

    value, label = named(options.value, "--value"), named(options.label, "--label")
    groups = [find_column(table, columns, name, grouping.option) for name in grouping.names]
    include = named(None if options.include == "all" else options.include, "--include")
    chosen = [find_column(table, columns, name, "--uncertainty") for name in options.uncertainty]
    sides = _named_sides(table, columns, options)
    taken = chosen + [column for term in sides for column in term.columns]
    _refuse_two_roles(table, taken, value, groups)
    free = [column for column in columns if column not in (value, label, include, *groups, *taken)]
    flags, free = _take_flags(table, free, include, options, is_budget)

    if value is None:
        warning_signs.refuse_transposed(table)
    if table.header is None and not is_budget:
        assign_roles(table, free, value, bool(taken))
    in_play = sorted({*free, *taken, *filter(None, [value])}, key=lambda column: column.index)
    candidates = free + [column for column in taken if column.has_errors]
    if value is None and is_budget:
        value = sources.first_value(table, candidates)
    elif value is None:
        errors = taken or [column for column in free if column.role is Role.UNCERTAINTY]
        value = choose_value(table, candidates, errors, Pairing(in_play, named=taken))
    free = [column for column in free if column is not value]
    refuse_intervals_in_cells(value)
    ratios.check_titles(value, free, options)

    if claimed is not None:
        chosen = chosen or sources.choose_sources(value, free, {columns[k] for k in claimed}, options)
        free = [column for column in free if column not in chosen]
        pairing = Pairing([value, *(column for column in free if not column.is_quantity)], value)
        terms = sides + sources.pair_sides([column for column in chosen if column is not value])
        inline, budgets = _budget_terms(value, terms, options)
    else:
        pairing = Pairing(in_play, value, taken)
        inline, budgets = _choose_uncertainty(table, free, value, pair_up(chosen, named=True) + sides, pairing, options)
    used = [term for budget in budgets for term in budget]
    _check_doubts(table, free, value, used or [inline], options)
    warning_signs.check_row_scales(table, free, grouped=grouping.option != "--group")
    statistical = any(term.plus.title.has(v.STATISTICAL) for term in used)
    components = is_budget or all(term.plus.title.has(v.COMPONENT) for term in used)
    adds = bool(options.uncertainty if is_budget else taken) or (components and not statistical)

    spare = [column for column in free if not any(column in (*term.columns, term.factor) for term in [*used, inline])]
    dof = choose_dof(spare, value, pairing)
    spare = [column for column in spare if column is not dof]
    label = label or (distinct_label if is_budget or options.by_place else choose_label)(spare)
    if label is None and grouping.option == "--group":
        label = next((column for column in groups if column.role is Role.LABEL), None)
    numbers = [column for column in spare if column.numeric and column is not label]
    ends = ratios.find_ends(value, used, numbers)
    if options.log and not options.uncertainty_as:
        budgets = [tuple(ratios.on_log_scale(term, value, ends) for term in budget) for budget in budgets]
    others = [c for c in numbers if is_budget or c.role in (Role.UNCERTAINTY, Role.VALUE, Role.UNKNOWN)]
    if unused := [column for column in others if column.title.words]:
        verb = "are not taken for sources" if is_budget else "were not used"
        table.notes.append(f"Columns of numbers that {verb}: {listing(unused)}.")
    guessed = not (options.value and (taken or value.has_errors)) and (bool(others) or table.header is None)
    units = _unit_columns(free, value, pairing) + [column for column in groups if column.role is Role.UNIT]
    limits = [c for c in free if c.role is Role.LIMIT and (not c.numeric or {"0", "1"}.issuperset(c.sample))]
    signed = is_budget or bool(options.sources)
    texts = [column for column in spare if not column.numeric and column is not label and column.sample]
    return Plan(
        value,
        inline,
        budgets,
        adds,
        label,
        groups,
        grouping.option,
        units,
        limits,
        flags,
        dof,
        signed,
        ends,
        texts,
        guessed,
    )


def _refuse_two_roles(table: Table, errors: list[Column], value: Column | None, groups: list[Column]) -> None:
    twice = [column for column in errors if errors.count(column) > 1 or (column is value and not column.has_errors)]
    if twice or value in groups:
        raise UserError(
            f"{table.name}: the options name the column {twice[0] if twice else value} twice. Give it one role."
        )


def _unit_columns(free: list[Column], value: Column, pairing: Pairing) -> list[Column]:
    units = [column for column in free if column.role is Role.UNIT]
    if len(units) == 1 and not units[0].stem(v.UNIT) and len(set(units[0].filled)) > 1:
        return units  # wherever it stands, it may be for the whole row, and units must never be mixed
    return pairing.companions(value, units, v.UNIT)


def _take_flags(
    table: Table, free: list[Column], include: Column | None, options: ReadOptions, is_budget: bool
) -> tuple[list[Flag], list[Column]]:
    """The flags, and the columns that remain. In a budget, a column of numbers needs both the title and the cells."""
    titled = [column for column in free if column.title.has(v.INCLUDE | v.EXCLUDE | v.FLAG)]
    if is_budget:
        aside = [column for column in titled if is_binary(column)]
    else:
        aside = [column for column in titled if options.include is not None and column.role is Role.UNKNOWN]
    possible = [column for column in free if not (is_budget and column.numeric) or column in aside]
    flags = [flag_of(include)] if include else [] if options.include else find_flags(table, possible)
    aside += [flag.column for flag in flags]
    return flags, [column for column in free if column not in aside]


def _budget_terms(value: Column, terms: list[Term], options: ReadOptions) -> tuple[Term, list[Budget]]:
    if not (terms or value.has_errors):
        raise UserError(
            f"{value.table.place(value.table.header)}: no column of numbers follows the values in {value}. "
            "Put the sources after them, or name the values with --value."
        )
    terms = with_meanings(sorted(terms, key=lambda term: term.plus.index), value, options)
    return interpret(Term(value, value), value, [], options), [tuple(terms)] if terms else []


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
    return inline, budgets


def _factor_columns(free: list[Column], terms: list[Term]) -> list[Column]:
    """Columns of coverage factors, unless they belong to an expanded uncertainty that is not used."""
    expanded = any(column.role is Role.UNCERTAINTY and column.title.expanded for column in free)
    if expanded and not any(term.plus.title.expanded for term in terms):
        return []
    factors = [column for column in free if column.role is Role.COVERAGE_FACTOR and column.sample]
    return [column for column in factors if column.index or not are_row_numbers(column.sample)]


def _named_sides(table: Table, columns: list[Column], options: ReadOptions) -> list[Term]:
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
            raise NoReadingError(
                f"{column.place}: this column holds numbers but has no title. Give it one, "
                "or name the columns to use with --value and --uncertainty."
            )


def _refuse_missing_uncertainty(table: Table, free: list[Column], value: Column, pairing: Pairing) -> None:
    """Where no other column holds numbers, the rows are left to report what is wrong with them."""
    others = [column for column in free if column.numeric and column.role is not Role.LABEL]
    if others and not value.has_errors:
        nearest = min(pairing.errors, key=lambda error: abs(error.index - value.index), default=None)
        whose = f" ({nearest} seems to belong to {pairing.owner(nearest)})" if nearest else ""
        raise NoReadingError(
            f"{table.place(table.header)}: no column is clearly the uncertainty of {value}{whose}. "
            + missing_uncertainty(value, others)
        )


def _check_doubts(table: Table, free: list[Column], value: Column, terms: list[Term], options: ReadOptions) -> None:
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
