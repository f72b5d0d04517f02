"""Walk a workbook's XML before it is loaded, for what calamine does not tell.

That is the size of each sheet (one far-off cell makes it allocate the whole rectangle), and cells whose stored value
is not what people see: a format shows 0.05 as 5%, #DIV/0! comes back as an empty cell, and a formula that was never
calculated as an empty cell or as 0.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from itertools import chain, product, takewhile
from xml.parsers import expat

from sceptical_cli.errors import UserError
from sceptical_cli.reading.formats.workbooks.number_formats import BUILT_IN
from sceptical_cli.reading.limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, check_size, too_many_cells
from sceptical_cli.reading.table import UNCALCULATED

ERROR = "#ERROR!"
RAISED, LOWERED, LEVEL = "\ue000", "\ue001", "\ue002"  # private characters, put around superscripts and subscripts


class Survey:
    """One sheet. Rows and columns count from 0."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.height = self.width = 0
        self.shown: dict[tuple[int, int], str] = {}  # the text to stand in for the value
        self.formats: dict[tuple[int, int], str] = {}  # format codes
        self.hidden: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []  # top, left, bottom, right; the last two are inside

    def reach(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)
        check_size(self.name, self.height - 1, self.width)  # the first row is the header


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
    formats = _xlsx_formats(archive) if "xl/styles.xml" in archive.namelist() else {}
    book = list(_elements(archive, "xl/workbook.xml"))
    # A program that cannot calculate stores 0 for each formula, and asks for the work to be done on loading.
    stale = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    for tag, attributes in book:
        if tag == "sheet":
            target = links[next(link for key, link in attributes.items() if key.endswith(":id"))]
            if "chartsheets/" not in target:
                member = "xl/" + target.removeprefix("/").removeprefix("xl/")
                yield attributes["name"], _xlsx_sheet(Survey(name), _elements(archive, member), formats, stale)


def _xlsx_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """The format code of each style that has one."""
    codes, styles, section = dict(BUILT_IN), [], ""
    for tag, attributes in _elements(archive, "xl/styles.xml"):
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(int(attributes.get("numFmtId", 0)))
    return {str(number): codes[style] for number, style in enumerate(styles) if style in codes}


def _xlsx_sheet(
    sheet: Survey, elements: Iterator[tuple[str, dict[str, str]]], formats: dict[str, str], stale: bool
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
            else:
                sheet.shown.pop((row, column), None)
            if code := formats.get(cell.get("s", "0")):
                sheet.formats[row, column] = code
    return sheet


def _address(text: str) -> tuple[int, int]:
    letters = text.rstrip("0123456789").upper()
    column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(text[len(letters) :]) - 1, column - 1


def _ods_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """The format code of each style, in Excel's notation."""
    codes: dict[str, str] = {}
    name = kind = ""
    members = [member for member in ("styles.xml", "content.xml") if member in archive.namelist()]
    parts = (takewhile(lambda element: element[0] != "body", _elements(archive, member)) for member in members)
    for tag, attributes in chain(*parts):
        if tag.endswith(("style", "styles", "page")):
            name, kind = attributes.get("style:name", ""), tag
            codes[name] = attributes.get("style:data-style-name") or attributes.get("style:parent-style-name", "")
            codes[name] = codes[name] and f"\0{codes[name]}"
        elif kind not in ("number-style", "percentage-style", "currency-style", "text-style"):
            continue
        elif tag == "text-content":
            codes[name] += "@"
        elif tag in ("number", "scientific-number", "fraction"):
            codes[name] += "0" + "," * (len(attributes.get("number:display-factor", "1").partition(".")[0]) // 3)
        elif tag in ("text", "embedded-text"):
            text = '"' + attributes.get("text", "").replace('"', "") + '"'
            codes[name] += text.replace("%", '"%"') if kind == "percentage-style" else text
        elif tag == "map":  # these follow the style's own section, which comes last in a code
            condition = attributes["style:condition"].removeprefix("value()").replace("!=", "<>")
            *earlier, own = codes[name].split("\n")
            codes[name] = "\n".join(
                [*earlier, f"[{condition}]{codes.get(attributes['style:apply-style-name'], '0')}", own]
            )
    for _ in range(5):  # a style may refer to another, which may follow it
        codes = {name: codes.get(code[1:], "") if code[:1] == "\0" else code for name, code in codes.items()}
    return {name: code.replace("\n", ";") for name, code in codes.items() if name}


def _ods(name: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Survey]]:
    title, sheet, formats = None, Survey(name), _ods_formats(archive)
    column_styles: list[str] = []
    top = bottom = left = right = 0
    waiting = None  # a formula without a value, which has been calculated if a paragraph follows
    for tag, attributes in _elements(archive, "content.xml"):
        if tag == "table":
            if title is not None:
                yield title, sheet
            title, sheet, bottom, column_styles = attributes["table:name"], Survey(name), 0, []
        elif tag == "table-column" and len(column_styles) < MAX_COLUMNS:
            repeats = min(int(attributes.get("table:number-columns-repeated", 1)), MAX_COLUMNS)
            column_styles += [attributes.get("table:default-cell-style-name", "")] * repeats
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
            shown = ERROR if is_error else ""
            for column in range(left, right) if "office:value" in attributes else ():
                style = attributes.get("table:style-name") or "".join(column_styles[column : column + 1])
                if code := formats.get(style) or ("0%" if kind == "percentage" else ""):
                    sheet.formats |= dict.fromkeys(product(range(top, bottom), [column]), code)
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
