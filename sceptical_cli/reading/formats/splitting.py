"""Split one line into cells."""

from __future__ import annotations

import csv
import re
from contextlib import suppress
from itertools import takewhile

from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.cells.numbers import PLAIN

# Aligned columns are tried in three ways.
GAPS = "gaps"  # two spaces or a tab, so that a label may hold spaces
WORDS = "words"
NAMED_WORDS = "named words"  # the words before the first number are one label
ALIGNED = (GAPS, WORDS, NAMED_WORDS)
QUOTED_WORDS = "quoted words"  # where a format says that only quotes hold words together

_WORD = re.compile(r""""[^"]*+"(?!\S)|'[^']*+'(?!\S)|\$[^$]*+\$(?!\S)|[^ \t]+""")
_JOINS_BOTH = ("±", "+-", "+/-", "+/−", "\\pm", "×", "\\times")
_JOINS_LEFT = re.compile(r"[(\[±%×]|\+/?[-−]|\\pm|[Ee][+-]?[0-9]+$|x10")
_QUOTED_WORD = re.compile(r'"(?:[^"]++|"")*+"|\S+')
_TEX_COMMAND = re.compile(r"\\[a-zA-Z]+\*?(?:\[[^]]*+]|\([lr]*\)|\{(?:[^{}]|\{[^{}]*+\})*+\})*+")
_BRACKETED = re.compile(r"\[[^\[\]]*\]|\([^()]*\)")


class OpenQuoteError(Exception):
    """A quoted cell does not end on this line."""


def split(line: str, delimiter: str) -> list[str]:
    if delimiter in ALIGNED:
        return _split_aligned(line, delimiter)
    if delimiter == QUOTED_WORDS:
        return [word[1:-1].replace('""', '"') if word[0] == '"' else word for word in _QUOTED_WORD.findall(line)]
    if delimiter == "|":
        line = line.strip().removeprefix("|").removesuffix("|")
    elif delimiter == "&":
        line = re.sub(r"\\\\.*|\\hline", "", line).replace("\\&", "and")
    if '"' in line:
        return _split_quoted(line, delimiter)
    return [cell.strip() for cell in line.split(delimiter)]


def without_tex_comments(lines: list[str]) -> list[str]:
    r"""Programs often leave the % of "error (%)" unescaped: one inside a row that would swallow its end is kept.

    >>> without_tex_comments([r"A & 5% \\ % old", r"\hline % B & 7 \\"])
    ['A & 5% \\\\ ', '\\hline ']
    """
    ends = [line for line in lines if re.search(r"^[^%]*[0-9] +% *\\\\", line)]  # one alone comments out the \\

    def cut(line: str) -> str:
        for sign in re.finditer(r"(?<!\\)%|(?<=\\\\)%", line):
            before = line[: sign.start()]
            if not _TEX_COMMAND.sub("", before).strip() or "\\\\" in before or "\\\\" not in line or ends == [line]:
                return before
        return line

    return list(map(cut, lines))


def _split_quoted(line: str, delimiter: str) -> list[str]:
    reader = csv.reader([line, ""], delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):  # a cell beyond its limit
        cells = next(reader)
        if reader.line_num == 1:  # else it went on to look for the closing quote
            return [cell.strip() for cell in cells]
    raise OpenQuoteError


def _split_aligned(line: str, mode: str) -> list[str]:
    words = line.split()
    if all(map(PLAIN.fullmatch, words)) and "+" not in line.replace("e+", ""):
        return words
    if len(words) > 1 and all(map(_BRACKETED.fullmatch, words)):  # a row of units
        return words
    if mode == GAPS:
        cells = _join_notation([cell for part in re.split(r" *\t\s*| {2,}", line.strip()) for cell in _numbers(part)])
    else:
        cells = _join_notation(_WORD.findall(line))
    if mode == NAMED_WORDS:
        words = list(takewhile(lambda cell: kind_of(cell) is Kind.TEXT, cells))
        if 1 < len(words) < len(cells):
            cells[: len(words)] = [" ".join(words)]
    return [cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] in "\"'" else cell for cell in cells]


def _numbers(part: str) -> list[str]:
    """Among aligned columns even one space parts two numbers: 1 234.5 is never taken for grouped digits."""
    words = part.split(" ")
    if len(words) > 1 and all(kind_of(word) is Kind.NUMBER for word in words):
        return words
    return [part]


def _join_notation(words: list[str]) -> list[str]:
    """Put together what belongs in one cell: 1.2 ± 0.3, (1.2 ± 0.3) E-4, mass (MeV)."""
    cells: list[str] = []
    for word in words:
        last = cells[-1] if cells else ""
        after_number = kind_of(last) >= Kind.GARBLED
        if cells and (
            last.count("(") > last.count(")")
            or last.count("[") > last.count("]")
            or (last[:1] == "\\" and last.count("{") > last.count("}"))
            or (after_number and last.endswith(_JOINS_BOTH))
            or (_JOINS_LEFT.match(word) and (after_number or word[0] in "(["))
        ):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells
