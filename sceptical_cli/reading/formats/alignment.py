"""Put the blank cells back into aligned columns, by where the others stand."""

from __future__ import annotations

from sceptical_cli.reading.cells.appearance import holds_measurement
from sceptical_cli.reading.table import SAMPLE, Row

Span = tuple[int, int]


def restore_blanks(rows: list[Row], lines: list[str], wide_gaps: bool) -> None:
    """A short row is changed only if each of its cells stands under exactly one column."""
    if len({len(row.cells) for row in rows}) < 2:
        return
    sample = [row for row in rows[:SAMPLE] if not row.commented and holds_measurement(row.cells)]
    if not sample:
        return
    width = max(len(row.cells) for row in sample)
    above = [row for row in rows[:SAMPLE] if row.line < sample[0].line and len(row.cells) >= width]
    guides = [row for row in sample if len(row.cells) == width]
    if wide_gaps and above and len(above[-1].cells) > width:  # no row is full, so only the header shows the columns
        guides, width = above[-1:], len(above[-1].cells)
    placed = [_spans(row, lines) for row in guides]
    if not all(placed):
        return
    columns = [(min(spans[i][0] for spans in placed), max(spans[i][1] for spans in placed)) for i in range(width)]
    for row in rows:
        if len(row.cells) < width and "  " in lines[row.line - 1] and holds_measurement(row.cells):
            under = [
                [i for i, (left, right) in enumerate(columns) if start < right and left < end]
                for start, end in _spans(row, lines)
            ]
            if all(len(one) == 1 for one in under) and len({one[0] for one in under}) == len(row.cells):
                cells = {one[0]: cell for one, cell in zip(under, row.cells, strict=True)}
                row.cells[:] = [cells.get(i, "") for i in range(width)]


def _spans(row: Row, lines: list[str]) -> list[Span]:
    """Where each cell starts and ends; nothing if that cannot be told."""
    line, end, spans = lines[row.line - 1], 0, []
    for cell in row.cells:
        starts = []
        for word in cell.split():
            starts.append(line.find(word, end))
            end = starts[-1] + len(word)
        if not starts or min(starts) < 0 or "\t" in line:
            return []
        spans.append((starts[0], end))
    return spans
