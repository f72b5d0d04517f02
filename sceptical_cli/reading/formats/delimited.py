"""From text to rows of cells: find the delimiter, and keep comments apart."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import DEFAULTS, ReadOptions
from sceptical_cli.reading.cells.appearance import Kind, holds_measurement, kind_of
from sceptical_cli.reading.formats.alignment import restore_blanks
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.footnotes import ANY_MARK, drop_footnote_marks
from sceptical_cli.reading.formats.splitting import ALIGNED, GAPS, OpenQuoteError, split, without_tex_comments
from sceptical_cli.reading.limits import MAX_CELL, MAX_CELLS, MAX_COLUMNS, MAX_LINE, too_many_cells
from sceptical_cli.reading.table import SAMPLE, Row, Table, listing

_DELIMITERS = (";", "\t", "|", "&", ",", *ALIGNED)  # the first wins a tie
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV\b|[A-Z/0]+[!?]|#+$)")
_RULE = re.compile(r"[-=_+|: \t]*+|```\w*|\\(?:hline|toprule|midrule|bottomrule|(?:begin|end)\{.*)\s*")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_JOINED = re.compile(r" [-+]?[0-9]+\.[0-9]+$|^[-+]?[0-9]+\.[0-9]+ ")
_UNSPLIT = re.compile(r"([,;|\t]) *[-+]?[0-9]*\.[0-9]+ *\1 *[0-9]*\.[0-9]")
_REMARK = re.compile(r"(±?[0-9.,]+(?:[eE][-+]?[0-9]+)?) ([(\[].*)")
_MAX_LINES_IN_CELL = 50


def read(file: File) -> Table:
    return text_table(file.name, file.text, file.options.delimiter, file.options)


def text_table(name: str, text: str, delimiter: str | None, options: ReadOptions = DEFAULTS) -> Table:
    lines = text.split("\n")[: options.line_range.stop - 1]
    start = max(options.line_range.start - 1, 0)
    if options.by_place:  # the lines above give only warnings, and must break no limit
        lines[:start] = [line[: MAX_COLUMNS - 1] for line in lines[:start]]
    # A stray quote above must not swallow the lines that were asked for.
    lines[:start] = [line.replace('"', "") if line.count('"') % 2 else line for line in lines[:start]]
    if len(longest := max(lines, key=len)) > MAX_LINE:
        raise UserError(
            f"{name}, line {lines.index(longest) + 1}: the line is longer than the limit of {MAX_LINE:,} characters "
            f"({MAX_CELL:,} for a cell). Give one result on each line."
        )
    candidates: tuple[str, ...] = ALIGNED if delimiter else _DELIMITERS
    if declared := _DECLARATION.fullmatch(lines[0]):
        lines[0] = ""
        if not delimiter and options.by_place:
            candidates = (declared[1], *candidates)
        elif not delimiter:
            delimiter, candidates = declared[1], ALIGNED
    if delimiter is None or delimiter == " ":
        usable = [one for one in candidates if one != options.decimal or '"' in text]
        delimiter = _find_delimiter(lines[start:], usable, options)
    if delimiter == "&":
        lines = without_tex_comments(lines)
    separator = None if delimiter in ALIGNED else delimiter
    if len(text) > MAX_CELLS and sum(len(line.split(separator)) for line in lines) > MAX_CELLS:
        raise too_many_cells(name)
    table = Table(name, [], delimiter=" " if delimiter in ALIGNED else delimiter)
    table.first_lines, cells = lines[start : start + SAMPLE], 0
    for row in _rows(name, lines, delimiter, options):
        table.rows.append(row)
        cells += len(row.cells)
        if cells > MAX_CELLS or len(row.cells) > MAX_COLUMNS:
            raise too_many_cells(name)
    if delimiter in ALIGNED:
        restore_blanks(table.rows, lines, wide_gaps=delimiter == GAPS)
    if len(longest) > MAX_CELL or '"' in text:
        check_cell_lengths(table)
    if re.search(r"(?m)^ *(?:%|//)", text):
        marked = [row for row in table.rows if row.cells[0].startswith(("%", "//")) and row.line in options.line_range]
        if counted := [row.line for row in marked if holds_measurement(row.cells)]:
            table.warnings.append(f"{name}, line {listing(counted)}: only # starts a comment, so this row counts.")
    if ANY_MARK.search(text):
        drop_footnote_marks(table)
    return table


def check_cell_lengths(table: Table) -> None:
    for row in table.rows:
        if max(map(len, row.cells)) > MAX_CELL:
            raise UserError(f"{table.place(row)}: a cell is over the limit of {MAX_CELL:,} characters. Shorten it.")


def make_row(line: int, cells: list[str]) -> Row:
    """A row that starts with # is a comment or is left out; but #N/A is a spreadsheet's error."""
    if cells[0].startswith("#") and not _SPREADSHEET_ERROR.match(cells[0]):
        return Row(line, [cells[0].lstrip("# "), *cells[1:]], True)
    return Row(line, cells)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(line.lstrip())


def _rows(name: str, lines: list[str], delimiter: str, options: ReadOptions) -> Iterator[Row]:
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if not line[:1].isalnum() and _RULE.fullmatch(line):
            continue
        if "#" in line:
            if _is_comment(line):
                if any(cells := _split_loosely(line.lstrip().lstrip("# "), delimiter)):
                    yield Row(number, cells[:MAX_COLUMNS], True)
                continue
            line = _without_end_comment(line, delimiter)
        try:
            cells = split(line, delimiter)
        except OpenQuoteError:
            cells, more = _split_over_lines(line, lines[number : number + _MAX_LINES_IN_CELL], delimiter)
            if not (more or options.by_place):
                raise UserError(
                    f'{name}, line {number}: a cell starts with a quotation mark (") that is not closed. '
                    "Close or remove it."
                ) from None
            list(islice(numbered, more))
        if delimiter in ALIGNED:
            cells = _without_remark(cells, options)
        if any(cells):
            yield make_row(number, cells) if "#" in line else Row(number, cells)


def _without_end_comment(line: str, delimiter: str) -> str:
    start = re.search(r"[ \t]#(?![A-Z/0]+[!?]|N/A)", line)
    if start and '"' not in line and holds_measurement(split(line[: start.start()], delimiter)):
        before, after = line[: start.start()], line[start.end() :]
        if after[:1] == " " or kind_of(split(before, delimiter)[-1]) >= Kind.NUMBER:
            return before
    return line


def _places(options: ReadOptions) -> list[int]:
    return [int(name) - 1 for name in (options.value or "", *options.error_columns)] if options.by_place else []


def _without_remark(cells: list[str], options: ReadOptions) -> list[str]:
    """Brackets after the last column in use, as in 12.44 0.05 (2004), are no part of that uncertainty."""
    value, *errors = _places(options) or [0]
    if (last := max(errors, default=0)) > value and (found := _REMARK.fullmatch("".join(cells[last:][:1]))):
        return [*cells[:last], *found.groups(), *cells[last + 1 :]]
    return cells


def _split_over_lines(first: str, rest: list[str], delimiter: str) -> tuple[list[str], int]:
    """The cells, and how many more lines they take. If the quote is never closed: none, and it is left out."""
    line = first
    for more, following in enumerate(rest, 1):
        inside = following.partition('"')[0]
        if holds_measurement(split(inside, delimiter)):  # a stray quote must not swallow a row
            break
        line += " " + following
        try:
            return split(line, delimiter), more
        except OpenQuoteError:
            continue
    return _split_loosely("".join(first.rsplit('"', 1)), delimiter), 0


def _split_loosely(line: str, delimiter: str) -> list[str]:
    try:
        return split(line, delimiter)
    except OpenQuoteError:
        return split(line.replace('"', ""), delimiter)


def _find_delimiter(lines: list[str], candidates: list[str], options: ReadOptions) -> str:
    useful = (line[:1000] for line in lines if not (_RULE.fullmatch(line) or _is_comment(line)))
    sample = list(islice(useful, SAMPLE // 2)) or [line[:1000].lstrip("# ") for line in lines[-SAMPLE:]]
    scores = {}
    for delimiter in candidates:
        if delimiter in ALIGNED or any(delimiter in line for line in sample):
            rows = [_split_loosely(_without_end_comment(line, delimiter), delimiter) for line in sample]
            scores[delimiter], perfect = _score([row for row in rows if any(row)], delimiter)
            if options.lines and (misfits := _misfits(rows, delimiter, options)):
                scores[delimiter] -= 5 * misfits
            elif perfect:
                break
    return max(scores, key=scores.__getitem__)


def _misfits(rows: list[list[str]], delimiter: str, options: ReadOptions) -> int:
    """Rows with no number where the options put one, or unsplit ones before it; and numbers left joined to words."""
    places = _places(options)
    rows = [_without_remark(row, options) for row in rows] if delimiter in ALIGNED else rows
    lacking = sum(any(i >= len(row) or kind_of(row[i]) < Kind.GARBLED for i in places) for row in rows)
    lacking += sum(any(map(_UNSPLIT.search, row[: min(places, default=0)])) for row in rows)
    joined = sum(any(_JOINED.search(cell) and kind_of(cell) is Kind.TEXT for cell in row) for row in rows)
    return 3 * lacking + (joined if delimiter in ALIGNED and joined == len(rows) else 0)


def _score(rows: list[list[str]], delimiter: str) -> tuple[float, bool]:
    """Rows that hold a measurement count most; then clean cells, equal widths and a header of that width."""
    held = [holds_measurement(row) for row in rows]
    data = [row for row, holds in zip(rows, held, strict=True) if holds]
    if not data:
        return sum(len(row) > 1 for row in rows) / SAMPLE, False
    width, regular = Counter(map(len, data)).most_common(1)[0]
    clean = sum(all(kind_of(cell) is not Kind.GARBLED for cell in row) for row in data)
    header = any(len(row) == width for row in rows[: held.index(True)])
    perfect = clean == regular == len(rows) - header
    if delimiter not in ALIGNED and delimiter != "\t":  # here ragged rows are faults to report, not signs of a misfit
        regular = len(data)
    return 2 * len(data) + clean + regular + 3 * header, perfect
