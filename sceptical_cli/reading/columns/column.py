"""The columns of a table, each with what its title and its cells say, and the choice of the value and the label."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import pairwise

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells import appearance
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.titles import Role, parse_title
from sceptical_cli.reading.table import Table, listing, quote

_NOT_A_SUBJECT = v.UNCERTAINTY | v.STANDARD | v.COMPONENT | v.TOTAL | v.VARIANCE | v.RELATIVE | v.EXPANDED | v.FILLER
_NOT_A_SUBJECT |= v.SYMBOLS | v.DIFFERENCE | {*v.SIDES, *v.ENDS}
_ALSO_QUANTITIES = {("sigma",), ("σ",), ("u",), ("s",), ("var",), ("variance",)}
_SUFFIXES = frozenset({"u", "s", "e", "plus", "minus", "up", "down"})


class Column:
    def __init__(self, table: Table, index: int) -> None:
        self.table = table
        self.index = index
        self.name = table.column_name(index)
        self.title = parse_title(table.title(index))
        self.role = self.title.role
        self.subject: Column | None = None  # the column whose uncertainty this one says it is

    @cached_property
    def sample(self) -> list[str]:
        return self.table.sample(self.index)

    @cached_property
    def numeric(self) -> bool:
        return appearance.are_numbers(self.sample)

    @cached_property
    def has_errors(self) -> bool:
        return appearance.are_results(self.sample)

    @property
    def key(self) -> str:
        """How to name it in an option."""
        title = self.table.title(self.index)
        if not title or (self.table.header and self.table.header.cells.count(title) > 1):
            return str(self.index + 1)
        return title if re.fullmatch(r"\w[\w.+-]*", title) else quote(title)

    def __str__(self) -> str:
        return self.name


def describe_columns(table: Table) -> list[Column]:
    columns = [Column(table, index) for index in range(table.width)]
    by_words: dict[tuple[str, ...], list[Column]] = {}
    for column in columns:
        by_words.setdefault(tuple(word for word in column.title.words if word != "i"), []).append(column)
    for column in columns:
        _find_subject(column, by_words)
    for before, column in pairwise(columns):
        if column.subject is None and before.sample and set(before.sample) <= {"±", "+-", "+/-"}:
            before.role, column.role = Role.OTHER, Role.UNCERTAINTY
    has_components = any(column.title.has(v.COMPONENT) for column in columns)
    for column in columns:
        if has_components and column.title.words in (("total",), ("tot",), ("combined",)):
            column.role = Role.UNCERTAINTY
        if column.subject and column.role is Role.UNCERTAINTY and column.subject.role is not Role.VALUE:
            column.subject.role = Role.UNKNOWN  # sigma beside sigma_err is a cross-section
    return columns


def _find_subject(column: Column, by_words: dict[tuple[str, ...], list[Column]]) -> None:
    """Link mass_err, u(mass) or dmass to mass."""
    words = tuple(word for word in column.title.words if word != "i")
    if column.role is Role.UNKNOWN and words and words not in (("d",), ("e",), ("s",)) and words[0][0] in "dues":
        words = (words[0][0], words[0][1:], *words[1:]) if len(words[0]) > 1 and words[0] != "delta" else words
    spans = [(start, end) for start in range(min(len(words), 3)) for end in range(len(words), start, -1)]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        rest = words[:start] + words[end:]
        others = [other for other in by_words.get(words[start:end], ()) if other is not column]
        if not (others and rest and _NOT_A_SUBJECT.issuperset(rest)):
            continue
        other = others[0]
        named = not (v.UNCERTAINTY | v.DIFFERENCE).isdisjoint(rest) or column.name.startswith("u(")
        if other.title.role is Role.UNCERTAINTY and not (named and words[start:end] in _ALSO_QUANTITIES):
            continue
        marked = rest[0] in v.DIFFERENCE | v.SYMBOLS if start else len(rest) == 1 and rest[0] in _SUFFIXES
        if other.numeric and (column.role in (Role.UNCERTAINTY, Role.END) or marked):
            column.subject = other
            column.title = column.title._replace(  # nothing in the subject's name describes the uncertainty
                words=rest,
                squared=column.title.squared and not other.title.squared,
                expanded=column.title.expanded and not (other.title.words == ("u",) and column.name.count("U") == 1),
            )
            if marked:
                column.role = Role.UNCERTAINTY
            return


def find_column(table: Table, columns: list[Column], name: str, option: str) -> Column:
    """By its exact title; else in any case; else without its unit; else by its number."""
    wanted = name.strip()
    for matches in (
        [column for column in columns if table.title(column.index) == wanted],
        [column for column in columns if table.title(column.index).casefold() == wanted.casefold()],
        [column for column in columns if column.title.name.casefold() == wanted.casefold()],
        [column for column in columns if str(column.index + 1) == wanted],
    ):
        if len(matches) == 1 and wanted:
            return matches[0]
        if matches and wanted:
            numbers = listing(column.index + 1 for column in matches)
            raise UserError(
                f"{table.name}: several columns are called {quote(name)}. Give {option} a number: {numbers}."
            )
    keys = listing((column.key for column in columns), 30)
    raise UserError(f"{table.name} has no column {quote(name)}. Give {option} one of: {keys}.")


def choose_value(table: Table, free: list[Column], errors: list[Column]) -> Column:
    """The one column that can be the value. `errors` are the uncertainty columns, named or found."""
    plain = [column for column in free if column.numeric and column.role in (Role.VALUE, Role.UNKNOWN)]
    if len(plain) > 1:
        plain = [column for column in plain if not _is_index(column)]
    inline = [column for column in free if column.has_errors and column.role not in (Role.LABEL, Role.OTHER)]
    named = [column for column in plain if column.role is Role.VALUE]
    subjects = [column for column in plain if any(error.subject is column for error in errors)]
    orphans = [error for error in errors if not (error.subject or error.title.expanded or error in inline)]
    if (
        named
        and (any(not error.subject for error in errors) or named[0] in inline)
        and not inline[1:]
        and set(inline) <= set(named)
    ):
        subjects = []  # value, u, T, T_err
    candidates = list(dict.fromkeys(inline + named + subjects))
    if len(named) > 1 and len(subjects) == 1 and subjects[0] in named and not inline and not orphans:
        candidates = subjects
    if len(candidates) == 1 and candidates[0] in subjects and orphans and len(plain) > 1:
        candidates = plain  # mass, error, T, T_err
    candidates = candidates or _narrow(table, plain, errors) or [c for c in free if c.role is Role.VALUE]
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        raise UserError(
            f"{table.place(table.header)}: any of the columns {listing(candidates)} may hold the values. "
            f"Choose with --value, as in --value {candidates[0].key}"
            + ("." if errors or inline else ", and --uncertainty.")
        )
    raise UserError(
        f"{table.place(table.header)}: no column of values was found among {listing(free)}. Name it with --value."
    )


def _is_index(column: Column) -> bool:
    if column.index or column.role is Role.VALUE:
        return False
    unnamed = not column.title.words and all(cell.isdigit() for cell in column.sample)
    return unnamed or (len(column.sample) > 2 and not column.title.unit and appearance.are_row_numbers(column.sample))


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


def choose_label(free: list[Column]) -> Column | None:
    def rank(column: Column) -> int:
        return min(v.LABEL.index(word) for word in column.title.words if word in v.LABEL)

    named = sorted((column for column in free if column.role is Role.LABEL and column.sample), key=rank)
    texts = [
        column
        for column in free
        if column.role in (Role.UNKNOWN, Role.VALUE)
        and not column.numeric
        and any(
            appearance.kind_of(cell) is appearance.Kind.TEXT and not appearance.DATE.fullmatch(cell)
            for cell in column.sample
        )
    ]
    if texts and named and texts[0].index < named[0].index and rank(named[0]) >= v.LABEL.index("id"):
        return texts[0]
    if texts and named and named[0].numeric and rank(named[0]) >= v.LABEL.index("id"):
        return texts[0]
    return next(iter(named + texts), None)
