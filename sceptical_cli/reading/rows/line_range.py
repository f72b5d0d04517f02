"""--lines: keep those rows, and heed the titles above them or say that they are not heeded."""

from __future__ import annotations

from itertools import takewhile

from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import MISSING, holds_measurement
from sceptical_cli.reading.cells.units import RELATIVE
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import LOGARITHM
from sceptical_cli.reading.columns.ratios import RATIO
from sceptical_cli.reading.columns.titles import Role, parse_title
from sceptical_cli.reading.columns.warning_signs import describes_errors
from sceptical_cli.reading.rows.header_signs import as_wide_as, number_columns
from sceptical_cli.reading.table import SAMPLE, NoReadingError, Row, Table, quote

_OF_ERRORS = "If it describes the uncertainties, give --coverage-factor or --uncertainty-as."


def keep_lines(table: Table, options: ReadOptions) -> None:
    """Keep the rows of --lines, and the nearest header above them unless the columns too are given by number."""
    span = options.line_range
    above = [row for row in table.rows if row.line < span.start]
    table.rows = [row for row in table.rows if row.line in span]
    live = table.live_rows()
    if not live:
        raise NoReadingError(
            f"{table.name}: --lines {options.lines} holds no row, or only # comments. Give other lines."
        )
    table.notes.append(f"Read only {table.row_word}s {live[0].line} to {live[-1].line}.")
    shape = number_columns(live[0])
    if table.width or not shape:  # the container or the lines have a header
        return
    heading = _nearest_heading(above, shape, len(live[0].cells))
    if not options.by_place:
        table.rows[:0] = heading
    elif (value := int(options.value or 0) - 1) in shape or live[0].cell(value) in MISSING:
        table.width, table.prose = max(len(row.cells) for row in live), []
        comments = [row for row in table.rows if row.commented and not holds_measurement(row.cells)]
        for row in heading[-SAMPLE:] + comments[:SAMPLE]:
            _warn_of_heading(table, row, options)


def _nearest_heading(above: list[Row], shape: frozenset[int], width: int) -> list[Row]:
    """The last row with titles over the numbers, with the text above it and any more rows of titles below."""

    def titles(row: Row) -> int:
        cells = as_wide_as(row, width).cells if row.commented else row.cells
        if number_columns(row) & shape or (row.commented and len(cells) != width):
            return 0
        return sum(cells[i] not in MISSING for i in shape if i < len(cells))

    end = next((i + 1 for i in reversed(range(len(above))) if titles(above[i]) >= min(2, len(shape))), len(above))
    text = takewhile(lambda row: not holds_measurement(row.cells), reversed(above[:end]))
    return [*reversed(list(text)), *takewhile(titles, above[end:])]


def _warn_of_heading(table: Table, row: Row, options: ReadOptions) -> None:
    """Warn if a title or comment that --lines skips says what the numbers are (2σ, ratios) or which rows to use."""
    is_remark = row.commented or table.delimiter == " " or not any(row.cells[1:])
    text, errors_open = " ".join(row.cells)[:1000], not (options.coverage_factor or options.uncertainty_as)
    remedies = {text: _OF_ERRORS} if errors_open and is_remark and describes_errors(text) else {}
    for number, cell in enumerate(row.cells[: table.width], 1):
        title = parse_title(cell)
        if str(number) == options.value:
            if options.log is None and RATIO.search(cell) and not LOGARITHM.search(cell):
                remedies[cell] = "If the values are such ratios, give --log."
        elif str(number) in options.error_columns:
            if errors_open and (title.expanded or title.squared or title.unit in RELATIVE):
                remedies[cell] = _OF_ERRORS
        elif len(row.cells) <= table.width or not is_remark:
            selects = title.has(v.INCLUDE | v.EXCLUDE) and not options.include
            if selects or title.role in (Role.UNIT, Role.LIMIT) or (errors_open and title.role is Role.COVERAGE_FACTOR):
                remedies[cell] = f"To heed column {number}, leave out --lines, or start it at the titles."
    for cell, remedy in remedies.items():
        table.warnings.append(f"{table.place(row)}: {quote(cell)} is not heeded under --lines. {remedy}")
