"""Signs that a line is a header though it looks like numbers, or is none though it looks like one."""

from __future__ import annotations

import re

from sceptical_cli.reading.cells.appearance import (
    BLANKS,
    Kind,
    are_numbers,
    are_row_numbers,
    kind_of,
    number_before_words,
)
from sceptical_cli.reading.formats.splitting import WORDS, split
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.table import Row, filled_width

_ERROR_TITLE = re.compile(r"[-+−±]? ?[123](?: ?(?:σ|sd|se)|s).{0,10}|9[059] ?% ?C\.?[IL]\.?", re.IGNORECASE)
_SYMBOLIC = re.compile(  # a whole number that goes on as a ratio, an isotope or a multiple of σ
    r"[-+−±($ ]*(?:[0-9]{1,3}(?:[^\W\d_]{0,2}[*)]{0,2} ?/ ?(?:\(?\w|$)|[A-Z][a-z]?[ _*(\[-])|[123] ?(?i:σ|\\sigma|s))"
)
_NUMERIC = re.compile(r"[0-9][.,][0-9]|[0-9].*(?:±|\+/?-) ?[0-9]++(?! ?[σsS])")


def is_title(cell: str) -> bool:
    """Whether a cell that starts like a number is a title.

    >>> [is_title(cell) for cell in ("206Pb/238U", "6/8", "2s[6/8]", "1.O", "<2")]
    [True, True, True, False, False]
    """
    if _ERROR_TITLE.fullmatch(cell) or re.fullmatch(r"20[4678]Pb\*?", cell):  # lead, and not petabarns
        return True
    return kind_of(cell) is Kind.GARBLED and bool(_SYMBOLIC.match(cell)) and not _NUMERIC.search(cell)


def is_sentence(cells: list[str]) -> bool:
    """A line of prose, cut at its spaces, may have as many words as the table has columns."""
    joined = not v.OF_A_SENTENCE.isdisjoint(cells[1:-1]) and not {"from", "to"}.issubset(cells)
    return joined or cells[0].lower() in ("the", "these", "this")


def _has_numbers_for_titles(cells: list[str]) -> bool:
    """As in 2019,se,2020,se, where the title of an uncertainty follows each; or as R titles an interval."""
    numbers = [i for i, cell in enumerate(cells) if kind_of(cell) >= Kind.NUMBER and not is_title(cell)]
    if [cells[i].replace(" ", "") for i in numbers] == ["2.5%", "97.5%"]:
        return True
    titles = [cells[i + 1] for i in numbers if cells[i].isdigit() and i + 1 < len(cells)]
    errors = [title for title in titles if title not in BLANKS and parse_title(title).role is Role.UNCERTAINTY]
    return len(errors) == len(numbers) > 1 and all(kind_of(cell) is Kind.TEXT or is_title(cell) for cell in errors)


def number_columns(row: Row) -> frozenset[int]:
    if _has_numbers_for_titles(row.cells):
        return frozenset()
    return frozenset(i for i, cell in enumerate(row.cells) if _is_numeric(cell))


def _is_numeric(cell: str) -> bool:
    """Also a result with words after it, which is no title."""
    if kind_of(cell) >= Kind.GARBLED:
        return not is_title(cell)
    return kind_of(number_before_words(cell) or "") is Kind.RESULT


def as_wide_as(comment: Row, width: int) -> Row:
    """numpy.savetxt writes a header as it is given, whatever the delimiter of the numbers."""
    text = " ".join(comment.cells).replace('"', "")
    text = re.sub(r"^(?:columns?|fields?) ?: ?", "", text, flags=re.IGNORECASE)
    splits = (split(text, delimiter) for delimiter in (",", ";", WORDS))
    if len(comment.cells) == width and not any(cell.endswith(",") for cell in comment.cells):
        return comment
    return comment._replace(cells=next((cells for cells in splits if len(cells) == width), comment.cells))


def has_row_names(header: list[str], rows: list[Row]) -> bool:
    """R writes no title above its row names. But the missing title may be the last, so the cells must show which."""
    padded, header = not header[-1], header[: filled_width(header)]
    if any(len(row.cells) <= len(header) or filled_width(row.cells) > len(header) + 1 for row in rows):
        return False
    if not any(filled_width(row.cells) > len(header) for row in rows):
        return False
    columns = [[row.cells[i] for row in rows] for i in range(len(header) + 1)]
    names = columns[0]
    if len(set(names)) < len(names) or not (all(map(str.isdigit, names)) or not are_numbers(names)):
        return False
    whole = all(cell.isdigit() for column in columns for cell in column)  # perhaps cut at decimal commas
    numbered = are_row_numbers(names) and not (whole or padded)
    return _fits(header, columns[1:]) and (numbered or not _fits(header, columns))


def may_have_row_names(header: list[str], rows: list[Row]) -> bool:
    """Whether the titles would fit as well one column further on, beyond a first column of names or whole numbers."""
    columns = [[row.cells[i] for row in rows] for i in range(len(header) + 1)]
    names = all(cell.isdigit() or kind_of(cell) is Kind.TEXT for cell in columns[0])
    return names and all(filled_width(row.cells) == len(columns) for row in rows) and _fits(header, columns[1:])


def _fits(header: list[str], columns: list[list[str]]) -> bool:
    """Values and uncertainties are numbers, and there are both; labels and counts have no decimals."""
    numeric = []
    for text, cells in zip(header, columns, strict=False):
        title = parse_title(text)
        filled = [cell for cell in cells if cell not in BLANKS]
        if are_numbers(filled):
            numeric.append(title.role)
            counts = title.role is Role.LABEL or title.has(v.WHOLE)
            if counts and not all(map(str.isdigit, filled)):
                return False
        elif filled and title.role in (Role.VALUE, Role.UNCERTAINTY):
            return False
    return Role.VALUE in numeric or Role.UNKNOWN in numeric
