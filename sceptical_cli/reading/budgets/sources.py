"""Which columns of a budget are sources, and what their titles mean. A source may have any title."""

from __future__ import annotations

import re
from collections.abc import Collection

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.question.source_names import Name
from sceptical_cli.reading.cells.appearance import Kind, are_years, kind_of, rough_numbers
from sceptical_cli.reading.cells.units import RELATIVE, is_unit, same_unit
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import Term, interpret
from sceptical_cli.reading.columns.titles import Role, Title
from sceptical_cli.reading.table import quote

_DATES = frozenset({"year", "years", "yr", "jahr", "annee", "anno", "ano", "date", "datum", "fecha", "timestamp"})
_NEVER = v.FREEDOM | {"doi", "arxiv", "bibcode", "chi", "χ", "chisq", "pvalue", "p value", "p val"}
_COUNTS = v.SERIAL | v.WHOLE | v.FREEDOM_SYMBOLS | v.FREEDOM_FILLER | {"events", "page", "experiment", "exp"}
_OF_A_FIT = frozenset({"weight", "weights", "blue weight", "pull", "pulls", "residual", "rho", "ρ", "correlation"})
_SIDE = r"plus|minus|up|down|dn|pos|neg|hi|lo|high|low|upper|lower"


def holds_numbers(column: Column) -> bool:
    """Even a few among words such as "negligible", which are then refused in their places."""
    some = any(kind_of(cell) is Kind.NUMBER for cell in column.sample)
    return column.numeric or (some and column.role not in (Role.LABEL, Role.OTHER))


def is_whole(column: Column) -> bool:
    return all(size >= 0 and size.is_integer() for size in rough_numbers(column.filled))


def choose_sources(after: list[Column], claimed: Collection[Column], options: ReadOptions) -> list[Column]:
    """Of the columns after the value. Those that are `claimed` have been given a correlation."""
    numeric = [column for column in after if holds_numbers(column) or (column in claimed and not column.filled)]
    decimals = not all(map(is_whole, numeric))
    return [column for column in numeric if column in claimed or _is_source(column, decimals, options)]


def _is_source(column: Column, decimals: bool, options: ReadOptions) -> bool:
    """`decimals` says whether some column has them, so that whole numbers stand out."""
    title, sizes = column.title, rough_numbers(column.filled)
    phrase = " ".join(word for word in title.words if not word.isdigit())
    if column.role is Role.OTHER and (phrase in _NEVER or title.has(v.FREEDOM | v.FIT) or phrase in _DATES):
        return False
    if title.has(v.EFFECTIVE - {"eff", "effective"}) or (title.has(v.EFFECTIVE) and title.has(v.FREEDOM_SYMBOLS)):
        return False
    if are_years(column.filled) and (title.has(_DATES) or phrase in ("published", "publication")):
        return False
    counts = is_whole(column) and (_COUNTS.issuperset(title.words) or title.words[0] in ("n", "number"))
    if (
        counts
        and title.words
        and (phrase in ("group", "id", "index") or (decimals and column.role is not Role.UNKNOWN))
    ):
        return False
    if "weight" in phrase and any(abs(sum(sizes) / whole - 1) < 0.02 for whole in (1, 100)):
        return False
    if column.role is Role.COVERAGE_FACTOR and sizes and min(sizes) >= 1 and max(sizes) <= 13:
        if options.coverage_factor:
            return False
        raise _doubt(column, "coverage factors, which a budget does not apply row by row. Give --coverage-factor")
    if (counts and title.words and any(sizes)) or phrase in _OF_A_FIT or (decimals and are_years(column.filled)):
        raise _doubt(column, "no uncertainties. Remove the column, or name each source with --uncertainty")
    if column.has_errors:
        raise _doubt(column, "another quantity. Remove the column, or name each source with --uncertainty")
    return True


def _doubt(column: Column, advice: str) -> UserError:
    table = column.table
    return UserError(
        f"{table.place(table.header, column.index)}: these numbers may be {advice}; if it is a source, give it a "
        f"correlation, as in --shared {column.key}=0."
    )


def pair_sides(columns: list[Column]) -> list[Term]:
    """Join "JES up" with "JES down". Alone, "pile-up" is a source like any other."""
    stems: dict[str, list[Column]] = {}
    for column in columns:
        if column.title.side:
            stems.setdefault(_without_side(column.title.name).casefold(), []).append(column)
    terms, paired = [], set()
    for group in stems.values():
        table, last = group[0].table, group[0].title.words[-1]
        place = table.place(table.header, group[0].index)
        if sorted(column.title.side for column in group) == [-1, 1]:
            down, up = sorted(group, key=lambda column: column.title.side)
            if not (up.title.has(frozenset(v.SIDES)) or up.role is Role.UNCERTAINTY):
                raise UserError(
                    f"{place}: this and {quote(group[1].name)} may be two sources, or the two sides of one. For sides "
                    f"give --plus {up.key} --minus {down.key}; for sources, give them titles without high and low."
                )
            terms.append(Term(up, down))
            paired |= {up, down}
        elif last in ("+", "-", "plus", "minus", "down", "dn"):
            raise UserError(
                f"{place}: this is one side of an error, and the other side was not found. "
                "Name both with --plus and --minus."
            )
    return terms + [Term(column, column) for column in columns if column not in paired]


def _without_side(name: str) -> str:
    return re.sub(rf"(?i)[\s_.^(]*(?:{_SIDE}|[-+pm])\)?$|^(?:(?:{_SIDE})[\s_.]+|[-+] ?)", "", name, count=1)


def with_meaning(term: Term, value: Column, options: ReadOptions) -> Term:
    """Of a source's title only its unit counts, and what it plainly says of its form or coverage."""
    written = [column.title for column in term.columns]
    for column, title in zip(term.columns, written, strict=True):
        unit = title.unit if _is_unit_of(column, value) else None
        says_more = column.role is Role.UNCERTAINTY or title.has(frozenset({"rel", "relative", "expanded"}))
        expanded = title.expanded and (bool(title.sigmas) or (says_more and title.words[-1:] != ("exp",)))
        name = title.name if unit or not title.unit else column.text
        plain = Title(Role.UNCERTAINTY, (), unit, name, title.sigmas, expanded)
        column.title = plain._replace(words=title.words, squared=title.squared) if says_more else plain
    term = interpret(term, value, [], options, is_source=True)
    for column, title in zip(term.columns, written, strict=True):  # the words still tell a total from a source
        column.title = column.title._replace(words=title.words)
    return term


def _is_unit_of(column: Column, value: Column) -> bool:
    """The b of "JES (b)" and the c of "b/c" are no units."""
    unit, of_value = column.title.unit, value.title.unit
    if (
        not unit
        or unit in RELATIVE
        or re.search(r"10\^|[eE][-+]?[0-9]", unit)
        or (of_value and same_unit(unit, of_value))
    ):
        return bool(unit)
    if len(unit) == 1:
        return bool(of_value and of_value.endswith(unit))
    return is_unit(unit) and bool(of_value or "eV" in unit or column.text.endswith((")", "]")))


def name_of(term: Term) -> Name:
    column, table = term.plus, term.plus.table
    title = str.__str__(table.title(column.index)).strip()
    text = column.title.name if column.title.unit or term.plus is not term.minus else title
    if term.plus is not term.minus:
        text = _without_side(text) or "error"
    aliases = tuple(alias for one in term.columns for alias in (table.title(one.index), str(one.index + 1)))
    return Name(" ".join(text.split()) or column.name, (*aliases, column.text))
