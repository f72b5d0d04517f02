"""Lines that do not belong with the others: a second header, a second block, a row whose cells have shifted."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from sceptical_cli.errors import UserError
from sceptical_cli.reading.apply.results import Collector
from sceptical_cli.reading.cells.appearance import MISSING, Kind, are_numbers, kind_of, rough_numbers
from sceptical_cli.reading.objections import Caution
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import SAMPLE, Row, Table, listing, quote


def refuse_merged_value(table: Table, plan: Plan) -> None:
    for row in table.live_rows() if table.copied else ():
        if (row.line, plan.value) in table.copied:
            raise UserError(
                f"{table.place(row, plan.value)}: the value is merged with the one above, and would count twice. "
                "Give each result one row; to leave this one out, start it with #."
            )


def blocks_of(grid: Table, plan: Plan) -> list[list[Row]]:
    """The runs of results that an empty line, or a line of text, parts from each other."""
    blocks: list[list[Row]] = []
    for row in (grid.rows[k] for k in sorted(plan.lines.results + plan.lines.others)):
        if not any(map(row.cell, plan.used)):
            continue
        if not blocks or row.line > blocks[-1][-1].line + 1:
            blocks.append([])
        blocks[-1].append(row)
    return blocks


def check_blocks(grid: Table, plan: Plan, blocks: list[list[Row]]) -> Iterator[Caution]:
    """Between two blocks stands a line like the header, or a heading after an empty line."""
    if len(blocks) < 2 or plan.groups or plan.lines.others:
        return
    by_line = {row.line: row for row in grid.rows}
    above = [by_line[line] for line in (*plan.lines.header, blocks[0][0].line - 1) if line in by_line]
    for before, after in pairwise(blocks):
        lines = range(before[-1].line + 1, after[0].line)
        between = [by_line[line] for line in lines if line in by_line]
        echoes = [row for row in between if any(_is_like(row, header) for header in above)]
        if echoes or (between and grid.delimiter and lines[0] not in by_line and lines[-1] in by_line):
            row, problem = (echoes[0], "is like the header") if echoes else (between[0], "is a heading")
            yield Caution(
                f"{grid.place(row)}: {quote(' '.join(row.cells))} {problem}, so a second block seems to start here. "
                "Its rows are counted with the others; --lines chooses one block.",
                {"lines": f"{blocks[0][0].line}-{before[-1].line}"},
                {"lines": f"{after[0].line}-{after[-1].line}"},
            )
            return


def _is_like(row: Row, header: Row) -> bool:
    same = sum(a.casefold() == b.casefold() != "" for a, b in zip(row.cells, header.cells, strict=False))
    return same > 1 and 2 * same >= max(len(row.cells), len(header.cells))


def check_shifts(collector: Collector, rows: list[Row]) -> Iterator[Caution]:
    """`rows` are those of one quantity."""
    table, plan, ragged = collector.table, collector.plan, collector.reader.ragged
    shifted = {row.line for row in rows if plan.options.by_place and ragged.has_shifted(row)}
    if len(rows) > 2:
        shifted |= {row.line for row in _with_split_text(table, plan, rows) + _with_numbers_beside(plan, rows)}
    if shifted:
        yield Caution(
            f"{table.name}: cells seem to have shifted on {table.row_word} {listing(sorted(shifted))}, so that "
            f"{table.column_word} {plan.value + 1} holds other numbers. Quote any text that holds a delimiter.",
            grave=True,
        )


def _with_split_text(table: Table, plan: Plan, rows: list[Row]) -> list[Row]:
    """A name with a space puts a word where the others have a number, and a number where they have none."""
    if table.delimiter != " ":
        return []
    end = max(plan.used) + 1
    numeric = [i for i in range(end + 1) if are_numbers([row.cell(i) or "none" for row in rows[:SAMPLE]])]
    before, usual = [i for i in numeric if i < plan.value], median(len(row.cells) for row in rows)
    return [
        row
        for row in rows
        if any(kind_of(row.cell(i)) is Kind.TEXT and row.cell(i) not in MISSING for i in before)
        and kind_of(row.cell(end)) is Kind.NUMBER
        and (end not in numeric or len(row.cells) > usual)
    ]


def _with_numbers_beside(plan: Plan, rows: list[Row]) -> list[Row]:
    """The value is far from the others', and a value and an uncertainty like theirs stand a cell or two away."""

    def usual(column: int) -> float:
        return median(rough_numbers([row.cell(column) for row in rows[:SAMPLE]]) or [float("nan")])

    if not plan.errors:
        return []
    value, error = plan.value, plan.errors[0].plus
    centre, size, values = usual(value), abs(usual(error)), rough_numbers([row.cell(value) for row in rows])
    if len(values) < len(rows):
        return []
    spread = median(abs(x - centre) for x in values) + size
    far = [row for row, x in zip(rows, values, strict=True) if abs(x - centre) > 10 * spread]
    steps = [
        k
        for k in (-2, -1, 1, 2)
        if far and min(value, error) + k >= 0 and not abs(usual(value + k) - centre) < 3 * spread
    ]
    beside = (
        (row, rough_numbers([row.cell(value + k), row.cell(error + k), row.cell(max(plan.used) + k)]))
        for row in far
        for k in steps
    )
    return [
        row for row, x in beside if len(x) == 3 and abs(x[0] - centre) < 3 * spread and size / 10 < x[1] < 10 * size
    ]
