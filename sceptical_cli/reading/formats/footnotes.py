"""Footnote marks beside numbers. Each format writes its own as ^{1}, so that they never pass for digits."""

from __future__ import annotations

import re

from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.table import Table, count, quote

_RAISED = "⁰¹²³⁴-⁹ªºʰ-ʸˡ-ˣᵃ-ᵛᶜᶠ†‡"
ANY_MARK = re.compile(f"[\\^{_RAISED}]")
_MARK = (
    rf"\$?(?:\{{\}})?\^(?:\{{(?![^{{}}]*[-+−.])(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|\\[a-z]+|[^\W_]|\*)\$?|⁽?[{_RAISED}]+⁾?"
)
_MARKS = re.compile(rf"(?<=[0-9)$}}%])[ ~]?(?:{_MARK})++(?![0-9.]| ?_)")
_SQUARE = re.compile(r"(?:[0-9)]²|\^\{?2\}?\$?)$")
_POWER = re.compile(r"(?:(?<![0-9.])(?:10|2)|^\$?\(.*\))[$}]?$")  # what is raised after these may be an exponent


def drop_footnote_marks(table: Table) -> None:
    """With a warning, for the footnote may say that the number is a limit. A mark that may be a power stays."""
    marked = []
    for row in table.rows:
        for column, cell in enumerate(row.cells) if ANY_MARK.search("".join(row.cells)) else ():
            bare = _MARKS.sub(lambda mark: mark[0] if _POWER.search(mark.string[: mark.start()]) else "", cell[:1000])
            if bare != cell[:1000] and kind_of(cell) < Kind.NUMBER <= kind_of(bare):
                marked.append((row, column, bare))
    if all(_SQUARE.search(row.cells[column]) for row, column, _ in marked):  # as in a column of variances
        return
    row, column, _ = marked[0]
    table.warnings.append(
        f"{table.place(row, column)}: the footnote mark in {quote(row.cells[column])} was dropped "
        f"({count(len(marked), 'such cell')}). Check that no footnote changes what a number means."
    )
    for row, column, bare in marked:
        row.cells[column] = bare
