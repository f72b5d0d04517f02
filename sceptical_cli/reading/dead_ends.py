"""When no reading is found: say what the file seems to be, or show its lines and the options that always work."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import groupby

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import Kind, holds_measurement, kind_of, number_before_words
from sceptical_cli.reading.cells.numbers import HOLDS_INTERVAL, INTERVAL
from sceptical_cli.reading.columns.titles import Role, parse_title
from sceptical_cli.reading.rows.summaries import HINT
from sceptical_cli.reading.table import SAMPLE, NoReadingError, Row, Table, quote, shorten

_KEY = r"""["']?[^\s:,"'][^:,"']*["']?:"""
_YAML = re.compile(rf"(?:- )?{_KEY}(?: .*)?|- .*")
_NESTED = re.compile(rf"{_KEY}(?: [\[{{].*)?|- \{{?{_KEY}.*")
_MOST_COLUMNS = 20


@contextmanager
def explained(table: Table) -> Iterator[Table]:
    try:
        yield table
    except UserError as error:
        if table.reopen is None:
            raise
        message = _other_format(table)
        if isinstance(error, NoReadingError) and not message:
            with suppress(UserError):  # what is outside --lines may not be readable
                whole = table.reopen(None)
                message = _other_layout(whole) or f"{error}{_way_out(whole)}"
        raise UserError(message or str(error)) from None


def _other_format(table: Table) -> str | None:
    lines = [line for line in map(str.strip, table.first_lines) if line and not line.startswith(("#", "---"))]
    keyed, is_nested = sum(bool(_YAML.fullmatch(line)) for line in lines), any(map(_NESTED.fullmatch, lines))
    if lines and re.match(r'\[?\s*\{\s*"|\[\s*\[', " ".join(lines[:3])):
        kind = "JSON, but not a HEPData table"
    elif keyed > (0.3 if table.name.endswith((".yaml", ".yml")) else 0.8 if is_nested else 1) * len(lines):
        kind = "YAML, but not a HEPData table"
    elif lines and all(re.fullmatch(r"<.*>", line) for line in (lines[0], lines[-1])):
        kind = "HTML or XML, but not a VOTable"
    elif lines and all(re.fullmatch(r"\[.*\]|[\w. -]+=.*", line) for line in lines):
        kind = "a list of settings, as in TOML"
    else:
        return None
    return f"{table.name} seems to be {kind}. Save the results as CSV, one on each line: label,value,uncertainty."


def _other_layout(table: Table) -> str | None:
    rows = table.live_rows(SAMPLE)
    results = [row for row in rows if holds_measurement(row.cells)]
    inline = [row for row in results if Kind.RESULT in map(kind_of, row.cells)]
    across = [(row, Kind.RESULT) for row in inline if len(inline) == 1]
    is_titled = any(parse_title(cell).role is Role.UNCERTAINTY for row in rows[:1] for cell in row.cells[1:])
    name = results[-1].cells[0] if 1 < len(results) < 4 and not is_titled else ""
    if name[1:] and (parse_title(name).role is Role.UNCERTAINTY or name[1:] == results[-2].cells[0]):  # u(T), dT
        across.append((results[-2], Kind.NUMBER))
    for row, kind in across:
        if (found := sum(kind_of(cell) is kind for cell in row.cells)) > 1:
            return (
                f"{table.place(row)}: {found} results seem to run across this one row. Transpose the table, so that "
                "each has a line; or, if they are of different quantities, choose one with --value."
            )
    for row in () if results else rows:
        for cell in filter(INTERVAL.search, row.cells):
            return f"{table.place(row)}: {quote(cell)} {HOLDS_INTERVAL}"
    worded = [(row, cell, start) for row in rows for cell in row.cells if (start := number_before_words(cell))]
    if worded and len({row.line for row, _, _ in worded}) > max(len(results), len(rows) / 2 - 1):
        row, cell, start = worded[0]
        return (
            f"{table.place(row)}: in {quote(cell)} words follow the number {start}, and may change what it means. "
            "Remove them from each such cell, or move them to a column of their own."
        )
    return None


def _way_out(table: Table) -> str:
    """The lines are split as they will be under the --lines that is offered: the longest run of rows of numbers."""
    live = table.live_rows(100 * SAMPLE)
    runs = [list(run) for is_data, run in groupby(live, lambda row: holds_measurement(row.cells)) if is_data]
    rows, lines, start = table.rows, "FIRST-LAST", 0
    if runs and table.reopen:
        run = max(runs, key=len)
        sums_up = [bool(HINT.search(" ".join(row.cells))) for row in run]
        run = run[: sums_up.index(True)] if sums_up[-1] and sums_up == sorted(sums_up) and not sums_up[0] else run
        start, last = run[0].line, "" if table.rows[100 * SAMPLE :] else run[-1].line
        lines = f"{start}-{last}"
        with suppress(UserError):
            rows = table.reopen(lines).rows
            rows += [row for row in table.rows if row.line > rows[-1].line]
    shown = [row for row in rows if row.line < start][-6:] + [row for row in rows if row.line >= start][:5]
    if not shown:
        return ""
    return (
        f"\n\n{_grid(table, shown)}\n\nTo take the numbers by their place, whatever stands around them, give "
        f"--lines {lines} --value COL --uncertainty COL, with the numbers of the {table.row_word}s and columns that "
        "hold the results."
    )


def _grid(table: Table, rows: list[Row]) -> str:
    width = min(max(len(row.cells) for row in rows), _MOST_COLUMNS)
    grid = [[table.row_word, *(f"[{i + 1}]" for i in range(width))]]
    for row in rows:
        cells = [shorten(cell, 16) for cell in row.cells[:width]]
        grid.append([f"{row.line}{' #' if row.commented else ''}", *cells, *[""] * (width - len(cells))])
    sizes = [max(map(len, column)) for column in zip(*grid, strict=True)]
    return "\n".join("  " + "  ".join(map(str.ljust, cells, sizes)).rstrip() for cells in grid)
