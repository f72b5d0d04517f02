"""--lines: keep those rows, and heed the titles above them or say that they are not heeded."""

from __future__ import annotations

from itertools import takewhile

from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import MISSING, holds_measurement
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import LOGARITHM
from sceptical_cli.reading.guess.columns.marks import LIMIT
from sceptical_cli.reading.guess.columns.ratios import RATIO
from sceptical_cli.reading.guess.lines.header_signs import as_wide_as, number_columns
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.objections import Caution, NoReading, Remedy, factors, forms
from sceptical_cli.reading.plan import FORM_OF_UNIT
from sceptical_cli.reading.table import SAMPLE, Row, Table, quote


def keep_lines(table: Table, options: ReadOptions) -> Row | None:
    """Keep the rows of --lines, and the nearest header above them.

    If the columns too are given by number, that header is not used, but returned.
    """
    span = options.line_range
    above = [row for row in table.rows if row.line < span.start]
    table.rows = [row for row in table.rows if row.line in span]
    live = table.live_rows()
    if not live:
        raise NoReading(f"{table.name}: --lines {options.lines} holds no row, or only # comments. Give other lines.")
    table.notes.append(f"Read only {table.row_word}s {live[0].line} to {live[-1].line}.")
    shape = number_columns(live[0])
    if table.width or not shape:  # the container or the lines have a header
        return None
    heading = _nearest_heading(above, shape, len(live[0].cells))[-SAMPLE:]
    if not options.by_place:
        table.rows[:0] = heading
    elif (value := int(options.value or 0) - 1) in shape or live[0].cell(value) in MISSING:
        table.width = max(len(row.cells) for row in live)
        for row in heading:
            _warn_of_titles(table, row, options)
        return next((row for row in reversed(heading) if len(row.cells) == table.width), None)
    return None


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


def _warn_of_titles(table: Table, row: Row, options: ReadOptions) -> None:
    """Those that say what the numbers are (2σ, ratios) or which rows to use."""

    def warn(cell: str, advice: str, *remedies: Remedy) -> None:
        message = f"{table.place(row)}: {quote(cell)} is not heeded under --lines. {advice}"
        table.warnings.append(Caution(message, *remedies, grave=True))

    is_sentence = len(row.cells) > table.width and (row.commented or table.delimiter == " ")
    errors_open = not (options.coverage_factor or options.uncertainty_as)
    for number, cell in enumerate(row.cells[: table.width], 1):
        title = parse_title(cell)
        if str(number) == options.value:
            if options.log is None and RATIO.search(cell) and not LOGARITHM.search(cell):
                warn(cell, "If the values are such ratios, give --log.", {"log": True})
        elif str(number) in options.error_columns:
            form = "variance" if title.squared else FORM_OF_UNIT.get(title.unit or "")
            if errors_open and (title.expanded or form):
                remedies = factors(cell) if not form else [] if title.expanded else forms(form)
                warn(cell, "If it describes the uncertainties, give --coverage-factor or --uncertainty-as.", *remedies)
        elif not is_sentence:
            selects = (title.has(v.INCLUDE | v.EXCLUDE) and not options.include) or LIMIT.search(title.name)
            if selects or title.role is Role.UNIT or (errors_open and title.role is Role.COVERAGE_FACTOR):
                warn(cell, f"To heed column {number}, leave out --lines, or start it at the titles.")
