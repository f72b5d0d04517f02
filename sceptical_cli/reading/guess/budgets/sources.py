"""Which column of a budget is the value, and which are sources. A source may have any title."""

from __future__ import annotations

import re
from collections.abc import Collection
from statistics import median

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.question.source_names import Name
from sceptical_cli.reading.cells.appearance import Kind, are_years, kind_of
from sceptical_cli.reading.cells.units import RELATIVE
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.guess.columns.hints import no_value, several_values
from sceptical_cli.reading.guess.titles import Role
from sceptical_cli.reading.table import Table, quote

_DATES = frozenset({"year", "years", "yr", "jahr", "annee", "anno", "ano", "date", "datum", "fecha", "timestamp"})
_NEVER = v.FREEDOM | {"doi", "arxiv", "bibcode", "inspire", "chi", "χ", "chisq", "pvalue", "p value", "p val"}
_COUNTS = v.SERIAL | v.WHOLE | v.FREEDOM_SYMBOLS | v.FREEDOM_FILLER | {"events", "page", "experiment", "exp"}
_OF_A_FIT = frozenset({"weight", "weights", "blue weight", "pull", "pulls", "residual", "rho", "ρ", "correlation"})
_OF_A_SETTING = frozenset({"sqrt", "energy", "ecm", "significance", "prediction", "predicted", "expected", "sm"})
_UNKNOWN_NOTATION = re.compile(r"(?:\W|\\[a-z]+)*[0-9]*\.[0-9](?:[\W0-9_]|\\[a-z]+)*")
_SIDE = r"plus|minus|up|down|dn|pos|neg|hi|lo|high|low|upper|lower"


def holds_numbers(column: Column) -> bool:
    """Even among words such as "negligible", or in an unknown notation: such cells are refused in their places."""
    numbers = [cell for cell in column.sample if kind_of(cell) is Kind.NUMBER]
    if column.role in (Role.LABEL, Role.OTHER):
        return column.numeric or not all(map(str.isdigit, numbers))
    return column.numeric or bool(numbers) or any(map(_UNKNOWN_NOTATION.fullmatch, column.sample))


def first_value(table: Table, free: list[Column]) -> Column:
    """The first column of numbers that may be it, unless a later one may be it too."""
    numeric = [column for column in free if column.numeric and not column.is_index and not are_years(column.filled)]
    possible = [c for c in numeric if c.role in (Role.VALUE, Role.UNKNOWN) or c.has_errors]
    possible = possible or [column for column in free if column.numeric and column.role is Role.VALUE]
    if not possible:
        raise no_value(table, free)
    first = possible[0]
    titled = [column for column in possible if column.is_plain_value or column.has_errors]
    if first in titled:
        return first
    errors = [column.index for column in numeric if column.role is Role.UNCERTAINTY and column.index > first.index]
    if len(titled) == 1 and titled[0].index < min(errors, default=table.width) and titled[0] is not numeric[-1]:
        return titled[0]
    before = [c for c in numeric if c.index < first.index and c.role is not Role.LABEL and not c.is_whole]
    rivals = [c for c in possible[1:] if c.index < min(errors, default=table.width) and _is_rival(c, first, numeric)]
    if before or rivals or titled:
        raise several_values(table, {first, *before, *rivals, *titled}, "; the sources are the columns after it.")
    return first


def _is_rival(column: Column, first: Column, numeric: list[Column]) -> bool:
    """As the mass is in energy, mass, stat, JES: it stands just before "stat", or dwarfs all that follow."""
    later = [other for other in numeric if other.index > column.index]
    if not later:
        return False
    sizes, values = column.sizes, first.sizes
    largest = max((x for other in later for x in other.sizes), default=0)
    if column is numeric[numeric.index(first) + 1]:
        settings = (
            first.is_whole and not column.is_whole and (len(set(values)) < len(values) or max(values, default=0) < 20)
        )
        if settings or later[0].title.has(v.STATISTICAL):
            return True
    return bool(sizes) and min(sizes) > 5 * largest


def choose_sources(
    value: Column, free: list[Column], claimed: Collection[Column], options: ReadOptions
) -> list[Column]:
    """Of the columns after the value. Those that are `claimed` have been given a correlation."""
    for column in free:
        is_error = column in claimed or column.title.has(v.STATISTICAL | v.SYSTEMATIC | v.UNCERTAINTY)
        if column.index < value.index and is_error and holds_numbers(column):
            raise UserError(
                f"{column.place}: this seems to be a source, but stands before the values in {value}. "
                "Move it after them, or name each source with --uncertainty."
            )
    after = [column for column in free if column.index > value.index]
    numeric = [column for column in after if holds_numbers(column) or (column in claimed and not column.filled)]
    decimals = not all(column.is_whole for column in numeric)
    sources = [column for column in numeric if column in claimed or _is_source(column, decimals, options)]
    for column in sources:
        others = [other for other in sources if other is not column]
        if column not in claimed and (column.has_errors or _is_another_quantity(column, value, others)):
            raise _doubt(column, "another quantity. Remove the column, or name each source with --uncertainty")
    return sources


def _is_another_quantity(column: Column, value: Column, others: list[Column]) -> bool:
    """Such as a beam energy, a luminosity or a prediction, which would swamp the sources."""
    if re.search(r"(?<![a-z])[afpn]b\W{0,3}-1|/ ?[afpn]b\b", column.text):
        return True
    sizes, values = column.sizes, value.sizes
    rest = [x for other in others for x in other.sizes]
    if not (sizes and rest) or column.role is Role.UNCERTAINTY or column.title.unit in RELATIVE:
        return False
    if column.title.has(_OF_A_SETTING) or "√" in column.text:
        return min(sizes) > 2 * median(rest) and min(sizes) > max(rest) and min(sizes) >= min([1, *values])
    return bool(values) and min(sizes) > 10 * median(rest) and 2 * min(sizes) > max(values) > 10 * median(rest)


def _is_source(column: Column, decimals: bool, options: ReadOptions) -> bool:
    """`decimals` says whether some column has them, so that whole numbers stand out."""
    title, sizes = column.title, column.numbers
    phrase = " ".join(word for word in title.words if not word.isdigit())
    statistic_or_date = phrase in _NEVER | _DATES or title.has(v.FREEDOM | v.FIT)
    if column.text.casefold() in _NEVER or (column.role is Role.OTHER and statistic_or_date):
        return False
    if title.has(v.EFFECTIVE - {"eff", "effective"}) or (title.has(v.EFFECTIVE) and title.has(v.FREEDOM_SYMBOLS)):
        return False
    if are_years(column.filled) and (title.has(_DATES) or phrase in ("published", "publication")):
        return False
    titled_as_count = title.words and (_COUNTS.issuperset(title.words) or title.words[0] in ("n", "number"))
    counts = titled_as_count and column.is_whole
    if counts and (phrase in ("group", "id", "index") or (decimals and column.role is not Role.UNKNOWN)):
        return False
    if "weight" in phrase and any(abs(sum(sizes) / whole - 1) < 0.02 for whole in (1, 100)):
        return False
    if column.role is Role.COVERAGE_FACTOR and sizes and min(sizes) >= 1 and max(sizes) <= 13:
        if options.coverage_factor:
            return False
        raise _doubt(column, "coverage factors, which a budget does not apply row by row. Give --coverage-factor")
    if (counts and any(sizes)) or phrase in _OF_A_FIT or (decimals and are_years(column.filled)):
        raise _doubt(column, "no uncertainties. Remove the column, or name each source with --uncertainty")
    return True


def _doubt(column: Column, advice: str) -> UserError:
    return UserError(
        f"{column.place}: these numbers may be {advice}; if it is a source, give it a "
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
        place, last = group[0].place, group[0].title.words[-1]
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


def name_of(term: Term) -> Name:
    column, table = term.plus, term.plus.table
    title = str.__str__(table.title(column.index)).strip()
    text = column.title.name if column.title.unit or term.plus is not term.minus else title
    if term.plus is not term.minus:
        text = _without_side(text) or "error"
    aliases = tuple(alias for one in term.columns for alias in (table.title(one.index), str(one.index + 1)))
    return Name(" ".join(text.split()) or column.name, (*aliases, column.text))
