"""One number, as people write it: decimal marks, grouped digits, and the limits on its size."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.reading.limits import MAX_EXPONENT, MAX_NUMBER
from sceptical_cli.reading.table import Stored, quote

EXACT = Context(prec=3 * MAX_NUMBER)
PLAIN = re.compile(r"[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,60})?|\.[0-9]{1,60})(?:[eE][+-]?[0-9]{1,2})?")
INTERVAL = re.compile(r"(?:^|[(\[])[-−]?[0-9]*\.[0-9]+ ?(?:[-–—,;]|to) ?[-−]?[0-9]*\.[0-9]+[])]?$")  # ends a cell
HOLDS_INTERVAL = "is not a number, but holds an interval. Give each end a column, and name the two with --interval."

_DIGITS = re.compile(r"\.?[0-9]+(?:[.,'_ ][0-9]+)*")
_MARKED = re.compile(r"[0-9]*(?:[.,][0-9]+)+")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,'_ ])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")
_THOUSANDTHS = re.compile(r"(?:[0-9]{3}['_ ])+[0-9]{1,4}")
_OTHER_MARK = {".": ",", ",": "."}


class CellError(UserError):
    """What is wrong with a cell. Whoever knows its place puts that in front."""


class IncompleteError(CellError):
    """A value or an uncertainty is missing, or the uncertainty is 0."""


class Marks(NamedTuple):
    """The decimal mark; whether the other mark may group digits; whether even the decimal mark is in doubt."""

    decimal: str = "."
    grouping: bool = False
    doubtful: bool = False


POINT = Marks()


def find_marks(cells: Iterable[str], delimiter: str | None, given: str | None) -> Marks:
    """Judge from all the numbers in use. `1,234` shows nothing; `0,040` shows a comma; `1,234.5` shows both roles."""
    if given:
        return Marks(given, grouping=True)
    text = "\n".join(cell for cell in cells if not isinstance(cell, Stored)).replace("{,}", ",").replace("\\,", " ")
    if "," not in text and delimiter != ";" and not re.search(r"\.[0-9]{3}\.", text):
        return POINT
    votes: Counter[str] = Counter()
    grouped = set()
    for number, times in Counter(_MARKED.findall(text)).items():
        marks = [character for character in number if character in ".,"]
        if len(marks) > 1 and _THOUSANDS.match(number):
            grouped.add(_OTHER_MARK[marks[0]])
            votes[_OTHER_MARK[marks[0]]] += times
        elif not _THOUSANDS.fullmatch(number):
            votes[marks[-1]] += times
    if not votes:  # semicolons suggest a locale in which 7.062 beside a whole number is seven thousand
        return Marks(doubtful=delimiter == ";" and bool(re.search(r"^[0-9]+$", text, re.MULTILINE)))
    mark = "," if votes[","] > votes["."] else "."
    return Marks(mark, grouping=mark in grouped)


def with_plain_digits(text: str, marks: Marks) -> str:
    """Rewrite each number with a decimal point and no grouping.

    >>> with_plain_digits("1.234,567 8 ± 0,5", Marks(",", grouping=True))
    '1234.5678 ± 0.5'
    """
    return _DIGITS.sub(lambda match: _plain(match[0], marks), text)


def _plain(digits: str, marks: Marks) -> str:
    other = _OTHER_MARK[marks.decimal]
    whole, mark, fraction = digits.partition(marks.decimal)
    if _THOUSANDS.fullmatch(whole) and (marks.grouping or other not in whole):
        whole = re.sub("[^0-9]", "", whole)
    if _THOUSANDTHS.fullmatch(fraction):
        fraction = re.sub("[^0-9]", "", fraction)
    if other in whole + fraction or (marks.doubtful and mark):
        if _THOUSANDS.fullmatch(digits) and len(digits) <= 7:
            raise CellError(
                f"{quote(digits)} may be {digits.replace(',', '.')} or {re.sub('[.,]', '', digits)}. "
                "Name the decimal mark with --decimal . or --decimal ,"
            )
        raise CellError(
            f'{quote(digits)} is not a number with the decimal mark "{marks.decimal}". '
            "Use one mark throughout, and name it with --decimal if need be."
        )
    return f"{whole}.{fraction}" if mark else whole


def in_range(number: Decimal, limit: int = MAX_EXPONENT) -> Decimal:
    if abs(number.adjusted()) <= limit:
        return number
    if not number:
        return Decimal(0)
    raise CellError(f"{number:.3g} is beyond the limit of 1e±{limit} on the exponent. Use another unit.")


def last_place(number: Decimal) -> int:
    """The power of ten of the last printed digit."""
    return int(number.as_tuple().exponent)
