"""Correlations by source, as rows of source, label, label, rho."""

from __future__ import annotations

from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.apply.rho import parse_rho
from sceptical_cli.reading.cells.appearance import Kind, are_numbers, kind_of
from sceptical_cli.reading.formats.objects.cells import cell_text
from sceptical_cli.reading.formats.objects.frames import frame_table, is_frame, named_columns
from sceptical_cli.reading.guess.budgets.rho_rows import CORRELATION, are_per_cent
from sceptical_cli.reading.guess.titles import words_of
from sceptical_cli.reading.plan import Pair, Pairs
from sceptical_cli.reading.table import Row, Table, filled_width

_SOURCE_WORDS = frozenset({"source", "systematic", "syst", "sys", "uncertainty", "component", "category", "nuisance"})


def find_pairs(given: Any, kind: str) -> Pairs | None:
    """None for anything else, such as a matrix. `given` is the table of a file, or a Python object."""
    table = _as_table(given, f"the {kind} table")
    if table is None:
        return None
    rows = [row for row in (table.header, *table.rows) if row and not row.commented and any(row.cells)]
    while rows and filled_width(rows[0].cells) == 1:  # a title
        del rows[0]
    if not rows or filled_width(rows[0].cells) != 4:
        return None
    header = rows.pop(0) if all(kind_of(cell) is Kind.TEXT for cell in rows[0].cells[:4]) else None
    titles = header.cells[:4] if header else [""] * 4
    rho = _titled([bool(CORRELATION.search(title)) for title in titles], 3)
    source = _titled(
        [i != rho and not _SOURCE_WORDS.isdisjoint(words_of(t)) for i, t in enumerate(titles)], int(not rho)
    )
    labels = [i for i in range(4) if i not in (rho, source)]
    if not _are_pairs(rows, source, labels, titles, kind):
        return None
    if kind == "covariance" or any(word.startswith("cov") for word in words_of(titles[rho])):
        raise UserError(f"{table.name}: covariances by source are not read. Give correlations, with --correlation.")
    for row in rows:
        if filled_width(row.cells) != 4 or not all(row.cells[:4]):
            raise UserError(f"{table.place(row)}: the row needs four cells: a source, two labels and their rho.")
    per_cent = are_per_cent(titles[rho], [row.cells[rho] for row in rows], table.name)
    pairs = []
    for row in rows:
        place, (name, first, second) = table.place(row), (str.__str__(row.cells[i]) for i in (source, *labels))
        pairs.append(Pair(name, first, second, parse_rho(row.cells[rho], place, per_cent=per_cent), place))
    return Pairs(table.name, table.sha256, pairs)


def _as_table(given: Any, name: str) -> Table | None:
    if isinstance(given, Table):
        return given
    if is_frame(given):
        return frame_table(given, name) if len(named_columns(given)) <= 4 else None
    if isinstance(given, list | tuple) and all(isinstance(row, list | tuple) and len(row) == 4 for row in given):
        return Table(name, [Row(k, list(map(cell_text, row))) for k, row in enumerate(given, 1)], row_word="row")
    return None


def _titled(fits: list[bool], otherwise: int) -> int:
    return fits.index(True) if sum(fits) == 1 else otherwise


def _are_pairs(rows: list[Row], source: int, labels: list[int], titles: list[str], kind: str) -> bool:
    """A matrix of three results with their labels has four columns too."""
    if any(map(CORRELATION.search, titles[1:])) or (not rows and all(titles)):
        return True
    full = [row.cells for row in rows if filled_width(row.cells) == 4]
    if not full or are_numbers([cells[source] for cells in full]):
        return False
    names = [cells[i] for cells in full for i in labels if cells[i]]
    numbered = kind == "correlation" and all(map(str.isdigit, names)) and not {"0", "1"}.issuperset(names)
    return bool(names) and (numbered or not are_numbers(names))
