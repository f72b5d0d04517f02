"""A table inside a Markdown page."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.delimited import text_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.table import Row, Table

_RULE = re.compile(r"(?=.*\|)(?=.*-)[-:| \t]+")
_MARKUP = re.compile(r"\*\*([^*|]+)\*\*(?![0-9-])|`([^`|]+)`|\[([^\[\]|]+)\]\([^()|\s]*\)")


@dataclass
class _Found:
    heading: str
    prose: list[Row]  # of its section
    is_code: bool
    lines: dict[int, str] = field(default_factory=dict)


def read(file: File) -> Table:
    found = _find_tables(file.text.split("\n"))
    found = [one for one in found if not one.is_code] or found
    if not found:
        return text_table(file.name, file.text, file.options.delimiter, file.options)
    return choose(file, [one.heading for one in found], lambda i: _table(file, found[i]))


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
    return "|" in line and (line.startswith("|") or line.count("|") == header.count("|"))


def _table(file: File, found: _Found) -> Table:
    lines = [_plain(line) for line in found.lines.values()]
    table = text_table(file.name, "\n".join(lines), "|")
    numbers = list(found.lines)
    table.rows = [row._replace(line=numbers[row.line - 1]) for row in table.rows]
    table.prose = found.prose
    return table


def _plain(line: str) -> str:
    """A row that is struck out, or inside an HTML comment, is left out."""
    line = _MARKUP.sub(lambda match: match[1] or match[2] or match[3], line.replace("\\|", "¦"))
    if line.startswith("<!--") or re.match(r"\|? *~~", line):
        return "#" + re.sub("<!--|-->|~~", "", line)
    return line
