"""Walk a workbook's XML before it is loaded, for what calamine does not tell.

That is the size of each sheet (one far-off cell makes it allocate the whole rectangle), and cells whose stored value
is not what people see: 5% is stored as 0.05, #DIV/0! comes back as an empty cell, and a formula that was never
calculated as an empty cell or as 0.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from xml.parsers import expat

from sceptical_cli.errors import UserError
from sceptical_cli.reading.limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, check_size, too_many_cells
from sceptical_cli.reading.table import UNCALCULATED

PERCENT_FORMATS = frozenset({9, 10})  # the built-in ones
ERROR = "#ERROR!"


class Survey:
    """One sheet. Rows and columns count from 0."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.height = self.width = 0
        self.shown: dict[tuple[int, int], str] = {}  # "%", or the text to stand in for the value
        self.hidden: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []  # top, left, bottom, right; the last two are inside

    def reach(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)
        check_size(self.name, self.height - 1, self.width)  # the first row is the header


def shows_percent(number_format: str) -> bool:
    """Quoted or escaped it is only text; after _ or * it only pads; in brackets it is a currency's name."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format).partition(";")[0]


def survey(name: str, data: bytes) -> dict[str, Survey]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise UserError(f"{name} unpacks to more than the limit of {MAX_BYTES // 10**6} MB. Save the table as CSV.")
        if archive.testzip():
            raise ValueError("it is damaged")
        sheets: dict[str, Survey] = {}
        for title, sheet in (_ods if "content.xml" in archive.namelist() else _xlsx)(name, archive):
            sheets[title] = sheet
            if sum(one.height * one.width for one in sheets.values()) > MAX_CELLS:
                raise too_many_cells(name)
        return sheets


def _elements(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each opening tag, without its prefix, and its attributes. The text that follows it is the attribute "text"."""
    found: list[tuple[str, dict[str, str]]] = []

    def add_text(text: str) -> None:
        found[-1][1]["text"] = (found[-1][1].get("text", "") + text)[:100]

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: found.append((tag.rpartition(":")[2], attributes))
    parser.CharacterDataHandler = add_text
    with archive.open(member) as file:
        while chunk := file.read(1 << 18):
            parser.Parse(chunk)
            yield from found[:-1]  # the text of the last may go on
            del found[:-1]
    yield from found


def _xlsx(name: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Survey]]:
    links = {link.get("Id"): link.get("Target", "") for _, link in _elements(archive, "xl/_rels/workbook.xml.rels")}
    percent = _percent_styles(archive) if "xl/styles.xml" in archive.namelist() else set()
    book = list(_elements(archive, "xl/workbook.xml"))
    # A program that cannot calculate stores 0 for each formula, and asks for the work to be done on loading.
    stale = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    for tag, attributes in book:
        if tag == "sheet":
            target = links[next(link for key, link in attributes.items() if key.endswith(":id"))]
            if "chartsheets/" not in target:
                member = "xl/" + target.removeprefix("/").removeprefix("xl/")
                yield attributes["name"], _xlsx_sheet(Survey(name), _elements(archive, member), percent, stale)


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    formats, styles, section = set(map(str, PERCENT_FORMATS)), [], ""
    for tag, attributes in _elements(archive, "xl/styles.xml"):
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt") and shows_percent(attributes["formatCode"]):
            formats.add(attributes["numFmtId"])
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(attributes.get("numFmtId"))
    return {str(number) for number, style in enumerate(styles) if style in formats}


def _xlsx_sheet(
    sheet: Survey, elements: Iterator[tuple[str, dict[str, str]]], percent: set[str], stale: bool
) -> Survey:
    row = column = -1
    cell: dict[str, str] = {}
    for tag, attributes in elements:
        if tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                sheet.hidden.add(row)
        elif tag == "c":
            cell, column = attributes, column + 1
            if "r" in cell:
                row, column = _address(cell["r"])
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            sheet.merged.append((*_address(corners[0]), *_address(corners[-1])))
        elif tag in ("v", "is", "f"):
            sheet.reach(row + 1, column + 1)
            stored = attributes.get("text", "").strip()
            is_result = (stored or tag == "is" or cell.get("t") == "str") and not (stale and stored in ("", "0"))
            if cell.get("t") == "e":
                sheet.shown[row, column] = ERROR
            elif tag == "f" or (sheet.shown.get((row, column)) == UNCALCULATED and not is_result):
                sheet.shown[row, column] = UNCALCULATED  # until its result is met
            elif cell.get("s") in percent:
                sheet.shown[row, column] = "%"
            else:
                sheet.shown.pop((row, column), None)
    return sheet


def _address(text: str) -> tuple[int, int]:
    letters = text.rstrip("0123456789").upper()
    column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(text[len(letters) :]) - 1, column - 1


def _ods(name: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Survey]]:
    title, sheet = None, Survey(name)
    top = bottom = left = right = 0
    waiting = None  # a formula without a value, which has been calculated if a paragraph follows
    for tag, attributes in _elements(archive, "content.xml"):
        if tag == "table":
            if title is not None:
                yield title, sheet
            title, sheet, bottom = attributes["table:name"], Survey(name), 0
        elif tag == "table-row":
            top, bottom, right = bottom, bottom + int(attributes.get("table:number-rows-repeated", 1)), 0
            if attributes.get("table:visibility", "visible") != "visible":
                sheet.hidden.add(top)
        elif tag in ("table-cell", "covered-table-cell"):
            left, right = right, right + int(attributes.get("table:number-columns-repeated", 1))
            kind = attributes.get("office:value-type")
            if kind or "office:value" in attributes or "table:formula" in attributes:
                sheet.reach(bottom, right)
            down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) or 1 for way in ("rows", "columns"))
            if down * across > 1:
                sheet.merged.append((top, left, top + down - 1, left + across - 1))
            is_error = attributes.get("calcext:value-type") == "error"
            shown = ERROR if is_error else "%" if kind == "percentage" else ""
            if "table:formula" in attributes and not kind:
                shown, waiting = shown or UNCALCULATED, (top, left)
            if shown:
                sheet.shown |= dict.fromkeys(product(range(top, bottom), range(left, right)), shown)
        elif tag == "p" and waiting == (top, left) and sheet.shown.get((top, left)) == UNCALCULATED:
            del sheet.shown[top, left]
        elif tag == "s" and int(attributes.get("text:c", 1)) > MAX_COLUMNS:
            raise ValueError("a cell holds thousands of spaces")
    if title is not None:
        yield title, sheet
