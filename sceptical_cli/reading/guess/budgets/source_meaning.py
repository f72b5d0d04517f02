"""What the title of a source says of its numbers. Most titles are only names, whatever their words."""

from __future__ import annotations

import re

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.units import RELATIVE, is_unit, same_unit
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.error_meaning import Term, interpret
from sceptical_cli.reading.guess.titles import Role, Title

_SQUARED = r"(?i)\w\w\W?(?:\^\{?2\}?|\*\*2)$|[^\W_][\W_]+var\b|\bvar[\W_]+\w"  # not Q^2; "var" may be a variation
_LEVEL = r"(?<![0-9.])9[059] ?(?:%|C\.?[LI]\b)"


def with_meanings(terms: list[Term], value: Column, options: ReadOptions) -> list[Term]:
    """An option acts on every source, so it is no remedy for a doubt about only some of them."""
    understood, doubts = [], []
    for term in terms:
        try:
            understood.append(_with_meaning(term, value, options))
        except UserError as error:
            doubts.append((term.plus, error))
    if doubts and understood:
        column, refusal = doubts[0]
        problem = str(refusal).removeprefix(column.place).partition(". ")[0]
        raise UserError(
            f"{column.place}{problem}. Give standard uncertainties in the unit "
            'of the values, under a plain name; or say what they are, as in "JES (%)", "JES (k=2)" or "JES variance".'
        )
    if doubts:
        raise doubts[0][1]
    stated = [t.plus for t in understood if t.form == "absolute" and t.plus.title.unit not in (None, *RELATIVE)]
    for column in stated[1:]:  # each has been held to the unit of the values, if they state one
        if not same_unit(column.title.unit or "", stated[0].title.unit or ""):
            raise UserError(f'{column.place}: its unit is not that of "{stated[0]}". Convert the columns to one unit.')
    return understood


def _refuse_open_title(column: Column, options: ReadOptions) -> None:
    place = column.place
    if re.search(_SQUARED, column.title.name) and not options.uncertainty_as:
        raise UserError(f"{place}: these may be variances. Give --uncertainty-as variance, or absolute.")
    if re.search(_LEVEL, column.text) and not (column.title.sigmas or options.coverage_factor):
        raise UserError(f"{place}: these may not be standard uncertainties. Give --coverage-factor: 1 if they are.")


def _with_meaning(term: Term, value: Column, options: ReadOptions) -> Term:
    """Of a source's title only its unit counts, and what it plainly says of its form or coverage."""
    written = [column.title for column in term.columns]
    for column, title in zip(term.columns, written, strict=True):
        _refuse_open_title(column, options)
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
    if not unit:
        return False
    if unit in RELATIVE or re.search(r"10\^|[eE][-+]?[0-9]", unit) or (of_value and same_unit(unit, of_value)):
        return True
    if len(unit) == 1:
        return bool(of_value and of_value.endswith(unit))
    return is_unit(unit) and bool(of_value or "eV" in unit or column.text.endswith((")", "]")))
