"""Find the entries of a matrix in a table: square or triangular, with or without labels, or a list of pairs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from statistics import mode
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement
from sceptical_cli.reading.cells.appearance import BLANKS, Kind, counts_up, kind_of, rough_numbers
from sceptical_cli.reading.table import Row, Table, count, filled_width, listing, quote

_PAIR_TITLES = frozenset({"rho", "ρ", "r", "corr", "correlation", "cov", "covariance", "value", "coefficient"})


class Entry(NamedTuple):
    i: int  # an index into all the results, the left-out ones too
    j: int
    text: str
    row: Row


def find_entries(table: Table, results: Sequence[Measurement], covariance: bool) -> list[Entry]:
    rows = [row._replace(cells=_trimmed(row.cells)) for row in table.live_rows()]
    rows = [row for row in rows if row.cells]
    labels = {result.label for result in results}
    while len(rows) > 1 and _is_title(rows[0], rows[1], labels):
        del rows[0]
    if not rows:
        raise UserError(f"{table.name} holds no matrix. Give a row of numbers for each result.")
    while all(row.cells[0] == "" for row in rows) and rows[0].cells[1] == "" != rows[-1].cells[1]:
        rows = [row._replace(cells=row.cells[1:]) for row in rows]  # a margin left of the labels
    if pairs := _pair_rows(rows, labels):
        find = _Finder(table, results)
        return [Entry(find(row.cells[0], row), find(row.cells[1], row), row.cells[2], row) for row in pairs]
    header = rows.pop(0) if _is_header(rows, labels) else _commented_header(table, rows[0], labels)
    return _grid_entries(table, header, rows, results, covariance)


def _trimmed(cells: list[str]) -> list[str]:
    cells = ["" if cell in BLANKS else cell for cell in cells]
    return cells[: filled_width(cells)]


def _is_text(cell: str) -> bool:
    return kind_of(cell) is Kind.TEXT


def _is_title(row: Row, following: Row, labels: set[str]) -> bool:
    if labels.intersection(row.cells) or not _is_text(row.cells[0]):
        return False
    return len(row.cells) == 1 or (all(map(_is_text, row.cells)) and all(map(_is_text, filter(None, following.cells))))


def _pair_rows(rows: list[Row], labels: set[str]) -> list[Row]:
    if any(len(row.cells) != 3 for row in rows):
        return []
    titled = _is_text(rows[0].cells[2]) and (rows[0].cells[2].lower() in _PAIR_TITLES or rows[0].cells[2] not in labels)
    body = rows[titled:]
    if not body or any(_is_text(row.cells[2]) and row.cells[2] in labels for row in body):
        return []
    if any(_is_text(row.cells[1]) for row in body) and all(row.cells[0] and row.cells[1] for row in body):
        return body if any(_is_text(row.cells[0]) or row.cells[0] in labels for row in body) else []
    numbered = all(cell in labels or cell.isdigit() for row in body for cell in row.cells[:2])
    square = len(rows) == 3 and all(rows[i].cells[j] == rows[j].cells[i] for i in range(3) for j in range(i))
    return body if numbered and not square and any(labels.issuperset(row.cells[:2]) for row in body) else []


def _is_header(rows: list[Row], labels: set[str]) -> bool:
    cells = rows[0].cells
    if len(rows) == 1:
        return False
    if all(map(_is_text, filter(None, cells[1:]))) and (len(cells) > 1 or not _is_text(rows[1].cells[0])):
        return len(cells) > 1 or _is_text(cells[0])
    names = cells[1:] if cells[0] == "" or (_is_text(cells[0]) and cells[0] not in labels) else cells
    known = labels.issuperset(names) and len(set(names)) == len(names)
    return len(rows) == len(names) + 1 > 2 and (counts_up(names) or known)


def _commented_header(table: Table, first: Row, labels: set[str]) -> Row | None:
    """As numpy.savetxt writes it."""
    for row in table.rows:
        if row.commented and row.line < first.line:
            for cells in (row.cells, " ".join(row.cells).replace(",", " ").split()):
                if len(cells) > 1 and labels.issuperset(filter(None, cells)):
                    return row._replace(cells=cells)
    return None


def _grid_entries(
    table: Table, header: Row | None, rows: list[Row], results: Sequence[Measurement], covariance: bool
) -> list[Entry]:
    across = header.cells if header else []
    starts = [row.cells[0] for row in rows]
    labels, n = {result.label for result in results}, len(rows)
    named = 2 * sum(map(_is_text, starts)) > n or (n > 1 and sorted(starts) == sorted(across[-n:]))
    if not named and not header and 1 < n == len(set(starts)):  # labels that are numbers
        named = labels.issuperset(starts) and any(len(row.cells) > n for row in rows)
    down = starts if named else []
    if across and (across[0] == "" or (named and len(across) > n and across[0] not in labels)):
        across = across[1:]
    grid = [row.cells[named:] for row in rows]
    cells, size = _positions(table, rows, grid, covariance)
    if size > len(rows) and down:  # a triangle without its diagonal has no row for one label
        if len(across) < size - 1 or not across:
            raise UserError(f"{table.name}: the triangle has no diagonal, so one label is missing. Add the diagonal.")
        lower = cells[0][0] > cells[0][1]
        down = [across[0], *down] if lower else [*down, across[-1]]
        across = across if len(across) == size else [*across, down[-1]] if lower else [down[0], *across]
    if across and len(across) != size:
        raise UserError(f"{table.place(header)}: there are {len(across)} labels for {size} columns. Give one for each.")
    first, second = (_order(table, names, size, results) for names in (down or across, across or down))
    if first != second and len(cells) < size * size:
        raise UserError(f"{table.name}: the rows and the columns of a triangle need the same order. Reorder them.")
    if sorted(first) != sorted(second):
        raise UserError(f"{table.name}: the rows and the columns have different labels. Give both the same ones.")
    return [Entry(first[i], second[j], text, row) for i, j, text, row in cells]


def _positions(
    table: Table, rows: list[Row], grid: list[list[str]], covariance: bool
) -> tuple[list[tuple[int, int, str, Row]], int]:
    """Each number with its row and column, and the size of the whole matrix."""
    filled = [[cell for cell in cells if cell] for cells in grid]
    counts, n = list(map(len, filled)), len(grid)
    gaps = any("" in cells[cells.index(full[0]) :] for cells, full in zip(grid, filled, strict=True) if full)
    rising = list(range(1, n + 1))
    if counts == [n] * n and n > 1 and not gaps:
        starts, shift, size = [0] * n, 0, n
    elif counts == [n - 1] * n and all(len(cells) <= i or not cells[i] for i, cells in enumerate(grid)) and n > 2:
        if max(map(len, grid)) > n:
            raise UserError(f"{table.name}: the matrix has more columns than rows. Give a square matrix.")
        return [(i, j, cell, rows[i]) for i in range(n) for j, cell in enumerate(grid[i]) if cell], n
    elif counts in (list(range(n)), list(range(n))[::-1]) and not gaps:  # a row with only its label
        starts, shift, size = [0] * n if counts[0] == 0 else rising, 0, n
    elif counts in (rising, rising[::-1]) and not gaps:
        lower = counts == rising and not (n == 1 and grid[0][0] == "")
        edge = [cells[-1 if lower else 0] for cells in filled]
        diagonal = covariance or rough_numbers(edge).count(1) > 0
        starts = [0] * n if lower else [i + (not diagonal) for i in range(n)]
        shift, size = int(lower and not diagonal), n + (not diagonal)
    else:
        usual = mode(counts)
        odd = next((i for i in range(n) if counts[i] != usual), 0)
        raise UserError(
            f"{table.place(rows[odd])}: the row has {count(counts[odd], 'number')}, in a matrix of {count(n, 'row')}. "
            "Give a square matrix, a triangle, or rows of label,label,number."
        )
    return [(i + shift, starts[i] + j, cell, rows[i]) for i in range(n) for j, cell in enumerate(filled[i])], size


def _order(table: Table, names: list[str], size: int, results: Sequence[Measurement]) -> list[int]:
    """The result that each row or column stands for."""
    included = [i for i, result in enumerate(results) if result.included]
    labels = {result.label for result in results}
    counted = len(names) == size and counts_up(names)
    if not names or (counted and not labels.issuperset(names) and (names[0] == "0" or labels.isdisjoint(names))):
        if size in (len(results), len(included)):
            return list(range(size)) if size == len(results) else included
        kept = f" ({len(included)} included)" if len(included) < len(results) else ""
        raise UserError(
            f"{table.name} is a {size} × {size} matrix, but there are {count(len(results), 'result')}{kept}. "
            "Give a row and a column for each."
        )
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise UserError(f"{table.name}: the label {quote(repeated[0])} is repeated. Give each result its own label.")
    order = list(map(_Finder(table, results), names))
    if missing := sorted(set(included) - set(order)):
        raise UserError(f"{table.name} has no row for {listing(results[i].label for i in missing)}. Add one for each.")
    return order


class _Finder:
    """From a label to its result. Where labels repeat, only one of the rows may be included."""

    def __init__(self, table: Table, results: Sequence[Measurement]) -> None:
        self.table, self.results = table, results
        self.indexes: dict[str, list[int]] = {}
        for i, result in enumerate(results):
            self.indexes.setdefault(result.label, []).append(i)

    def __call__(self, label: str, row: Row | None = None) -> int:
        if label not in self.indexes:
            known = listing(self.indexes, 30)
            raise UserError(f"{self.table.place(row)}: the label {quote(label)} is unknown. Use the table's: {known}.")
        included = [i for i in self.indexes[label] if self.results[i].included]
        if len(included) > 1:
            raise UserError(
                f"{self.table.place(row)}: the label {quote(label)} is repeated in the table of results. "
                "Give each result its own label, or give the matrix without labels."
            )
        return (included or self.indexes[label])[0]
