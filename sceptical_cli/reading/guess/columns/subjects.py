"""Read the titles together: which column does each uncertainty name as its subject?"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.titles import Role, parse_title, words_of
from sceptical_cli.reading.table import Table

_ALSO_QUANTITIES = {("sigma",), ("σ",), ("u",), ("s",), ("var",), ("variance",)}
_OF_AN_ERROR = v.UNCERTAINTY | v.STANDARD | v.COMPONENT | {*v.SIDES}
_SUFFIXES = frozenset({"u", "s", "e", "plus", "minus", "up", "down"})
_BRACKET = re.compile(r"\[([^\[\]]+)\]|\(([^()]+)\)")
_LONGEST_MARK = 24  # characters that a title may add to its subject's, as in "_standard_uncertainty"


def describe_columns(table: Table) -> list[Column]:
    columns = [Column(table, index) for index in range(table.width)]
    _name_numbered_sides(columns)
    _free_symbols(columns)
    by_text: dict[str, list[Column]] = {}
    by_words: dict[tuple[str, ...], list[Column]] = {}
    for column in columns:
        _drop_serial_number(column, by_text)
        by_text.setdefault(column.text.casefold(), []).append(column)
        by_words.setdefault(tuple(word for word in column.title.words if word != "i"), []).append(column)
    for column in columns:
        if column.title.name.casefold() != column.text.casefold():
            by_text.setdefault(column.title.name.casefold(), []).append(column)
    units = {column.title.unit for column in columns if column.role in (Role.VALUE, Role.UNKNOWN)}
    for column in columns:
        if not (_link_bracket(column, by_text, units) or _link_words(column, by_words)):
            _link_affix(column, by_text)
    _revise_roles(columns)
    _find_rivals(columns, by_words)
    return columns


def scope_of(column: Column) -> str | None:
    """Geochronologists give an internal error, and beside it an external one that includes it."""
    found = (re.fullmatch(r"(in|ex)t(?:ern[a-z]*)?", word) for word in column.title.words)
    return next((f"{match[1]}ternal" for match in found if match), None)


def _find_rivals(columns: list[Column], by_words: dict[tuple[str, ...], list[Column]]) -> None:
    """Two ways to give one uncertainty show what each is: int beside ext, and Uc beside U."""
    for before, column in pairwise(columns):
        if {scope_of(before), scope_of(column)} == {"internal", "external"} and before.numeric and column.numeric:
            rest = tuple(w for w in column.title.words if w not in v.ERROR_WORDS and not w.startswith(("int", "ext")))
            if not rest or rest in by_words:
                before.role = column.role = Role.UNCERTAINTY
    expanded = [column for column in columns if column.role is Role.UNCERTAINTY and column.title.expanded]
    for column in expanded:
        if column.title.may_be_combined and not all(other.title.may_be_combined for other in expanded):
            column.title = column.title._replace(expanded=False)


def _name_numbered_sides(columns: list[Column]) -> None:
    """Archives give X_err1 and X_err2, whose signs show the upward and the downward error.

    Without signs they are two uncertainties of X, which must agree unless options say what they are.
    """
    for pair in pairwise(columns):
        first, second = (re.fullmatch(r"(?i)(.*(?:err(?:or)?|unc)[_ ]?)([12])(\W.*|)", column.text) for column in pair)
        if first and second and first[1] == second[1] and first[2] != second[2]:
            totals = [sum(column.numbers) for column in pair]
            are_signed = min(totals) < 0 < max(totals)
            if pair[0].title.has(v.COMPONENT) and not are_signed:
                continue  # syst_err1 and syst_err2 are two components
            for column, total in zip(pair, totals, strict=True):
                side = "_plus" if total > 0 else "_minus"
                column.text = first[1] + (side if are_signed else "") + first[3]
                column.title = parse_title(column.text)


def _free_symbols(columns: list[Column]) -> None:
    """S8 and sigma8 are quantities beside an uncertainty; so are sigma and u before one, if no quantity precedes."""
    numeric = [column for column in columns if column.numeric and column.role is not Role.LABEL]
    for k, column in enumerate(numeric):
        symbol = re.fullmatch(r"(?i)(?:f[_ \\]*(?=sigma|σ))?(s|u|e|sigma|σ)[_ ]?\{?([0-9]*)\}?", column.title.name)
        if not symbol or column.role is not Role.UNCERTAINTY or column.title.sigmas or column.title.squared:
            continue
        others = numeric[:k] + numeric[k + 1 :]
        if any(re.fullmatch(rf"(?i){symbol[1]}[_ ]?[0-9]+", other.title.name) for other in others):
            continue  # u1, u2, ... are numbered components
        leads = not any(other.is_quantity for other in numeric[:k])
        if int(symbol[2] or 0) < 5 or any(other.is_plain_value for other in others):  # the 2 may be that of 2σ
            others = numeric[k + 1 : k + 2] if leads else []
        marked = [f"{mark}{symbol[0]}".casefold() for mark in ("d", "δ", "e_", "u_")]
        is_s8 = leads and symbol[2] == "8" and not any(other.is_plain_value for other in numeric)
        if is_s8 or any(other.title.has(_OF_AN_ERROR) or other.text.casefold() in marked for other in others):
            column.role, column.title = Role.UNKNOWN, column.title._replace(role=Role.UNKNOWN, expanded=False)


def _drop_serial_number(column: Column, earlier: dict[str, list[Column]]) -> None:
    """pandas saves a repeated title as 2σ.1, and R as 2σ...5."""
    numbered = re.fullmatch(r"(.+?)(\.\.\.|\.)[0-9]+", column.text)
    if numbered and (numbered[2] == "..." or numbered[1].casefold() in earlier):
        column.title = parse_title(numbered[1])
        column.role = column.title.role


def _revise_roles(columns: list[Column]) -> None:
    for before, column in pairwise(columns):
        if column.subject is None and before.sample and set(before.sample) <= {"±", "+-", "+/-"}:
            before.role, column.role = Role.OTHER, Role.UNCERTAINTY
        group = before.stem(v.VALUE)
        if before.role is Role.END and before.title.has(v.VALUE) and group == column.stem(v.UNCERTAINTY | v.STANDARD):
            before.role = Role.VALUE if column.role is Role.UNCERTAINTY else Role.END  # high.effect, high.se
    several_numbers = sum(column.numeric + column.has_errors for column in columns) > 1  # else it may be mistyped
    has_components = any(column.title.has(v.COMPONENT) for column in columns)
    for column in columns:
        if has_components and column.title.words in (("total",), ("tot",), ("combined",)):
            column.role = Role.UNCERTAINTY
        if column.role is not Role.UNCERTAINTY:
            continue
        only_text = column.filled and all(kind_of(cell) is Kind.TEXT for cell in column.filled)
        if only_text and several_numbers and not column.title.has(v.UNCERTAINTY | v.COMPONENT | v.ERROR_TYPE):
            column.role = Role.UNKNOWN  # var, for "variable"
        elif column.subject and column.subject.role is not Role.VALUE:
            column.subject.role = Role.UNKNOWN  # sigma beside sigma_err is a cross-section
    for before, column, after in zip(columns, columns[1:], columns[2:], strict=False):
        between = before.role is Role.UNCERTAINTY and before.title == after.title != column.title
        if between and column.title.words in _ALSO_QUANTITIES and not column.title.sigmas and not column.subject:
            column.role = Role.UNKNOWN  # the uranium of: age, 2σ, U, 2σ


def _best(column: Column, others: list[Column]) -> Column | None:
    """Among namesakes: the one in the same case, then in the same unit, then the nearest before it."""

    def rank(other: Column) -> tuple[bool, bool, bool, int]:
        distance = column.index - other.index
        return other.title.name not in column.text, other.title.unit != column.title.unit, distance < 0, abs(distance)

    usable = (other for other in others if other is not column and (other.numeric or not other.filled))
    return min(usable, key=rank, default=None)


def _link_bracket(column: Column, by_text: dict[str, list[Column]], units: set[str | None]) -> bool:
    """s[x] and 2σ(6/8) name a column, unless a quantity is given in that unit."""
    for match in _BRACKET.finditer(column.text) if column.role is Role.UNCERTAINTY else ():
        name = (match[1] or match[2]).strip()
        others = [other for other in by_text.get(name.casefold(), ()) if name in other.text or len(name) > 2]
        other = _best(column, [other for other in others if other.role is not Role.UNCERTAINTY])
        if other and name not in units and _link_rest(column, other, column.text.replace(match[0], " ")):
            if re.fullmatch(r"\w+/\w", name):  # a/b is a ratio, and not in barns
                other.title = other.title._replace(words=words_of(name), unit=None, name=name)
            return True
    return False


def _link_affix(column: Column, by_text: dict[str, list[Column]]) -> None:
    """selnOR, ageSds, "a/b err": the whole of another title, with a word for an uncertainty before or after it."""
    whole = column.title
    if column.role not in (Role.UNKNOWN, Role.VALUE, Role.UNCERTAINTY):
        return
    for text, unit in {whole.name: whole.unit, column.text: None}.items():
        for rest, name, glued in _cuts(text):
            others = by_text.get(name.casefold())
            if not others or (glued and len(name) < 3):  # syst is not the sys of t
                continue
            other = _best(column, [other for other in others if other.role in (Role.UNKNOWN, Role.VALUE)])
            rest = re.sub(r"(?i)^(s[de]|sem|std|var)s$", r"\1", rest.strip(" _."))
            marks = parse_title(rest).words
            if other and v.ERROR_WORDS.issuperset(marks) and not v.SYMBOLS.issuperset(marks):
                _link_rest(column, other, f"{rest} ({unit})" if unit else rest)
            if column.subject:
                if whole.sigmas:
                    column.title = column.title._replace(sigmas=whole.sigmas, expanded=whole.expanded)
                return


def _cuts(text: str) -> Iterator[tuple[str, str, bool]]:
    """A short end, the remainder, and whether the cut is inside a word. The longest remainder comes first."""
    for length in range(2, min(len(text), _LONGEST_MARK)):
        for at, rest, name in ((length, text[:length], text[length:]), (-length, text[-length:], text[:-length])):
            joint = text[at - 1] + text[at]
            yield rest, name, joint.isalpha() and not (joint[0].islower() and joint[1].isupper())


def _link_rest(column: Column, subject: Column, rest: str) -> bool:
    """Nothing in the subject's name describes the uncertainty, so its title is what remains."""
    title = parse_title(rest.strip())
    if title.role is Role.UNCERTAINTY:
        column.subject, column.title, column.role = subject, title, title.role
    return title.role is Role.UNCERTAINTY


def _link_words(column: Column, by_words: dict[tuple[str, ...], list[Column]]) -> bool:
    """Link mass_err, u(mass) or dmass to mass."""
    words = tuple(word for word in column.title.words if word != "i")
    if column.role is Role.UNKNOWN and words and words not in (("d",), ("e",), ("s",)) and words[0][0] in "dues":
        words = (words[0][0], words[0][1:], *words[1:]) if len(words[0]) > 1 and words[0] != "delta" else words
    spans = [(start, end) for start in range(min(len(words), 3)) for end in range(len(words), start, -1)]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        rest = words[:start] + words[end:]
        if not (rest and v.ERROR_WORDS.issuperset(rest)):
            continue
        other = _best(column, by_words.get(words[start:end], []))
        if other is None or not other.numeric:
            continue
        named = not (v.UNCERTAINTY | v.DIFFERENCE).isdisjoint(rest) or column.name.startswith("u(")
        if other.title.role is Role.UNCERTAINTY and not (named and words[start:end] in _ALSO_QUANTITIES):
            continue
        marked = rest[0] in v.DIFFERENCE | v.SYMBOLS if start else len(rest) == 1 and rest[0] in _SUFFIXES
        if column.role in (Role.UNCERTAINTY, Role.END) or marked:
            own_capital = column.name.count("U") == other.name.count("U") > 0 and v.EXPANDED.isdisjoint(rest)
            column.subject = other
            column.title = column.title._replace(  # nothing in the subject's name describes the uncertainty
                words=rest,
                squared=column.title.squared and not other.title.squared,
                expanded=column.title.expanded and not (own_capital and not column.title.sigmas),
            )
            if marked:
                column.role = Role.UNCERTAINTY
            return True
    return False
