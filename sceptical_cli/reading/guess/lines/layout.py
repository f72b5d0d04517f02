"""Find the table among the lines: its header, and the titles, comments and footers around it."""

from __future__ import annotations

import re
from itertools import islice, pairwise
from statistics import mode

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import (
    MISSING,
    Kind,
    holds_measurement,
    kind_of,
    rough_numbers,
)
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.lines.header_signs import (
    as_wide_as,
    has_row_names,
    is_sentence,
    may_have_row_names,
    number_columns,
)
from sceptical_cli.reading.guess.lines.tall_headers import by_position, join_header, only_units, start_with_numbers
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.objections import NoReading
from sceptical_cli.reading.table import SAMPLE, Row, Table, count, filled_width, listing, quote

_RESULT_IN_TEXT = re.compile(
    r"[0-9] ?(?:±|\+/?-) ?[0-9]|[0-9][.,][0-9]+(?:[,;\s]+[0-9]|\([0-9])|^[^,;\s]+[,;\s]+[0-9]+[,;\s]+[0-9.,]+$"
)


def find_layout(table: Table, options: ReadOptions) -> list[int]:
    """Leave only the body in `table.rows`, and return the header's lines. Other text is named in a note."""
    if not table.rows:
        raise no_rows(table)
    if table.width:  # the container has a header of its own, or none is wanted
        return [table.header.line] if table.header and table.header.line else []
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
    as_split = rows[:first]
    if table.delimiter in (" ", "|"):
        _align_titles(table, first, shape, options)
    start = _find_header(table, first, shape, options)
    above, table.rows = rows[:start], rows[start:]
    table.remarks = [row for row in above if table.header is None or row.line != table.header.line]
    header = join_header(table, shape)
    unaligned = as_split[len(rows) - len(table.rows) :]  # what is no header after all keeps its own cells
    table.rows[: len(unaligned)] = unaligned
    _drop_footer(table)
    if titles := [row for row in table.remarks if not row.commented]:
        lines = listing(f"{row.line} ({quote(' '.join(filter(None, row.cells))[:40])})" for row in titles)
        table.notes.append(f"Skipped {count(len(titles), table.row_word)} of text outside the table: {lines}.")
    _drop_repeated_headers(table)
    _find_width(table, options)
    table.remarks += [row for row in table.rows if row.commented and not holds_measurement(row.cells)]
    return header if table.header else []


def no_rows(table: Table) -> UserError:
    return NoReading(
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
        numbers = [row.cells[column] for column in number_columns(row) & shape]
        if numbers and (holds_measurement(row.cells) or any(re.fullmatch(r"-?[0-9]+[.,][0-9]+", x) for x in numbers)):
            continue
        titles = list(filter(None, map(row.cell, shape)))
        if candidates and (only_units(row) or start_with_numbers(titles)):
            continue
        is_cut = (table.delimiter == " " or row.commented) and is_sentence(row.cells)
        if MISSING.issuperset(titles) or is_cut or re.search(r"[0-9]\.[0-9]{4}", " ".join(row.cells)):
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


def _align_titles(table: Table, first: int, shape: frozenset[int], options: ReadOptions) -> None:
    """Over aligned columns, a line of titles may have gaps, or spaces inside a title."""
    rows, skipped = table.rows, max(options.line_range.start, 1)
    texts = {line: text.expandtabs() for line, text in enumerate(table.first_lines, skipped)}
    spans = [_spans(row, texts.get(row.line, "")) for row in rows[first : first + 10] if number_columns(row) == shape]
    width, is_aligned = len(rows[first].cells), spans and min(map(len, spans)) > max(shape)
    for i in reversed(range(max(first - 4, 0), first)):
        if number_columns(rows[i]) or rows[i].line not in texts:
            return
        if table.delimiter == "|":  # a bar at the start may be the frame, or follow an empty title
            has_gap = texts[rows[i].line].lstrip()[0] == "|" != texts.get(rows[first].line, "|").lstrip()[0]
            rows[i] = rows[i]._replace(cells=[""] * has_gap + rows[i].cells)
            continue
        cells = by_position(texts[rows[i].line], spans) if is_aligned else None
        if cells and (len(rows[i].cells) != width or (len(cells) < width and all(cells))):
            rows[i] = rows[i]._replace(cells=cells + [""] * (width - len(cells)))


def _spans(row: Row, text: str) -> list[tuple[int, int]]:
    """Where each cell starts and ends."""
    cells = row.cells[: filled_width(row.cells)]
    pattern = r"\W*?" + r"\s+".join("(" + r"\s+".join(map(re.escape, cell.split())) + ")" for cell in cells)
    found = all(cells) and re.match(pattern, text)
    return [found.span(k + 1) for k in range(len(cells))] if found else []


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
            raise NoReading(f"{table.place(table.rows[i])}: a second table starts here. Choose one with --lines.")
    if repeats:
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
            raise NoReading(
                f"{table.place(live[0])}: the row has {filled_width(live[0].cells)} cells but the header has "
                f"{len(table.header.cells)}. Name every column, and quote numbers that hold a comma; or give "
                f"--delimiter; or give --value and --uncertainty by number, among: {cells}."
            )
        table.notes.append(f"The header on {table.row_word} {table.header.line} is too short and was not used.")
        table.remarks.append(table.header)
        table.header = None
    table.width = len(table.header.cells) if table.header else mode(len(row.cells) for row in live)
