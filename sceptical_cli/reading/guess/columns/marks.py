"""Columns that mark rows: to be used or not, or as limits."""

from __future__ import annotations

import re

from sceptical_cli.reading.cells.appearance import BLANKS
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.pairing import Pairing
from sceptical_cli.reading.guess.titles import Role, words_of
from sceptical_cli.reading.objections import Refusal
from sceptical_cli.reading.plan import Flag
from sceptical_cli.reading.table import Table

# VizieR's l_X, the Exoplanet Archive's Xlim, and the like.
LIMIT = re.compile(r"^l_|(?i:(?:up+(?:er)?|low(?:er)?)?[ _]?lim(?:it)?s?(?![a-z])|(?<![a-z])ul(?![a-z])|censor\w*)")
_SIGN = re.compile(r"[<>≤≥≲≳]+=?|\$[<>]\$|[lg]t|[uU][lL]")
_TICKS = frozenset({"x", "✓", "✔"})
_SPELLED = dict.fromkeys(v.INCLUDE, True) | dict.fromkeys(v.EXCLUDE, False)


def _answer(cell: str) -> str:
    """numpy.savetxt writes 1 as 1.000000e+00."""
    number = len(cell) > 1 and re.fullmatch(r"(-?[01])(?:[.,]0*)?(?:[eE]\+?0+)?", cell)
    return number[1] if number else cell.lower()


def is_binary(column: Column) -> bool:
    return column.numeric and {"0", "1"}.issuperset(map(_answer, column.filled))


def is_yes_or_no(column: Column) -> bool:
    return (v.YES | v.NO).issuperset(map(_answer, column.filled))


def flag_of(column: Column) -> Flag:
    yes_keeps = column.title.has(v.EXCLUDE) == column.title.has(frozenset({"not"}))
    meanings = dict.fromkeys(v.YES, yes_keeps) | dict.fromkeys(v.NO, not yes_keeps) | _SPELLED
    if not yes_keeps or (column.sample and _TICKS.issuperset(map(str.lower, column.sample))):
        meanings[""] = not yes_keeps
    return Flag(column.index, {cell: meanings[_answer(cell)] for cell in column.cells if _answer(cell) in meanings})


def find_flags(table: Table, free: list[Column]) -> list[Column]:
    flags = []
    for column in free:
        title, cells = column.title, set(map(_answer, column.sample))
        if not cells or column.role is Role.UNCERTAINTY:
            continue
        answers = cells <= v.YES | v.NO
        mixed = bool(cells & v.NO and cells & v.YES)
        named = title.has(v.INCLUDE | v.EXCLUDE) or (title.words[:1] == ("in",) and answers)
        if named and (v.INCLUDE | v.EXCLUDE | v.FLAG_FILLER | {"not"}).issuperset(title.words):
            if cells & (v.YES | v.NO) or not (column.numeric or title.words == ("use",)):  # KCRV may hold its value
                flags.append(column)
        elif (named or title.has(v.FLAG)) and ((answers and mixed) or cells <= _TICKS or cells & v.EXCLUDE):
            raise Refusal(
                f"{column.place}: this may say which rows to use. To use the rows marked yes or 1, give --include "
                f"{column.key}; to use every row, give --include all; or choose with --where.",
                {"include": column.option},
                {
                    "where": [
                        f"{column.option}!={cell}"
                        for cell in sorted(column.cells)
                        if _answer(cell) in v.YES | v.EXCLUDE
                    ]
                },
                {"include": "all"},
            )
        elif answers and mixed and column.role is Role.UNKNOWN and column.index:
            table.notes.append(f"The yes/no column {column.key} was not used; --include {column.key} would use it.")
    return flags


def marks_limits(column: Column) -> bool:
    """By its cells, such as < and =; or by its title, if its cells are only marks."""
    if column.role is Role.LIMIT and not column.numeric:
        return True
    cells = set(column.filled)
    only_signs = all(_SIGN.fullmatch(cell) or cell in ("=", "~", "≈", ":") for cell in cells)
    if LIMIT.search(column.title.name):
        return only_signs or (v.YES | v.NO | {"-1"}).issuperset(map(_answer, cells))
    return only_signs and not {"=", "~", "≈", ":"}.issuperset(cells)


def limits_of(value: Column, columns: list[Column], pairing: Pairing) -> dict[int, frozenset[str]]:
    """Of the columns that mark limits, those for the value, each with the cells that are such marks."""
    limits = {}
    for column in columns:
        stem = frozenset(words_of(LIMIT.sub(" ", column.title.name))) - v.FLAG_FILLER - {"type"}
        if owner := pairing.named_by(stem, column):
            owners = [owner]
        elif column.title.name.startswith("l_"):
            owners = []
        else:
            before = [other for other in pairing.owners() if other.index < column.index]
            owners = (
                [other for other in pairing.quantities if other.index == column.index + 1] or before[-1:] or [value]
            )
            owners += [value] * (len(pairing.owners()) < 2)
        marks = frozenset(cell for cell in column.cells - BLANKS if _answer(cell) not in v.NO | {"=", "~", "≈", ":"})
        if value in owners and marks:
            limits[column.index] = marks
    return limits
