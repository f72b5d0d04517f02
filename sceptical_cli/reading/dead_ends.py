"""When no reading is found: say what the file seems to be, or show its lines and the options that always work."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import groupby

from sceptical_cli.errors import UserError
from sceptical_cli.reading.assembly import Request
from sceptical_cli.reading.cells.appearance import Kind, holds_measurement, kind_of, number_before_words
from sceptical_cli.reading.cells.numbers import HOLDS_INTERVAL, INTERVAL
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.hints import choices_of_error
from sceptical_cli.reading.guess.lines.header_signs import number_columns
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.objections import NoReading, Remedy
from sceptical_cli.reading.table import SAMPLE, Row, Table, quote, shorten

_KEY = r"""["']?[^\s:,"'][^:,"']*["']?:"""
_YAML = re.compile(rf"(?:- )?{_KEY}(?: .*)?|- .*")
_NESTED = re.compile(rf"{_KEY}(?: [\[{{].*)?|- \{{?{_KEY}.*")
_MOST_COLUMNS = 20


def other_problem(request: Request, grid: Table, error: UserError) -> str | None:
    """What the file seems to be, if that explains the error better."""
    if message := _other_format(grid):
        return message
    whole = isinstance(error, NoReading) and _reopened(request, None)
    return _other_layout(whole) if whole else None


def _reopened(request: Request, lines: str | None) -> Table | None:
    """As it is split under this --lines. None if it has no lines, or those outside the user's are not readable."""
    try:
        table = request.open(replace(request.options, lines=lines, value=None if lines else request.options.value))
    except UserError:
        return None
    return None if table.row_word == "entry" else table


def _other_format(table: Table) -> str | None:
    lines = [line for line in map(str.strip, table.first_lines) if line and not line.startswith(("#", "---"))]
    keyed, is_nested = sum(bool(_YAML.fullmatch(line)) for line in lines), any(map(_NESTED.fullmatch, lines))
    if lines and lines[0].startswith("[["):
        kind = "JSON, but not a list of records"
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


def _runs(table: Table) -> list[tuple[int, str]]:
    """Each run of rows of numbers, the longest first: its first line, and the --lines that takes it."""
    live = table.live_rows(100 * SAMPLE)
    runs = [
        list(run)
        for is_data, run in groupby(live, lambda row: holds_measurement(row.cells) and bool(number_columns(row)))
        if is_data
    ]
    is_cut = len(live) == 100 * SAMPLE
    return [
        (run[0].line, f"{run[0].line}-{'' if is_cut and run[-1] is live[-1] else run[-1].line}")
        for run in sorted(runs, key=len, reverse=True)
    ]


def by_place(request: Request) -> list[Remedy]:
    """Each block under its own header; and by number, each column of values with what may be its uncertainty."""
    options, whole = request.options, _reopened(request, request.options.lines)
    spans = [options.lines] if options.lines else [lines for _, lines in _runs(whole)[:3]] if whole else []
    remedies: list[Remedy] = []
    for lines in spans:
        table = _reopened(request, lines)
        if len(spans) > 1 or options.error_columns or table is None:
            remedies.append({"lines": lines})
            continue
        table.rows = [row for row in table.live_rows() if row.line in replace(options, lines=lines).line_range]
        table.header = None
        columns = [Column(table, i) for i in range(max((len(row.cells) for row in table.rows[:SAMPLE]), default=0))]
        errors: set[str] = set()  # of an earlier column, and so no values
        for value in (column for column in columns if options.value in (None, column.option)):
            for choice in choices_of_error(value, columns) if value.option not in errors else ():
                remedies.append({"lines": lines, "value": value.option} | choice)
                errors.update(choice.get("uncertainty") or choice["interval"])
    return remedies


def way_out(request: Request) -> str:
    """The first lines, split as they will be under the --lines that takes the longest run of rows of numbers."""
    if (table := _reopened(request, None)) is None:
        return ""
    (start, lines), rows = [*_runs(table), (0, "FIRST-LAST")][0], table.rows
    if start and (split := _reopened(request, lines)):
        rows = split.rows + [row for row in rows if row.line > split.rows[-1].line]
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
