"""The survey of an old .xls workbook. Its records are described in Microsoft's [MS-XLS], its container in [MS-CFB]."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from struct import unpack_from

from sceptical_cli.reading.formats.workbooks.number_formats import BUILT_IN
from sceptical_cli.reading.formats.workbooks.survey import ERROR, LEVEL, LOWERED, RAISED, Survey
from sceptical_cli.reading.limits import MAX_CELLS, too_many_cells
from sceptical_cli.reading.table import UNCALCULATED

_BEGIN, _END, _PASSWORD, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_DIMENSIONS, _ROW, _MERGED, _FORMULA, _TRUTH_OR_ERROR, _NUMBERS = 0x200, 0x208, 0xE5, 0x06, 0x205, 0xBD
_FONT, _STRINGS, _CONTINUE, _STRING_CELL = 0x31, 0xFC, 0x3C, 0xFD
_CELLS = {0x203, 0x27E, _STRING_CELL, 0x204, 0xD6, _FORMULA, _TRUTH_OR_ERROR, _NUMBERS}
_NO_SECTOR = 0xFFFFFFFA  # and above


def survey_xls(name: str, data: bytes) -> dict[str, Survey]:
    stream = _workbook_stream(data)
    codes, styles, starts, scripts, strings, last = dict(BUILT_IN), [], {}, [], [], 0
    for kind, body in _records(stream, 0):
        last = kind = last if kind == _CONTINUE and last == _STRINGS else kind
        if kind == _PASSWORD:
            raise ValueError("it has a password")
        if kind == _FORMAT:
            codes[unpack_from("<H", body)[0]] = _string(body[4:], unpack_from("<H", body, 2)[0])
        elif kind == _FONT:
            scripts.append({1: RAISED, 2: LOWERED}.get(body[8], LEVEL))
        elif kind == _STRINGS:
            strings.append(body)
        elif kind == _STYLE:
            styles.append(unpack_from("<H", body, 2)[0])
        elif kind == _SHEET:
            starts[_string(body[7:], body[6])] = unpack_from("<I", body)[0]
    if len(set(starts.values())) < len(starts):
        raise ValueError("it is damaged")
    formats = {number: codes[style] for number, style in enumerate(styles) if style in codes}
    scripts.insert(4, LEVEL)  # no font has the number 4
    rich = dict(_rich_texts(strings, scripts)) if set(scripts) != {LEVEL} else {}
    sheets = {title: _sheet(Survey(name), _records(stream, start), formats, rich) for title, start in starts.items()}
    if sum(sheet.height * sheet.width for sheet in sheets.values()) > MAX_CELLS:
        raise too_many_cells(name)
    return sheets


def _rich_texts(records: list[bytes], scripts: list[str]) -> Iterator[tuple[int, str]]:
    """The number and the text of each shared string that changes font. `scripts` has a mark for each font."""
    data, breaks, at = b"".join(records), set(accumulate(map(len, records))), 8
    for number in range(unpack_from("<I", data, 4)[0] if data else 0):
        length, flags = unpack_from("<HB", data, at)
        runs = unpack_from("<H", data, at + 3)[0] if flags & 8 else 0
        at += 3 + 2 * bool(flags & 8) + 4 * bool(flags & 4)
        phonetics = unpack_from("<I", data, at - 4)[0] if flags & 4 else 0
        characters = []
        for _ in range(length):
            if at in breaks:  # each record says anew whether a character has one byte or two
                flags, at = data[at], at + 1
            characters.append(chr(unpack_from("<H" if flags & 1 else "B", data, at)[0]))
            at += 1 + (flags & 1)
        for start, font in reversed([unpack_from("<HH", data, at + 4 * run) for run in range(runs)]):
            characters.insert(start, scripts[font])
        at += 4 * runs + phonetics
        if runs:
            yield number, "".join(characters).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _sheet(
    sheet: Survey, records: Iterator[tuple[int, bytes]], formats: dict[int, str], rich: dict[int, str]
) -> Survey:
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
                if code := formats.get(unpack_from("<H", body, at)[0]):
                    sheet.formats[row, column] = code
            if kind == _STRING_CELL and (text := rich.get(unpack_from("<I", body, 6)[0])):
                sheet.shown[row, first] = text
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
