"""Choose a column: the one that an option names, the value, the label, the unit and the degrees of freedom."""

from __future__ import annotations

import re

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import DATE, Kind, are_years, kind_of
from sceptical_cli.reading.cells.units import RELATIVE, is_unit, same_unit
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.guess.columns.hints import interval_around, no_value, several_values, with_samples
from sceptical_cli.reading.guess.columns.pairing import Pairing
from sceptical_cli.reading.guess.titles import Role, words_of
from sceptical_cli.reading.table import Stored, Table, listing, quote


def find_column(table: Table, columns: list[Column], name: str, option: str) -> Column:
    """By its exact title; else in any case; else without its unit; else by its number; else by its last words."""
    wanted = name.strip()
    for matches in (
        [column for column in columns if table.title(column.index) == wanted],
        [column for column in columns if table.title(column.index).casefold() == wanted.casefold()],
        [column for column in columns if wanted.casefold() in (column.title.name.casefold(), column.text.casefold())],
        [column for column in columns if str(column.index + 1) == wanted],
        [column for column in columns if table.title(column.index).endswith(f" {wanted}")],
    ):
        if len(matches) == 1 and wanted:
            return matches[0]
        if matches and wanted:
            numbers = listing(column.index + 1 for column in matches)
            raise UserError(
                f"{table.name}: several columns are called {quote(name)}. Give {option} a number: {numbers}."
            )
    raise UserError(f"{table.name} has no column {quote(name)}. Give {option} one of: {with_samples(columns)}.")


def choose_value(table: Table, free: list[Column], errors: list[Column], pairing: Pairing) -> Column:
    """The one column that can be the value. `errors` are the uncertainty columns, named or found."""
    plain = [column for column in free if column.numeric and column.role in (Role.VALUE, Role.UNKNOWN)]
    if len(plain) > 1:
        plain = [column for column in plain if not column.is_index]
    inline = [column for column in free if column.has_errors and column.role not in (Role.LABEL, Role.OTHER)]
    named = [column for column in plain if column.role is Role.VALUE]
    subjects = [column for column in plain if any(error.subject is column for error in errors)]
    orphans = [error for error in errors if not (error.subject or error.title.expanded or error in inline)]
    has_own_error = named and (named[0] in inline or any(not error.subject for error in errors))
    if has_own_error and len(inline) < 2 and set(inline) <= set(named):
        subjects = []  # value, u, T, T_err
    candidates = list(dict.fromkeys(inline + named + subjects))
    if len(named) > 1 and len(subjects) == 1 and subjects[0] in named and not inline and not orphans:
        candidates = subjects
    if len(candidates) == 1 and candidates[0] in subjects and orphans and len(plain) > 1:
        candidates = plain  # mass, error, T, T_err
    owners = [column for column in plain if any(pairing.owner(error) is column for error in errors)]
    if len(candidates) == 1 and not (inline or subjects):  # smd, se, mean age: the title and the place disagree
        own = pairing.errors_of(candidates[0])
        rivals = [pairing.owner(e) for e in errors if e not in own and not e.subject]
        if own or not (candidates[0].is_plain_value and errors and candidates[0].index < errors[0].index):
            candidates += [column for column in owners if column in rivals and column is not candidates[0]]
    elif len(candidates) > 1:
        candidates = sorted({*candidates, *owners}, key=lambda column: column.index)
    candidates = candidates or _narrow(table, plain, errors) or [c for c in free if c.role is Role.VALUE]
    if not candidates and errors:  # a radiocarbon "date" is a value, if an uncertainty follows it
        candidates = [c for c in free if c.index == errors[0].index - 1 and c.numeric and c.role is Role.OTHER]
        candidates = [
            column
            for column in candidates
            if not (column.is_index or are_years(column.filled) or column.title.has(v.WHOLE))
        ]
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise no_value(table, free)
    if not (errors or inline):
        owners = [c for c in candidates[:10] if interval_around(c, [other for other in plain if other is not c])]
    alone = len(owners) == 1 and not inline and all(pairing.owner(error) is owners[0] for error in errors)
    if alone and not any(column.is_plain_value for column in named if column is not owners[0]):
        key = owners[0].key
        raise several_values(table, candidates, f". Only {key} seems to have an uncertainty: give --value {key}")
    raise several_values(table, {*candidates, *owners}, "." if errors or inline else " and --uncertainty.")


def _narrow(table: Table, candidates: list[Column], errors: list[Column]) -> list[Column]:
    """Among columns with unknown names, follow a firm convention if one applies."""
    if len(candidates) < 2 or not errors:
        return candidates
    first = errors[0]
    before = [column for column in candidates if column.index == first.index - 1]
    if before and (table.is_hepdata or (*before[0].title.words[:1], *first.title.words[:1]) in v.USUAL_PAIRS):
        return before
    unit = first.title.unit
    alike = [column for column in candidates if unit and column.title.unit and same_unit(unit, column.title.unit)]
    return alike if alike == before != [] else candidates


def choose_label(free: list[Column], *, distinct: bool = False) -> Column | None:
    """`distinct`: where one column names groups and another the results, take the latter."""
    if distinct and (usual := choose_label(free)) and len(set(usual.sample)) < len(usual.sample):
        return choose_label([c for c in free if len(set(c.sample)) == len(usual.sample) == len(c.sample)]) or usual

    def rank(column: Column) -> int:
        return min(v.LABEL.index(word) for word in column.title.words if word in v.LABEL)

    def holds_names(column: Column) -> bool:
        return not column.numeric and any(kind_of(c) is Kind.TEXT and not DATE.fullmatch(c) for c in column.sample)

    named = sorted((column for column in free if column.role is Role.LABEL and column.sample), key=rank)
    texts = [column for column in free if column.role in (Role.UNKNOWN, Role.VALUE) and holds_names(column)]
    weakly_named = named and rank(named[0]) >= v.LABEL.index("id")
    if texts and weakly_named and (texts[0].index < named[0].index or named[0].numeric):
        return texts[0]
    return next(iter(named + texts), None)


def choose_units(free: list[Column], value: Column, pairing: Pairing) -> list[Column]:
    """The columns that give the value's unit: not a count of units, a unit of rock, or the unit of a dose."""

    def is_of_another(column: Column) -> bool:
        other = pairing.beside.get(column, value)
        follows = other is not value and other.index == column.index - 1
        return follows and bool(
            value.title.unit or other.index < value.index - 2 or column.index == value.index - 1 != 0
        )

    def holds_units(column: Column) -> bool:
        if any(is_unit(cell) and (len(cell) > 1 or not cell.isupper()) for cell in column.filled):
            return True
        are_signs = any(re.search(r"[/^°%]|(?<![A-Za-z])[eE][-+]?[0-9]|[0-9] ", cell) for cell in column.filled)
        is_same = len(set(column.filled)) == 1 and (not value.title.unit or is_unit(column.filled[0]))
        return are_signs or (not column.numeric and (is_same or all(map(is_unit, column.filled))))

    units = [c for c in free if c.role is Role.UNIT and holds_units(c) and (c.stem(v.UNIT) or not is_of_another(c))]
    if len(units) == 1 and not units[0].stem(v.UNIT) and len(set(units[0].filled)) > 1:
        return units  # wherever it stands, it may be for the whole row, and units must never be mixed
    return pairing.companions(value, units, v.UNIT)


def title_units(value: Column, terms: list[Term], options: ReadOptions) -> tuple[str | None, str | None]:
    """Those of the value and of its errors. A spreadsheet's number format may show a unit where no title has one."""

    def shown(column: Column) -> str | None:
        unit = column.filled[0].partition(" ")[2] if column.filled and isinstance(column.filled[0], Stored) else ""
        return unit if is_unit(unit) and unit not in RELATIVE else None

    errors = [term.plus for term in terms if term.form == "absolute"]
    titled = (column.title.unit for column in errors if not options.uncertainty_as)
    unit, error_unit = value.title.unit, next((unit for unit in titled if unit and is_unit(unit)), None)
    formatted = next((column for column in (value, *errors) if shown(column)), None)
    if formatted and not is_unit(unit or "") and (unit or not (formatted is value or error_unit)):
        value.table.warnings.append(
            f"{formatted.place}: the number format shows {shown(formatted)}, which is taken for the unit of the "
            f"values{f' ({unit})' if unit else ''} and of their uncertainties alike."
        )
        return shown(formatted), error_unit
    return unit, error_unit


def stated_unit(value: Column, terms: list[Term]) -> str | None:
    """The unit that the format gives the values. Titles show only the units that are known by name."""
    table = value.table
    unit = table.units.get(value.index)
    for term, column in ((one, side) for one in terms for side in one.columns):
        own = table.units.get(column.index)
        if own and term.form in ("absolute", "ends"):
            unit = unit or own
            agrees = same_unit(own, unit)
        else:  # a variance has the same unit, but for its powers
            letters = [sorted(re.findall(r"[^\W\d]+", text or "")) for text in (own, unit)]
            agrees = not (own and unit and term.form == "variance") or letters[0] == letters[1]
        if not agrees:
            raise UserError(
                f"{table.place(None, column.index)}: the unit is {own}, but that of {quote(value.name)} is "
                f"{unit}. Convert the two columns to one unit."
            )
    return unit


def choose_dof(free: list[Column], value: Column, pairing: Pairing) -> Column | None:
    """The degrees of freedom of the value's uncertainty: not those of a fit, nor a frequency ν, nor the error of f."""
    titles = {column.title.words for column in pairing.columns}
    has_fit = any(not v.FIT.isdisjoint(words) for words in titles)

    def is_plausible(column: Column) -> bool:
        title = column.title
        phrase = " ".join(word for word in title.words if word not in v.FREEDOM_FILLER)
        if title.unit and not v.FREEDOM_WORDS.issuperset(words_of(title.unit)):
            return False
        if (has_fit and not title.has(v.EFFECTIVE)) or (phrase == "df" and ("f",) in titles):
            return False
        if phrase in v.FREEDOM_SYMBOLS:
            sizes = column.numbers
            counts = all(1 <= size <= 1e6 for size in sizes) and column.index > value.index and phrase != "v"
            return (column.numeric or not sizes) and (counts or title.has(v.EFFECTIVE))
        named = pairing.named_by(column.stem(v.FREEDOM_WORDS), column)
        return phrase in v.FREEDOM or bool(named and title.has(v.FREEDOM))

    titled = [c for c in free if c.title.has(v.FREEDOM_WORDS) and c.filled and is_plausible(c)]
    own = pairing.companions(value, titled, v.FREEDOM_WORDS)
    parts = [e.index for e in pairing.errors if e.title.has(v.COMPONENT) and pairing.owner(e) is value]
    if len(own) > 1 or (own and parts and parts[0] < own[0].index < parts[-1]):  # for type A, type B, or their sum?
        own = [column for column in own if column.title.has(v.EFFECTIVE)]
        if len(own) != 1:
            value.table.warnings.append(
                f"{value.table.place(value.table.header)}: {listing(titled)} may not be for the whole uncertainty, "
                'so no degrees of freedom were taken. Title the right column "effective dof".'
            )
    return own[0] if len(own) == 1 else None
