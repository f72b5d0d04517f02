"""A table inside a Markdown page."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field

from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.delimited import text_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.table import Row, Table

_RULE = re.compile(r"(?=.*\|)(?=.*-)[-:| \t]+")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)|^\[(?://|comment)\]: [^\n]*", re.DOTALL | re.MULTILINE)
_STRUCK = re.compile(r"~~|</?(?:s|del|strike)>")
_EMPHASIS = re.compile(r"(?<![0-9.*])(?:\*\*([^*]+)\*\*|`([^`]+)`|<(?:b|strong)>(.*?)</(?:b|strong)>)(?![0-9-])")
_LINK = re.compile(r"\[([^\[\]]+)\]\([^()\s]*\)")
_RAISED = re.compile(r"<sup>(.*?)</sup>|(\[\^\w+\])|\^(\w+)\^|(?<=[0-9)%]) ?\[?(\[[^\[\]]+\])\]?\([^()\s]*\)")


@dataclass
class _Found:
    heading: str
    prose: list[Row]  # of its section
    is_code: bool
    lines: dict[int, str] = field(default_factory=dict)


def read(file: File) -> Table:
    text = _COMMENT.sub(_marked_lines, file.text)
    found = _find_tables(text.split("\n"))
    found = [one for one in found if not one.is_code] or found
    if not found:
        return text_table(file.name, text.replace("<!--", "#"), file.options.delimiter, file.options)
    return choose(file, [one.heading for one in found], lambda i: _table(file, found[i]))


def _marked_lines(comment: re.Match[str]) -> str:
    """Each line of a comment starts with <!--. What shares a line with a row is dropped."""
    first, *others = re.sub("<!--|-->", "", comment[0]).split("\n")
    lines = [f"<!--{line}" for line in (first, *others)]
    if comment.string[comment.string.rfind("\n", 0, comment.start()) + 1 : comment.start()].strip():
        lines[0] = ""
    if re.compile(r"[ \t]*\S").match(comment.string, comment.end()):
        lines[-1] = ""
    return "\n".join(lines)


def _find_tables(lines: list[str]) -> list[_Found]:
    found: list[_Found] = []
    prose: list[Row] = []
    heading, is_code, current, broken = "", False, None, False
    for number, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True), 1):
        line = line.strip()
        if line.startswith(("```", "~~~")):
            is_code, current = not is_code, None
        elif "|" in line and _RULE.fullmatch(following) and not _RULE.fullmatch(line) and (broken or not current):
            top = number  # rows straight above belong to it
            while top > 1 and "|" in lines[top - 2] and not (current and top - 1 in current.lines):
                top -= 1
            rows = {k: lines[k - 1].strip() for k in range(top, number + 1)}
            current, broken = _Found(heading, prose, is_code, rows), False
            found.append(current)
        elif line.startswith("<!--") and not (current and "|" in line):
            prose.append(Row(number, [line], True))
        elif current and line and (_continues(current, line) if broken else not line.startswith("#") or "|" in line):
            current.lines[number] = line
        elif re.match("#+ ", line) and not is_code:
            heading, broken = line.strip("# "), True
            prose = [Row(number, [heading], True)]
        else:
            broken = True
            if line and not is_code:
                prose.append(Row(number, [line], True))
    return found


def _continues(table: _Found, line: str) -> bool:
    """Rows that go on after a gap must not be lost."""
    header = next(iter(table.lines.values()))
    return "|" in line and (line.lstrip("<!- ").startswith("|") or line.count("|") == header.count("|"))


def _table(file: File, found: _Found) -> Table:
    lines = [_plain(found.lines.get(number, "")) for number in range(1, max(found.lines) + 1)]
    table = text_table(file.name, "\n".join(lines), "|")
    table.prose = found.prose
    return table


def _plain(line: str) -> str:
    """A row that is struck out, or inside an HTML comment, is left out."""
    is_out = line.startswith("<!--") or _STRUCK.match(line.lstrip("| *"))
    line = _STRUCK.sub("", line.removeprefix("<!--")) if is_out else line
    return "#" * bool(is_out) + "|".join(map(_cell, line.replace("\\|", "¦").split("|")))


def _cell(text: str) -> str:
    """Bold type, code and a link are harmless where they touch no digit. Other markup stays, and is no number."""
    text = _EMPHASIS.sub(lambda match: match[match.lastindex or 0], html.unescape(text).replace("|", "¦").strip())
    if re.match(r"[-+−(±$]*[0-9.]", text) and kind_of(re.split(r"[<\[^]", text)[0].strip()) >= Kind.GARBLED:
        text = _RAISED.sub(lambda match: "^{" + _LINK.sub(r"[\1]", match[match.lastindex or 0]) + "}", text)
        return re.sub("<sub>(.*?)</sub>", r"_{\1}", text)
    plain = _LINK.sub(r"\1", text)
    return plain if _LINK.fullmatch(text) or kind_of(plain) < Kind.NUMBER or "±" in _LINK.sub("", text) else text
