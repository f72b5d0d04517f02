"""What a cell or a column looks like, judged before the decimal mark and the columns are known."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from sceptical_cli.reading.cells.numbers import INTERVAL, PLAIN, CellError, Marks
from sceptical_cli.reading.limits import MAX_NUMBER

BLANKS = frozenset({"", "-", "--", "---", "–", "—", "...", "…", "NA", "N/A", "n/a", "na", "n.a.", "nan", "NaN", "NAN"})
BLANKS |= {"None", "NULL", "null", "<NA>", "\\N", "−", "$-$", "$--$", "\\nodata"}
BLANKS |= {f"{math}\\{dots}{math}" for dots in ("dots", "ldots", "cdots") for math in ("", "$")}
# These too stand in place of a number, but no component is 0 by them.
MISSING = BLANKS | {".", "?", "#N/A", "#NV", "#DIV/0!", "#VALUE!", "#ERROR!", "n.d.", "nd", "ND", "NR"}
DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}(?:[ T].*)?|[0-9]{1,2}:[0-9:.]+|[12][0-9]{3}[-/][0-9]{2}")
_NUMBER_LIKE = re.compile(r"[-+−±<>≤≥~≈$(=. ]*[0-9]")
_NAME_LIKE = re.compile(r"[0-9]+[A-Za-z][\w-]*$|.*[^\W\d_]{3}")


class Kind(IntEnum):
    BLANK = 0
    TEXT = 1
    GARBLED = 2  # starts like a number but is not one
    NUMBER = 3
    RESULT = 4  # a number with its error


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if cell in BLANKS:
        return Kind.BLANK
    if PLAIN.fullmatch(cell):
        return Kind.NUMBER
    if DATE.fullmatch(cell) or not (_NUMBER_LIKE.match(cell) or cell[0] in "\\{^_'–∓$" or cell[0].isdigit()):
        return Kind.TEXT
    from sceptical_cli.reading.cells.notation import parse_cell, parse_error

    for mark in ".,":
        for parse in (parse_cell, parse_error):
            try:
                errors = parse(cell, Marks(mark, grouping=True)).errors
            except CellError:
                continue
            return Kind.RESULT if errors and parse is parse_cell else Kind.NUMBER
    return Kind.TEXT if _NAME_LIKE.match(cell[:MAX_NUMBER]) or not _NUMBER_LIKE.match(cell) else Kind.GARBLED


def number_before_words(cell: str) -> str | None:
    """
    >>> number_before_words("1.34(3) (Smith 2019)"), number_before_words("1.34 MeV"), number_before_words("2019 run")
    ('1.34(3)', None, None)
    """
    words = re.split(r"(?=[ \[*†]|\\cite)", cell[:MAX_NUMBER]) if kind_of(cell) in (Kind.TEXT, Kind.GARBLED) else []
    for end in () if INTERVAL.search(cell) else reversed(range(1, len(words))):
        start = "".join(words[:end]).rstrip(" ,;")
        if kind_of(start) >= Kind.NUMBER:
            return start if not start.isdigit() and re.search(r"[^\W\d]|[\[*†]", "".join(words[end:])) else None
    return None


def holds_measurement(cells: Sequence[str]) -> bool:
    kinds = [kind_of(cell) for cell in cells]
    return Kind.RESULT in kinds or kinds.count(Kind.NUMBER) >= 2


def are_numbers(sample: Sequence[str]) -> bool:
    """Whether a column is meant to hold numbers, though some may be mistyped."""
    kinds = [kind for kind in map(kind_of, sample) if kind is not Kind.BLANK]
    return 2 * sum(kind >= Kind.GARBLED for kind in kinds) >= len(kinds) > 0


def are_results(sample: Sequence[str]) -> bool:
    kinds = list(map(kind_of, sample))
    return kinds.count(Kind.RESULT) > kinds.count(Kind.NUMBER) + kinds.count(Kind.TEXT)


def are_years(sample: Sequence[str]) -> bool:
    return bool(sample) and all(re.fullmatch("1[89][0-9]{2}|20[0-9]{2}", cell) for cell in sample)


def counts_up(cells: Sequence[str]) -> bool:
    """From 0 or from 1."""
    return any(list(cells) == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def are_row_numbers(sample: Sequence[str]) -> bool:
    return len(sample) > 1 and counts_up(sample)


def rough_numbers(sample: Sequence[str]) -> list[float]:
    """The plain numbers among some cells: enough to judge sizes by, never to compute with."""
    return [float(text) for cell in sample if PLAIN.fullmatch(text := cell.replace(",", ".").replace("−", "-"))]
