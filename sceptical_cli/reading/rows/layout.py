"""Find the table among the lines: its header, and the titles, comments and footers around it."""

from __future__ import annotations

import re
from itertools import islice, pairwise, zip_longest
from statistics import mode

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import (
    BLANKS,
    Kind,
    holds_measurement,
    kind_of,
    number_before_words,
    rough_numbers,
)
from sceptical_cli.reading.cells.units import is_unit, same_unit
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.titles import Role, parse_title
from sceptical_cli.reading.rows.header_signs import (
    as_wide_as,
    has_row_names,
    is_sentence,
    is_title,
    may_have_row_names,
    number_columns,
)
from sceptical_cli.reading.rows.line_range import keep_lines
from sceptical_cli.reading.table import SAMPLE, NoReadingError, Row, Table, count, filled_width, listing, quote

_RESULT_IN_TEXT = re.compile(
    r"[0-9] ?(?:±|\+/?-) ?[0-9]|[0-9][.,][0-9]+(?:[,;\s]+[0-9]|\([0-9])|^[^,;\s]+[,;\s]+[0-9]+[,;\s]+[0-9.,]+$"
)


def find_layout(table: Table, options: ReadOptions) -> None:
    """Leave only the body in `table.rows`. Whatever else is not a comment is named in a note."""
    if options.lines:
        keep_lines(table, options)
    if not table.rows:
        raise no_rows(table)
    if table.width:  # the container has a header of its own, or none is wanted
        return
    rows = table.rows
    live = list(islice((i for i, row in enumerate(rows) if not row.commented), SAMPLE))
    shapes = {i: number_columns(rows[i]) for i in live}
    numbered = [i for i in live if shapes[i]]
    full = [i for i in numbered if holds_measurement(rows[i].cells)] or numbered
    if not full:
        raise no_rows(table)
    shape = mode(shapes[i] for i in full)
    first = next(i for i in live if len(shapes[i] & shape) >= min(2, len(shape)))
    first = _past_numbered_titles(rows, [i for i in live if i >= first], shape)
    start = _find_header(table, first, shape, options)
    above, table.rows = rows[:start], rows[start:]
    table.remarks = [row for row in above if table.header is None or row.line != table.header.line]
    _merge_second_header(table, shape)
    _drop_footer(table)
    if titles := [row for row in table.remarks if not row.commented]:
        lines = listing(f"{row.line} ({quote(' '.join(filter(None, row.cells))[:40])})" for row in titles)
        table.notes.append(f"Skipped {count(len(titles), table.row_word)} of text outside the table: {lines}.")
    _drop_repeated_headers(table)
    _find_width(table, options)
    table.remarks += [row for row in table.rows if row.commented and not holds_measurement(row.cells)]


def no_rows(table: Table) -> UserError:
    return NoReadingError(
        f"{table.name} holds no measurements. Give one on each line, as a value and its uncertainty: 493.696,0.007. "
        "Lines that start with # are left out."
    )


def _past_numbered_titles(rows: list[Row], live: list[int], shape: frozenset[int]) -> int:
    """A title such as "Report,2024,12" can pass for a result, but not above the header of a table of decimals."""

    def has_decimals(row: Row) -> bool:
        return not all(row.cells[column].isdigit() for column in number_columns(row))

    for i, following in pairwise(live[:6]):
        if has_decimals(rows[i]) or kind_of(rows[i].cells[0]) > Kind.TEXT:
            break
        roles = [parse_title(cell).role for cell in rows[i].cells]
        if not number_columns(rows[i]) and len(roles) > max(shape, default=0) and Role.UNCERTAINTY in roles:
            return following if has_decimals(rows[following]) else live[0]
    return live[0]


def _find_header(table: Table, first: int, shape: frozenset[int], options: ReadOptions) -> int:
    """Set the header, if there is one, and return the index at which the body starts."""
    asked = {options.value, *options.uncertainty, *options.plus}
    candidates: list[tuple[tuple[int, ...], Row]] = []
    for i in range(max(0, first - SAMPLE), first):
        row = table.rows[i]
        if row.commented:
            row = as_wide_as(row, len(table.rows[first].cells))
        if number_columns(row) & shape and holds_measurement(row.cells):
            continue
        titles = list(filter(None, map(row.cell, shape)))
        if candidates and (_only_units(row) or _start_with_numbers(titles)):
            continue
        if BLANKS.issuperset(titles) or _is_cut_sentence(table, row):
            continue
        roles = [parse_title(title).role for title in titles]
        known = sum(role is not Role.UNKNOWN for role in roles) + len(asked.intersection(row.cells))
        if row.commented:
            telling = {Role.UNCERTAINTY, Role.OTHER, Role.END}.intersection(roles) or asked.intersection(row.cells)
            fits = filled_width(row.cells) <= len(table.rows[first].cells) <= len(row.cells)
            fits = fits and bool(telling or len(shape) == 1 == known)
        elif known:
            fits = sum(map(bool, row.cells)) > 1 or len(shape) == 1 or row.cells[0].lower() in v.VALUE
        else:
            fits = len(titles) >= min(2, len(shape)) and not number_columns(row) & shape
        if fits:
            covers = len(titles) >= len(shape - {0}) and filled_width(row.cells) <= len(table.rows[first].cells)
            terse = all(len(title.split()) <= 4 for title in titles)
            candidates.append(((bool(known), covers, not row.commented, terse, known, i), row))
    if candidates:
        rank, table.header = max(candidates)
        return rank[-1] + 1
    if _is_pandas_header(table, first):
        return first + 1
    return next(i for i, row in enumerate(table.rows) if _is_data(row, shape))


def _start_with_numbers(cells: list[str]) -> bool:
    """As 1.25 est and 0.1 stat do: a result with remarks, though its words may be those of titles."""
    return all(number_before_words(cell) or (kind_of(cell) is Kind.NUMBER and not is_title(cell)) for cell in cells)


def _is_cut_sentence(table: Table, row: Row) -> bool:
    return (table.delimiter == " " or row.commented) and is_sentence(row.cells)


def _is_missing(row: Row, shape: frozenset[int]) -> bool:
    """A row with NA for its numbers. Dashes may stand for units."""
    cells = list(map(row.cell, shape))
    return BLANKS.issuperset(cells) and any(cell[:1] in ("N", "n") for cell in cells)


def _is_data(row: Row, shape: frozenset[int]) -> bool:
    return number_columns(row) >= shape if row.commented else bool(number_columns(row) & shape) or _has_result(row)


def _has_result(row: Row) -> bool:
    """Whether a line that does not fit the table holds a measurement all the same, split in some other way."""
    return bool(_RESULT_IN_TEXT.search(" ".join(row.cells)[:1000]))


def _is_pandas_header(table: Table, first: int) -> bool:
    """A frame without column names is saved under the header 0,1."""
    row = table.rows[first]
    if row.cells[0] == "" and row.cells[1:] == [str(i) for i in range(len(row.cells) - 1)]:
        return True
    others = [other.cells for other in table.rows[first + 1 : first + SAMPLE] if not other.commented]
    if row.cells == ["0", "1"] and others:
        far = all(abs(value) > 10 for value in rough_numbers([cells[0] for cells in others]))
        if far or not any(cell.isdigit() for cells in others for cell in cells):
            raise UserError(
                f'{table.place(row)}: "0,1" may be a header or the result 0 ± 1. '
                'Replace it with the header "value,uncertainty", or put that above it.'
            )
    return False


def _only_units(row: Row) -> bool:
    """Whether this is a row of units, such as -,MeV,MeV. An unknown unit counts if it is repeated in brackets.

    The first cell must be blank, since an A there is more likely a label than an ampere.
    """
    cells = [cell.strip("()[]") for cell in row.cells]
    units = [cell for cell in cells if kind_of(cell) is not Kind.BLANK]
    bracketed = [cell for cell in row.cells if re.fullmatch(r"\(.+\)|\[.+\]", cell)]
    are_units = all(map(is_unit, units)) or (len(bracketed) == len(units) > 1 and len(set(units)) == 1)
    return are_units and (not units or kind_of(cells[0]) is Kind.BLANK) and any(row.cells)


def _merge_second_header(table: Table, shape: frozenset[int]) -> None:
    """Take in a row of units, or of second names such as "stat" and "syst", under the header."""
    if table.header is None or not table.rows or number_columns(row := table.rows[0]) or _is_missing(row, shape):
        return
    names = [row.cell(column).strip("()[]") for column in shape]
    names = [name for name in names if kind_of(name) is not Kind.BLANK]
    known = names and all(is_unit(name) or parse_title(name).role is not Role.UNKNOWN for name in names)
    if not (_only_units(row) or (known and not _start_with_numbers(names))):
        return
    if row.commented and not (names and all(map(is_unit, names))):
        return
    cells = []
    for column, (above, below) in enumerate(zip_longest(table.header.cells, row.cells, fillvalue="")):
        if kind_of(below.strip("()[]")) is Kind.BLANK or (above and column not in shape) or above == below:
            below = ""
        unit, stated = below.strip("()[]"), parse_title(above).unit
        if stated and same_unit(unit, stated):
            below = ""
        elif stated and is_unit(stated) and is_unit(unit):
            raise UserError(f"{table.place(row, column)}: the unit is {unit}, but the title has {stated}. Keep one.")
        cells.append(f"{above} ({below})" if is_unit(below) else f"{above} {below}".strip())
    table.header = table.header._replace(cells=cells)
    table.notes.append(f"Read {table.row_word} {row.line} as part of the header.")
    del table.rows[0]


def _drop_footer(table: Table) -> None:
    """Sentences after the last row. A short text straight after it may be a label whose numbers are missing."""
    rows = table.rows
    end = len(rows)
    while end and (rows[end - 1].commented or _is_prose(rows[end - 1], table)):
        end -= 1
    for i in range(end, len(rows)):
        text = " ".join(rows[i].cells).strip()
        apart = i > 0 and rows[i].line > rows[i - 1].line + 1
        if end and not rows[i].commented and (apart or len(text.split()) > 3 or re.search(r":|^[*†(%/]", text)):
            table.remarks += [row for row in rows[i:] if not row.commented]
            rows[i:] = [row for row in rows[i:] if row.commented]
            return


def _is_prose(row: Row, table: Table) -> bool:
    if _has_result(row) or holds_measurement(row.cells) or kind_of(row.cells[0]) >= Kind.GARBLED:
        return False
    if table.delimiter == " ":
        return not any(re.search(r"[0-9][.,][0-9]|^[<>]", cell) for cell in row.cells)
    return not any(row.cells[1:]) or (len(row.cells[0].split()) > 2 and not number_columns(row))


def _drop_repeated_headers(table: Table) -> None:
    """As from joined files. After a comment or a gap it starts another table, which may be of another quantity."""
    if table.header is None:
        return
    repeats = [i for i, row in enumerate(table.rows) if row.cells == table.header.cells and not row.commented]
    for i in repeats:
        before = table.rows[i - 1]
        if i and (before.commented or before.line + 1 < table.rows[i].line or not holds_measurement(before.cells)):
            raise NoReadingError(f"{table.place(table.rows[i])}: a second table starts here. Choose one with --lines.")
    if repeats:
        table.notes.append(
            f"Skipped the repeated header: {table.row_word} {listing(table.rows[i].line for i in repeats)}."
        )
        table.rows = [row for row in table.rows if row.cells != table.header.cells]


def _find_width(table: Table, options: ReadOptions) -> None:
    live = table.live_rows(SAMPLE)
    if not live:
        raise no_rows(table)
    if table.header and has_row_names(table.header.cells, live):
        table.header = table.header._replace(cells=["", *table.header.cells[: filled_width(table.header.cells)]])
        table.notes.append("The first column has no title, and was taken for row names, as R writes them.")
    elif table.header and all(filled_width(row.cells) > len(table.header.cells) for row in live):
        by_title = options.value and options.error_columns and not options.value.isdigit()
        if by_title and not may_have_row_names(table.header.cells, live):
            table.width = len(table.header.cells)
            return
        cells = listing((f"{i} ({cell})" for i, cell in enumerate(live[0].cells, 1)), 30)
        if not (options.value or "").isdigit():
            raise NoReadingError(
                f"{table.place(live[0])}: the row has {filled_width(live[0].cells)} cells but the header has "
                f"{len(table.header.cells)}. Name every column, and quote numbers that hold a comma; or give "
                f"--delimiter; or give --value and --uncertainty by number, among: {cells}."
            )
        table.notes.append(f"The header on {table.row_word} {table.header.line} is too short and was not used.")
        table.remarks.append(table.header)
        table.header = None
    table.width = len(table.header.cells) if table.header else mode(len(row.cells) for row in live)
