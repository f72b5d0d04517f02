"""What a person reads, before it is laid out as text, LaTeX or HTML."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from sceptical_cli.output.numbers import Figure

Piece = str | Figure  # a str is plain text in every format, whatever it holds
Cell = Piece | tuple[Piece, ...]
_LINE = 100
_INSIDE_A_FIGURE = re.compile(r" (?=±)|(?<=±) |(?<=\d,) (?=[-\d.]+\])|(?<=\d) (?=[-+]\d)")


@dataclass(frozen=True)
class Table:
    header: Sequence[str] | None
    rows: Sequence[Sequence[Cell]]
    remarks: Sequence[str] = ()
    total: bool = False  # the last row sums up the others
    on_screen: Table | None = None  # a shorter one, which the text shows in its place


@dataclass(frozen=True)
class Page:
    heading: list[str]  # what was read
    tables: list[Table]
    closing: list[str] = field(default_factory=list)
    for_a_paper: Sequence[Cell] = ()  # sentences, which LaTeX gives as comments to copy

    @property
    def sentences(self) -> list[str]:
        return [*self.heading, *(remark for table in self.tables for remark in table.remarks), *self.closing]


def pieces(cell: Cell) -> tuple[Piece, ...]:
    return cell if isinstance(cell, tuple) else (cell,)


def joined(cells: Sequence[Cell], between: str) -> tuple[Piece, ...]:
    return tuple(piece for cell in cells for piece in (between, *pieces(cell)))[1:]


def cell_text(cell: Cell) -> str:
    return one_line("".join(map(str, pieces(cell))))


def one_line(text: str) -> str:
    """Line breaks, terminal escapes and undecodable bytes become spaces."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text)


def shorten(text: str, most: int) -> str:
    """Cut from the middle, since labels often differ at their ends."""
    text = one_line(text)
    return text if len(text) <= most else f"{text[: most * 2 // 3 - 1]}…{text[most * 2 // 3 - most :]}"


def as_text(page: Page) -> str:
    blocks = [[one_line(line) for line in page.heading]]
    for table in (table.on_screen or table for table in page.tables):
        blocks.append([f"  {line}" for line in _aligned(table)])
        blocks.append([_wrapped(remark) for remark in table.remarks])
    blocks.append(page.closing)
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _wrapped(remark: str) -> str:
    """No line ends inside a value ± its error, or inside an interval."""
    glued = _INSIDE_A_FIGURE.sub("\N{NO-BREAK SPACE}", one_line(remark))
    wrapper = textwrap.TextWrapper(_LINE, "  ", "  ", break_on_hyphens=False, break_long_words=False)
    return wrapper.fill(glued).replace("\N{NO-BREAK SPACE}", " ")


def _aligned(table: Table) -> list[str]:
    rows = [[cell_text(cell) for cell in row] for row in ([table.header] if table.header else []) + list(table.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        [cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True) if width] for row in rows
    )
    return ["   ".join(row).rstrip() for row in padded]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
