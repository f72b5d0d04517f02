"""The survey of an old .xls workbook. Its records are described in Microsoft's [MS-XLS], its container in [MS-CFB]."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from struct import unpack_from

from sceptical_cli.reading.formats.workbooks.survey import ERROR, PERCENT_FORMATS, Survey, shows_percent
from sceptical_cli.reading.limits import MAX_CELLS, too_many_cells
from sceptical_cli.reading.table import UNCALCULATED

_BEGIN, _END, _PASSWORD, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_DIMENSIONS, _ROW, _MERGED, _FORMULA, _TRUTH_OR_ERROR, _NUMBERS = 0x200, 0x208, 0xE5, 0x06, 0x205, 0xBD
_CELLS = {0x203, 0x27E, 0xFD, 0x204, 0xD6, _FORMULA, _TRUTH_OR_ERROR, _NUMBERS}
_NO_SECTOR = 0xFFFFFFFA  # and above


def survey_xls(name: str, data: bytes) -> dict[str, Survey]:
    stream = _workbook_stream(data)
    formats, styles, starts = set(PERCENT_FORMATS), [], {}
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("it has a password")
        if kind == _FORMAT and shows_percent(_string(body[4:], unpack_from("<H", body, 2)[0])):
            formats.add(unpack_from("<H", body)[0])
        elif kind == _STYLE:
            styles.append(unpack_from("<H", body, 2)[0])
        elif kind == _SHEET:
            starts[_string(body[7:], body[6])] = unpack_from("<I", body)[0]
    if len(set(starts.values())) < len(starts):
        raise ValueError("it is damaged")
    percent = {number for number, style in enumerate(styles) if style in formats}
    sheets = {title: _sheet(Survey(name), _records(stream, start), percent) for title, start in starts.items()}
    if sum(sheet.height * sheet.width for sheet in sheets.values()) > MAX_CELLS:
        raise too_many_cells(name)
    return sheets


def _sheet(sheet: Survey, records: Iterator[tuple[int, bytes]], percent: set[int]) -> Survey:
    is_empty = {}  # for each formula
    for kind, body in records:
        if kind == _DIMENSIONS and unpack_from("<I", body, 4)[0] * unpack_from("<H", body, 10)[0] > 2**16 * 257:
            raise ValueError("it is damaged")  # calamine would set that much memory aside
        if kind == _ROW and body[12] & 0x20:
            sheet.hidden.add(unpack_from("<H", body)[0])
        elif kind == _MERGED:
            ranges = (unpack_from("<4H", body, at) for at in range(2, len(body) - 7, 8))
            sheet.merged += [(top, left, bottom, right) for top, bottom, left, right in ranges]
        elif kind in _CELLS:
            row, first = unpack_from("<HH", body)
            for column, at in enumerate(range(4, len(body) - 2, 6) if kind == _NUMBERS else [4], first):
                sheet.reach(row + 1, column + 1)
                if unpack_from("<H", body, at)[0] in percent:
                    sheet.shown[row, column] = "%"
            result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None  # if it is not a number
            if result == 2 or (kind == _TRUTH_OR_ERROR and body[7]):
                sheet.shown[row, first] = ERROR
            if kind == _FORMULA:
                is_empty[row, first] = result == 3
    if all(is_empty.values()):  # as programs that cannot calculate leave them
        sheet.shown.update(dict.fromkeys(is_empty, UNCALCULATED))
    return sheet


def _string(body: bytes, length: int) -> str:
    return body[1 : 1 + 2 * length].decode("utf-16-le") if body[0] & 1 else body[1 : 1 + length].decode("latin-1")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the part that all sheets share."""
    if unpack_from("<HxxH", stream, at) != (_BEGIN, 0x600):
        raise ValueError("it is older than Excel 97")
    depth = 0  # a chart lies inside its sheet
    while True:
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """The file is a small file system: sectors, and a table that gives the one after each."""
    size = 1 << min(unpack_from("<H", data, 30)[0], 12)
    directory_start, _, cutoff, small_table_start, _, more = unpack_from("<6I", data, 48)
    body, table_sectors = data[size:], list(_integers(data[76:512]))
    while more < _NO_SECTOR and len(table_sectors) * size < len(data):
        *others, more = _integers(body[more * size : (more + 1) * size])
        table_sectors += others
    table = _integers(b"".join(body[i * size : (i + 1) * size] for i in table_sectors if i < _NO_SECTOR))
    directory = _chain(body, size, table, directory_start)
    for at in range(0, len(directory), 128):
        if directory[at : at + 18].lower() == "workbook\0".encode("utf-16-le"):
            start, length = unpack_from("<II", directory, at + 116)
            if length >= cutoff:
                return _chain(body, size, table, start)
            small = _chain(body, size, table, unpack_from("<I", directory, 116)[0])
            return _chain(small, 64, _integers(_chain(body, size, table, small_table_start)), start)
    raise ValueError("it has a password, is older than Excel 97, or is another kind of document")


def _integers(data: bytes) -> Sequence[int]:
    return unpack_from(f"<{len(data) // 4}I", data)


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts = {}
    while sector < _NO_SECTOR:
        if sector in parts:
            raise ValueError("it is damaged")
        parts[sector] = body[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(parts.values())
