"""Headers of several lines: a row of units, titles that are wrapped, or a title that stands over several others."""

from __future__ import annotations

import re
from itertools import pairwise, zip_longest

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import BLANKS, MISSING, Kind, kind_of, number_before_words
from sceptical_cli.reading.cells.units import RELATIVE, is_unit, same_unit
from sceptical_cli.reading.guess.lines.header_signs import is_sentence, is_title, number_columns
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.table import Row, Table

Shape = frozenset[int]  # the columns that hold numbers

_MOST_LINES = 4


def join_header(table: Table, shape: Shape) -> list[int]:
    """Add to the header the lines next to it that belong to it, and return the numbers of all."""
    if table.header is None:
        return []
    parts = [table.header]
    while len(parts) < _MOST_LINES and table.rows and _continues(table, parts[-1], table.rows[0], shape):
        parts.append(table.rows.pop(0))
    while len(parts) < _MOST_LINES and table.remarks and _leads(table, table.remarks[-1], parts[0], shape):
        parts.insert(0, table.remarks.pop())
    titles = parts[0].cells
    for row in parts[1:]:
        titles = _joined(table, titles, row, shape)
    table.header = parts[0]._replace(cells=titles)
    if parts[1:]:
        table.notes.append(f"Read {table.row_word}s {parts[0].line} to {parts[-1].line} as one header.")
    return [row.line for row in parts]


def only_units(row: Row) -> bool:
    """Whether this is a row of units, such as -,MeV,MeV. An unknown unit counts if it is repeated in brackets.

    The first cell must be blank, since an A there is more likely a label than an ampere.
    """
    cells = [cell.strip("()[]") for cell in row.cells]
    units = [cell for cell in cells if kind_of(cell) is not Kind.BLANK]
    bracketed = [cell for cell in row.cells if re.fullmatch(r"\(.+\)|\[.+\]", cell)]
    are_units = all(map(is_unit, units)) or (len(bracketed) == len(units) > 1 and len(set(units)) == 1)
    return are_units and (not units or kind_of(cells[0]) is Kind.BLANK) and any(row.cells)


def start_with_numbers(cells: list[str]) -> bool:
    """As 1.25 est and 0.1 stat do: a result with remarks, though its words may be those of titles."""
    return all(number_before_words(cell) or (kind_of(cell) is Kind.NUMBER and not is_title(cell)) for cell in cells)


def _continues(table: Table, header: Row, row: Row, shape: Shape) -> bool:
    """Whether the row under a header holds more of it, and is no result that lacks its numbers."""
    cells = [row.cell(i) for i in shape]
    names = [name for cell in cells if (name := cell.strip("()[]")) not in BLANKS]
    if number_columns(row) or (MISSING.issuperset(cells) and not {"", "-", "--", "–", "—"}.issuperset(cells)):
        return False
    if row.commented and not (header.commented and any(re.fullmatch(r"\(.+\)|\[.+\]", cell) for cell in cells)):
        return bool(names) and all(map(is_unit, names))
    if only_units(row):
        return True
    if not names or start_with_numbers(names):
        return False
    if all(is_unit(name) or parse_title(name).role is not Role.UNKNOWN for name in names):
        return True
    if any(re.search(r"\s[0-9][0-9.,]*$", name) or name in MISSING for name in names) or is_sentence(row.cells):
        return False
    is_a_unit = any(is_unit(parse_title(cell).unit or "?") for cell in cells)
    fits = table.delimiter != " " or len(row.cells) == len(header.cells)
    return fits and (is_a_unit or (len(names) > 1 and (not row.cells[0] or len(set(names)) == len(shape))))


def _leads(table: Table, row: Row, header: Row, shape: Shape) -> bool:
    """Whether the line above a header is the start of it: it says what the numbers are, or the header does not."""
    over, titles = [row.cell(i) for i in shape if row.cell(i)], [header.cell(i) for i in shape]
    is_next = 0 < header.line - row.line <= 2 and row.commented == header.commented
    fits = len(row.cells) == len(header.cells) or (table.delimiter != " " and not row.commented)
    if not (over and is_next and fits and any(row.cells[1:])) or number_columns(row) or is_sentence(row.cells):
        return False
    if any(len(cell.split()) > 4 or ":" in cell for cell in over):
        return False
    says = any(_is_error(cell) or is_unit(parse_title(cell).unit or "?") or cell.endswith("-") for cell in over)
    return says or len(set(titles)) < len(titles) or not all(parse_title(title).words for title in titles)


def _is_error(text: str) -> bool:
    return parse_title(text).role is Role.UNCERTAINTY


def _joined(table: Table, titles: list[str], row: Row, shape: Shape) -> list[str]:
    joined, spanning = [], ""
    for i, (above, below) in enumerate(zip_longest(titles, row.cells, fillvalue="")):
        if above:
            spanning = above
        elif (
            _is_error(spanning)
            if _is_error(below)
            else (row.cells.count(below) > 1 and parse_title(below).role is Role.VALUE)
        ):
            above = spanning  # "error (%)" over stat and syst; "mass" over the first of several "value"
        if _is_error(below) and not _is_error(above) and re.search("[0-9/]", parse_title(above).name):
            above = ""  # nothing in 206Pb/238U describes its uncertainty
        unit, stated = below.strip("()[]"), parse_title(above).unit
        is_repeated = above == below or (stated and same_unit(unit, stated))
        if unit in BLANKS or is_repeated or (above and i not in shape and not above.endswith("-")):
            below = ""
        elif stated and is_unit(stated) and is_unit(unit) and unit not in RELATIVE:
            raise UserError(f"{table.place(row, i)}: the unit is {unit}, but the title has {stated}. Keep one.")
        if re.search(r"\w-$", above) or (above.endswith(" -") and not _is_error(above[:-1])):
            above, below = above.rstrip(" -") + below if below[:1].islower() else f"{above} {below}", ""
        joined.append(f"{above} ({below})" if is_unit(below) and below[0] != "(" else f"{above} {below}".strip())
    return joined


def by_position(text: str, results: list[list[tuple[int, int]]]) -> list[str] | None:
    """The words of a line over aligned columns, each put in the column that it stands over.

    `results` gives where each cell of some rows starts and ends. None if the words do not follow the columns.

    >>> by_position("#  first author    (MeV)", [[(0, 14), (18, 22), (26, 30)]])
    ['first author', '(MeV)', '']
    """
    width = min(map(len, results))
    spans = [(min(row[i][0] for row in results), max(row[i][1] for row in results)) for i in range(width)]
    if any(end + 1 >= start for (_, end), (start, _) in pairwise(spans)):
        return None
    cells, crowded = [""] * width, 0
    for phrase in re.finditer(r"\S+(?: \S+)*", text.replace("#", " ", 1)):
        words = [
            (word[0], phrase.start() + word.start(), phrase.start() + word.end())
            for word in re.finditer(r"\S+", phrase[0])
        ]
        under = [
            [i for i, (left, right) in enumerate(spans) if start < right and left < end] for _, start, end in words
        ]
        if any(len(columns) > 1 for columns in under):
            return None
        crowded += max(len({i for columns in under for i in columns}) - 1, 0)
        if any(under) or phrase.start() < spans[-1][1] + (0 if cells[-1] else 3):  # else its column is empty
            nearest = min(range(width), key=lambda i: max(spans[i][0] - phrase.end(), phrase.start() - spans[i][1]))
            column = next((columns[0] for columns in under if columns), nearest)
            for (word, _, _), columns in zip(words, under, strict=True):
                column = columns[0] if columns else column
                cells[column] = f"{cells[column]} {word}".strip()
    return cells if any(cells) and 3 * crowded < width else None
