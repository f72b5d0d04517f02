"""Decide once for a table which line and which column is what."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import Kind, holds_measurement, kind_of
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.budgets import rho_rows, sources
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns import ratios, warning_signs
from sceptical_cli.reading.guess.columns.choice import choose_dof, choose_label, choose_units, stated_unit, title_units
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.guess.columns.marks import flag_of, limits_of
from sceptical_cli.reading.guess.columns.unused import hint_of
from sceptical_cli.reading.guess.lines.layout import find_layout
from sceptical_cli.reading.guess.lines.line_range import keep_lines
from sceptical_cli.reading.guess.lines.where import keep_where
from sceptical_cli.reading.guess.roles import Roles, find_roles
from sceptical_cli.reading.guess.titles import Role
from sceptical_cli.reading.plan import Budget, Error, Grouping, Hint, Lines, Pairs, Plan
from sceptical_cli.reading.table import Row, Table, listing

_MOST_NAMED = 6


def make_plan(grid: Table, options: ReadOptions, grouping: Grouping, pairs: Pairs | None) -> tuple[Table, Plan]:
    """The plan, and the grid that it is for: this one, or a turned copy if the results run across the page."""
    table, options = _working_copy(grid, options)
    heading = keep_lines(table, options) if options.lines else None
    header = find_layout(table, options)
    if options.budget or options.sources or pairs is not None:
        from sceptical_cli.reading.guess.budgets.across import turn_if_across

        if turn_if_across(table, options, pairs):
            grid, header = copy(table), []
    correlations = rho_rows.take_rows(table, options, grouping)
    others, fixed = keep_where(table, options)
    is_budget = bool(correlations or options.budget or pairs is not None)
    claimed = rho_rows.claimed_columns(table, correlations, options, pairs) if is_budget else None
    roles = find_roles(table, options, grouping, claimed, fixed)
    lines = _lines(grid, table, header, others, roles.value.index)
    plan = _with_companions(_numbers(lines, roles, options, is_budget), roles, grouping, heading, is_budget)
    if claimed is not None:
        from sceptical_cli.reading.guess.budgets.scopes import with_scopes
        from sceptical_cli.reading.guess.budgets.sums import without_sums

        kept = without_sums(plan, roles.value, roles.terms, claimed)
        sums = {column.index: Hint.OTHER for term in roles.terms if term not in kept for column in term.columns}
        roles.wholes = [tuple(kept)] if kept else []
        budget = with_scopes(table, correlations, roles.value, kept)._replace(pairs=pairs)
        plan = replace(plan, wholes=_wholes(roles, signed=True), unused=plan.unused | sums, budget=budget)
    elif options.sources:
        plan = replace(plan, budget=Budget(of_all_columns=False))
    columns, brief = (_describe(plan, roles, brief) for brief in (False, True))
    return grid, replace(
        plan, columns=columns, brief_columns=brief, notes=tuple(table.notes), warnings=tuple(table.warnings)
    )


def _working_copy(grid: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Also the options that follow from the format. In a catalogue, E_X and e_X are the two errors of X."""
    table = copy(grid)
    table.rows, table.remarks = list(grid.rows), list(grid.remarks)
    table.notes, table.warnings = list(grid.notes), list(grid.warnings)
    if grid.header and not options.error_columns:
        titles = list(grid.header.cells)
        names = {title.partition(" (")[0]: i for i, title in enumerate(titles)}
        for name in (name for name in names if f"E_{name}" in names and f"e_{name}" in names):
            for old, new in ((f"E_{name}", f"{name}_err_plus"), (f"e_{name}", f"{name}_err_minus")):
                titles[names[old]] = titles[names[old]].replace(old, new, 1)
        table.header = grid.header._replace(cells=titles)
    implied = {
        key: columns
        for key, columns in grid.implied.items()
        if not (options.error_columns if key in ("plus", "minus") else getattr(options, key))
    }
    return table, replace(options, **implied) if implied else options


def _lines(grid: Table, table: Table, header: list[int], others: list[Row], value: int) -> Lines:
    def is_result(row: Row) -> bool:
        """A comment may be a result that is left out."""
        if not row.commented or table.comment_mark != "#":
            return True
        fits = len(row.cells) == table.width or (table.delimiter != " " and holds_measurement(row.cells))
        return fits and kind_of(row.cell(value)) >= Kind.GARBLED

    position = {id(row): k for k, row in enumerate(grid.rows)}
    results, passed = (tuple(position[id(row)] for row in rows if is_result(row)) for rows in (table.rows, others))
    return Lines(table.width, results, table.header, tuple(header), passed, tuple(table.remarks))


def _wholes(roles: Roles, signed: bool) -> tuple[tuple[Error, ...], ...]:
    return tuple(tuple(_error(term, roles.options, signed) for term in whole) for whole in roles.wholes)


def _error(term: Term, options: ReadOptions, signed: bool) -> Error:
    plus, minus, form, factor = term
    has_signs = signed and minus is not plus and min(minus.numbers, default=0) < 0
    return Error(
        plus.index,
        minus.index,
        form,
        factor=None if isinstance(factor, Column) else factor,
        factors=factor.index if isinstance(factor, Column) else None,
        name=sources.name_of(term),
        statistical=plus.title.has(v.STATISTICAL),
        surely_relative=bool(options.uncertainty_as) or plus.title.has(v.RELATIVE),
        are_shifts=has_signs or plus.table.is_hepdata,
    )


def _numbers(lines: Lines, roles: Roles, options: ReadOptions, is_budget: bool) -> Plan:
    """The part of the plan that gives each row's value and uncertainty."""
    table, value, terms, title = roles.value.table, roles.value, roles.terms, roles.value.title
    in_use = terms or [roles.inline]
    has_rival = any(column.role is Role.UNCERTAINTY for column in roles.free)  # a remark may be about that one
    standard = any("standard" in term.plus.title.words for term in in_use)
    open_coverage = all(term.factor is None for term in in_use) and not standard
    open_form = options.uncertainty_as is None and all(term.form == "absolute" for term in in_use)
    if open_coverage:
        warning_signs.refuse_stated_levels(table, roles.free)
    if open_form and len(terms) == 1 and terms[0].plus is terms[0].minus:
        warning_signs.refuse_last_digits(table, value, terms[0].plus, options.decimal)
    ends = ratios.find_ends(value, terms, [column for column in roles.free if column.numeric])
    if options.log and not options.uncertainty_as:
        roles.wholes = [tuple(ratios.on_log_scale(term, value, ends) for term in whole) for whole in roles.wholes]
    unit, error_unit = title_units(value, roles.terms, options)
    components = is_budget or all(term.plus.title.has(v.COMPONENT) for term in terms)
    statistical = any(term.plus.title.has(v.STATISTICAL) for term in terms)
    signed = is_budget or bool(options.sources)
    is_generic = (v.VALUE | {"d", "x", "y", "i"}).issuperset(title.words) or title.role is Role.UNCERTAINTY
    return Plan(
        lines,
        value.index,
        _error(roles.inline, options, signed),
        _wholes(roles, signed),
        unused={},
        limits=limits_of(value, roles.limits, roles.pairing),
        adds_to_inline=bool(options.uncertainty if is_budget else options.error_columns)
        or (components and not statistical),
        concise=not (title.has(v.DEVIATION | {"se", "sem"}) and "(" in title.name),
        signed=signed,
        unit=unit,
        error_unit=error_unit,
        stated_unit=stated_unit(value, roles.terms),
        options=options,
        ends=ends and (ends[0].index, ends[1].index),
        open_coverage=open_coverage and not has_rival,
        open_form=open_form and not has_rival,
        is_ratio=bool(options.log) and ratios.is_ratio(value, roles.free, roles.terms),
        quantity=None if is_generic else title.name,
    )


def _with_companions(plan: Plan, roles: Roles, grouping: Grouping, heading: Row | None, is_budget: bool) -> Plan:
    """Add the label, the unit and the like, and what is known of the columns that remain."""
    table, value, options = roles.value.table, roles.value, plan.options
    warning_signs.check_row_scales(roles.free, grouped=grouping.option != "--group")
    dof, units = choose_dof(roles.free, value, roles.pairing), choose_units(roles.free, value, roles.pairing)
    spare = [column for column in roles.free if column is not dof and column not in units]
    label = roles.label or choose_label(spare, distinct=is_budget or options.by_place) or choose_label(roles.fixed)
    if label is None and grouping.option == "--group":
        label = next((column for column in roles.groups if column.role is Role.LABEL), None)
    spare = [column for column in spare if column is not label]
    numbers = [c for c in spare if c.numeric and (is_budget or c.role in (Role.UNCERTAINTY, Role.VALUE, Role.UNKNOWN))]
    if titled := [column for column in numbers if column.title.words]:
        verb = "are not taken for sources" if is_budget else "were not used"
        table.notes.append(f"Columns of numbers that {verb}: {listing(titled)}.")
    is_named = options.value and (options.error_columns or value.has_errors)
    in_use = roles.terms or [roles.inline]
    error = in_use[0].plus
    rivals = [c for c in spare if value.index < c.index == error.index - 1 and c.is_quantity and error.subject is value]
    return replace(
        plan,
        rival=rivals[0].index if rivals else None,
        where=tuple(column.index for column in roles.fixed),
        unused={column.index: hint_of(column, value, in_use, roles.pairing, heading) for column in spare},
        units=tuple(column.index for column in units + [c for c in roles.groups if c.role is Role.UNIT]),
        label=label.index if label else None,
        dof=dof.index if dof else None,
        flags=tuple(map(flag_of, roles.flags)),
        groups=tuple(column.index for column in roles.groups),
        grouped_by=grouping.option,
        guessed=not is_named and (bool(numbers) or table.header is None),
    )


def _describe(plan: Plan, roles: Roles, brief: bool) -> str:
    """`brief` leaves out each column whose title says what it is."""
    value = roles.value
    label, dof = (None if i is None else roles.columns[i] for i in (plan.label, plan.dof))
    sums = []
    for whole in roles.wholes:
        texts = list(map(str, whole))
        if brief and len(texts) > _MOST_NAMED and not any(text.endswith("]") for text in texts):
            texts[2:-1] = ["…"]
        sums.append(" ⊕ ".join(texts))
    if value.has_errors or not sums:
        sums.insert(0, f"in {roles.inline}")
    uncertainty = (" ⊕ " if plan.adds_to_inline else " or ").join(sums)
    parts = {"value": value, "uncertainty": uncertainty, "label": label, "dof": dof, "include": listing(roles.flags)}
    error = roles.terms[0].plus if roles.terms else value
    evident = {
        "value": value.is_plain_value and value.title.words,
        "uncertainty": uncertainty == error.name and error.title.has(v.UNCERTAINTY),
        "label": label and label.role is Role.LABEL and label.title.words,
    }
    return ", ".join(f"{role}: {x}" for role, x in parts.items() if x and not (brief and evident.get(role)))
