"""A LaTeX tabular or longtable, or an AAS deluxetable, alone or inside a paper."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import Kind, holds_measurement, kind_of
from sceptical_cli.reading.cells.typography import plain_text
from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.delimited import check_cell_lengths, make_row
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.footnotes import drop_footnote_marks
from sceptical_cli.reading.formats.splitting import without_tex_comments
from sceptical_cli.reading.limits import check_size
from sceptical_cli.reading.table import Row, Table

_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\})*+)\}"  # braces, up to four deep
_OPTION = r"(?:\[[^\]\n]*+\])?"
_BEGIN = re.compile(
    rf"\\begin\{{(tabular[*x]?|longtable|(?:split)?deluxetable\*?)\}}{_OPTION}(?:{_GROUP}){{0,2}}{_OPTION}|\\tablehead"
)
_STACKED = re.compile(  # several lines in one cell
    rf"\\begin\{{tabular\}}{_OPTION}\{{(?:@\{{\}})?[lcr](?:@\{{\}})?\}}([^&\n]{{0,500}}?)\\end\{{tabular\}}"
    rf"|\\(?:makecell|shortstack|thead){_OPTION}{_GROUP}"
)
_END = re.compile(r"\\end\{(?:tabular|longtable|(?:split)?deluxetable)")
_PROSE = re.compile(rf"\\(?:(?:table)?caption|tablecomments|footnote(?:text)?|tablenotetext\{{\w*\}}){_OPTION}{_GROUP}")
_NO_CONTENT = re.compile(
    r"\\(?:hline|tableline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot|ph[nds]|centering)"
    rf"(?![a-zA-Z]){_OPTION}|\\(?:cline|cmidrule(?:\(\w*\))?|noalign|tablenotemark|label|[hv]?phantom|[hv]space"
    rf"|phm|rowcolor|cutinhead|sidehead){_GROUP}"
)
_SPAN = re.compile(rf"\\multicolumn\{{([0-9]{{1,2}})\}}{_GROUP}{_GROUP}")
_ROWS_SPANNED = re.compile(rf"\\multirow{_OPTION}\{{([0-9]{{1,3}})\}}(?:\*|\{{[^{{}}]*\}}){_GROUP}")
_WRAPPED = re.compile(rf"(?:\\(?:d?colhead|textbf|emph|textit))?{_GROUP}")
_UNIT = re.compile(r"\$?(?:\(.*\)|\[.*\]|\\(?:mathrm|si|unit)\{.*\})\$?")
_CITATION = re.compile(rf"\\cite[a-z]*\*?{_OPTION}{_OPTION}\{{([^{{}}]*)\}}")
_FOOTNOTE = re.compile(rf"\\(?:textsuperscript|tnote|tablefootmark|footref){_GROUP}|\\footnotemark(?:\[(\w*)\])?")
_SWITCHED_OFF = re.compile(r"\\iffalse\b.*?(?:\\fi\b|\\else\b|\Z)|\\begin\{comment\}.*?(?:\\end\{comment\}|\Z)", re.S)


def read(file: File) -> Table:
    text = "\n".join(without_tex_comments(file.text.split("\n")))
    text = _SWITCHED_OFF.sub(lambda match: _blank(match[0]), text)
    text = _STACKED.sub(lambda match: (match[1] or match[2] or "").replace("\\\\", " "), text)
    spans, position = [], 0
    while begin := _BEGIN.search(text, position):
        end = _END.search(text, begin.end())
        position = end.end() if end else len(text)
        if (inner := text.find("\\begin{tabular", begin.end(), position)) > 0:
            line = text.count("\n", 0, inner) + 1
            raise UserError(f"{file.name}, line {line}: this table is inside another. Keep only one of them.")
        spans.append((begin.end() if begin[1] else begin.start(), end.start() if end else position))
    return choose(file, [""] * len(spans), lambda i: _table(file.name, text, *spans[i]))


def _blank(text: str) -> str:
    return "\n" * text.count("\n")  # so that the lines keep their numbers


def _table(name: str, text: str, start: int, end: int) -> Table:
    body = re.sub(r"(?<=[0-9)$}])(?=\\footnote[\[{])", "^{*}", text[start:end])
    body = _PROSE.sub(lambda match: _blank(match[0]), body)
    if "\\startdata" in body:
        before, _, data = body.partition("\\startdata")
        data = data.partition("\\enddata")[0]
        head = re.search(rf"\\tablehead\s*{_GROUP}", before)
        top = f"{_blank(before[: head.start(1)])}{head[1]}\\\\{_blank(before[head.end() :])}" if head else None
        body = (top or _blank(before)) + data
    body = _NO_CONTENT.sub(lambda match: _blank(match[0]), body)
    first = text.count("\n", 0, start) + 1
    check_size(name, body.count("\\\\"), 1)
    table = Table(name, list(_rows(body, first)), delimiter="&")
    check_size(name, len(table.rows), max((len(row.cells) for row in table.rows), default=0))
    _fill_spanned_rows(table)
    drop_footnote_marks(table)
    _join_units(table.rows)
    if re.search(r"\\(?:cutinhead|sidehead)", text[start:end]):
        table.warnings.append(f"{name}: the table has sections, and the rows of all of them are read together.")
    opened, closed = text.rfind("\\begin{table", 0, start), text.find("\\end{table", end)
    floats = opened > text.rfind("\\end{table", 0, start) and closed > 0
    around = text[opened:closed] if floats else text[start:end]
    table.prose = [Row(first, [_prose(match[1])], True) for match in _PROSE.finditer(around)]
    check_cell_lengths(table)
    return table


def _prose(text: str) -> str:
    return " ".join(text.replace("\\sigma", "σ").replace("\\%", "%").replace("$", "").split())


def _rows(body: str, line: int) -> Iterator[Row]:
    ends = rf"\\\\\*?{_OPTION}|\\tabularnewline" if re.search(r"\\\\|\\tabularnewline", body) else "(?<=\n)"
    for part in re.split(ends, body):
        number = line + part[: len(part) - len(part.lstrip())].count("\n")
        line += part.count("\n")
        part = _CITATION.sub(lambda match: match[0].replace("&", "+"), part).replace("\\&", "and")
        cells = [cell for text in part.split("&") for cell in _cells(" ".join(text.split()))]
        if any(cells) and not all(cell == f"({i})" for i, cell in enumerate(cells, 1)):  # numbered columns
            yield make_row(number, cells)


def _cells(text: str) -> list[str]:
    if span := _SPAN.fullmatch(text):
        return _cells(span[3].strip()) + [""] * (int(span[1]) - 1)
    while wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[1].strip()
    text = _FOOTNOTE.sub(lambda match: f"^{{{match[1] or match[2] or '*'}}}", text)
    cites_number = kind_of(_CITATION.sub("", text).strip("~ ")) >= Kind.GARBLED
    text = _CITATION.sub(r"^{[\1]}" if cites_number else r"\1", text)
    return ["" if text.strip("$") in ("\\nodata", "\\ldots", "\\dots", "\\cdots") else text]


def _join_units(rows: list[Row]) -> None:
    """Put a row of units into the titles above it. LaTeX shows them by brackets or upright type, whatever they are."""
    for i, (above, row) in enumerate(pairwise(rows[:4]), 1):
        if holds_measurement(above.cells) or holds_measurement(row.cells):
            return
        if len(row.cells) <= len(above.cells) and all(_UNIT.fullmatch(cell) for cell in row.cells if cell):
            for column, unit in enumerate(map(plain_text, row.cells)):
                in_title = re.findall(r"[(\[](.*?)[)\]]", plain_text(above.cells[column]))
                if unit and unit.strip("()[]") not in in_title:
                    above.cells[column] += f" {unit}" if unit[0] in "([" else f" ({unit})"
            del rows[i]
            return


def _fill_spanned_rows(table: Table) -> None:
    r"""A \multirow cell counts for each of its rows, as a workbook's merged cell does."""
    for i, row in enumerate(table.rows):
        for column, cell in enumerate(row.cells):
            if span := _ROWS_SPANNED.fullmatch(cell):
                row.cells[column] = _cells(span[2].strip())[0]
                for below in table.rows[i + 1 : i + int(span[1])]:
                    if below.cells[column : column + 1] == [""] and re.search("[0-9]", "".join(below.cells)):
                        below.cells[column] = row.cells[column]
                        table.copied.add((below.line, column))
