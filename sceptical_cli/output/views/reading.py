"""A table as it was understood: what each line and column was taken for, and a CSV that reads to the same numbers."""

from __future__ import annotations

import csv
import io
import math
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.output.page import Page, Table, one_line
from sceptical_cli.question.measurements import Measurement, Measurements
from sceptical_cli.question.read_options import ReadOptions, as_words
from sceptical_cli.question.settings import Settings
from sceptical_cli.reading import read_text
from sceptical_cli.reading.account import ReadSource
from sceptical_cli.reading.apply.arithmetic import ROUNDED, Sides
from sceptical_cli.reading.apply.budget import StatedSource
from sceptical_cli.reading.guess.titles import parse_title

Column = tuple[str, list[str]]  # its title, and a cell for each row

_MOST_NOTES = 40


def account(data: Measurements) -> Table | None:
    if not isinstance(data.source, ReadSource) or data.source.name == "arrays":
        return None
    return Table(["place", "title", "taken for"], data.source.account)


def page(tables: Sequence[Measurements], remarks: list[str]) -> Page:
    """`tables` are the groups of one file."""
    first, n = tables[0], sum(len(data.included) for data in tables)
    heading = f"{n:,} result{'s' * (n > 1)} from {first.source.name}" + f", in {len(tables):,} groups" * (
        len(tables) > 1
    )
    notes = list(dict.fromkeys(note for data in tables for note in data.source.notes))[:_MOST_NOTES]
    return Page([heading], list(filter(None, [account(first)])), [one_line(text) for text in notes + remarks])


def as_csv(tables: Sequence[Measurements], settings: Settings, by: Sequence[str]) -> tuple[str, list[str]]:
    """The text, and what the user must know to use it. It is read back, so that no title can change its meaning."""
    sources, options = _sources(tables[0]), settings.reading
    has_rho_rows = bool(sources) and not by
    needed: dict[str, object] = {
        "by": list(_kept(tables[0])) if by else None,
        "relative": options.relative,
        "fixed": options.fixed,
    }
    if sources and by:
        needed |= {"budget": True, "shared": options.shared}
    if settings.matrix and not (sources and all(None not in (one.within, one.between) for one in sources)):
        needed[settings.matrix] = tables[0].source.matrix_name
    remarks = [f"Combine this CSV with {shlex.join(words)}."] if (words := as_words(needed)) else []
    if options.log:
        remarks.append("The CSV holds the logarithms, so it is combined without --log.")
    texts = [_text(tables, names, has_rho_rows) for names in _spellings([one.name for one in sources])]
    faithful = (
        texts[0] if settings.matrix in needed or by else next((x for x in texts if _reads_back(x, tables[0])), None)
    )
    if faithful is None:
        remarks.append("Warning: this CSV needs options to be read as the file was. `sceptical read` on it names them.")
    return faithful or texts[0], remarks


def _sources(data: Measurements) -> list[StatedSource]:
    return [source for source in data.budget if isinstance(source, StatedSource)]


def _kept(data: Measurements) -> dict[str, tuple[str, ...]]:
    return data.source.kept if isinstance(data.source, ReadSource) else {}


def _spellings(names: list[str]) -> Iterator[list[str]]:
    """A name such as "JES (k=2)" or "stat variance" is no longer true of standard uncertainties."""
    yield names
    if names:
        said = r"(?i)\(.*\)|\[.*\]|\b[23] ?(?:σ|sigma)|\b(?:variance|rel(?:ative)?|expanded|abs(?:olute)?)\b"
        yield [" ".join(re.sub(said, " ", name).split()) or "error" for name in names]
        yield [f"source {k}" for k, _ in enumerate(names, 1)]


def _text(tables: Sequence[Measurements], names: list[str], has_rho_rows: bool) -> str:
    """A result that is left out starts with #. In a budget its sources are not known, and it is not written."""
    rows = [row for data in tables for row in data.rows]
    columns: list[Column] = [("label", [_as_text(row.label) for row in rows])]
    for title in _kept(tables[0]):
        cells = [cell for data in tables for cell in _kept(data)[title]]
        is_own = title not in ("label", "unit")  # else its cells are written all the same
        columns += [("group" if has_rho_rows else _as_text(title), list(map(_as_text, cells)))] * is_own
    unit, *other_units = {None if data.log else data.unit for data in tables}
    in_title = bool(unit and not other_units and parse_title(f"value ({unit})")[1:3] == (("value",), unit))
    columns.append(
        ("ln(value)" if tables[0].log else f"value ({unit})" if in_title else "value", [str(row.value) for row in rows])
    )
    first_error = len(columns)
    for k, name in enumerate(names):
        is_per_cent = _sources(tables[0])[k].relative and all(row.value for row in rows)
        mark = "" if not is_per_cent else " (relative, %)" if tables[0].unit == "%" else " (%)"
        columns.append((_as_text(name) + mark, [x for data in tables for x in _shifts(data, k, is_per_cent)]))
    if not names and any(row.plus != row.minus for row in rows):
        columns += [("plus", [str(row.plus) for row in rows]), ("minus", [str(row.minus) for row in rows])]
    elif not names:
        columns.append(("uncertainty", [str(row.plus) for row in rows]))
    if any(row.dof for row in rows):
        columns.append(("dof", [f"{row.dof:.17g}" if row.dof else "" for row in rows]))
    if (unit or other_units) and not in_title:
        columns.append(("unit", [_as_text(data.unit or "") for data in tables for _ in data.rows]))
    lines = [[title for title, _ in columns]]
    for row, own in zip(rows, zip(*(cells for _, cells in columns), strict=True), strict=True):
        if row.included or not (names or re.search('[,"]', own[0])):
            lines.append([own[0] if row.included else f"#{own[0]}", *own[1:]])
    for name, rhos in _rho_rows(tables[0]) if has_rho_rows else ():
        lines.append([name, *[""] * (first_error - 1), *rhos, *[""] * (len(columns) - first_error - len(rhos))])
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(lines)
    return out.getvalue()


def _as_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula, and the reader for a comment."""
    return f"'{one_line(text)}" if text.lstrip().startswith(tuple("=+-@#")) else one_line(text)


def _shifts(data: Measurements, k: int, is_per_cent: bool) -> list[str]:
    def cell(row: Measurement, sides: Sides) -> str:
        if is_per_cent:
            sides = _per_cent(sides[0], row.value), _per_cent(sides[1], row.value)
        return str(sides[0]) if sides[0] == sides[1] else f"(+{sides[0].copy_abs():f} -{sides[1].copy_abs():f})"

    sides = iter(_sources(data)[k].sides)
    return [cell(row, next(sides)) if row.included else "" for row in data.rows]


def _per_cent(size: Decimal, value: Decimal) -> Decimal:
    return ROUNDED.divide(ROUNDED.scaleb(size, 2), value.copy_abs())


def _rho_rows(data: Measurements) -> list[tuple[str, list[str]]]:
    """A cell stays empty where the pairs differ, so that the CSV is refused without their file."""
    sources = _sources(data)
    by_file = [None in (one.within, one.between) for one in sources]
    within = ["" if elsewhere else f"{one.within:.15g}" for one, elsewhere in zip(sources, by_file, strict=True)]
    between = ["" if elsewhere else f"{one.between:.15g}" for one, elsewhere in zip(sources, by_file, strict=True)]
    return [("rho within", within), ("rho between", between)] if _kept(data) else [("rho", within)]


def _reads_back(text: str, data: Measurements) -> bool:
    def numbers(table: Measurements) -> list[float]:
        errors = [float(side) for row in table.included for side in (row.plus, row.minus)]
        return errors + [x for source in table.budget for x in (source.relative, *source.part.ravel().tolist())]

    with suppress(UserError, ValueError):
        again = read_text(text, ReadOptions())
        has_the_values = [row.value for row in again.included] == [row.value for row in data.included]
        return has_the_values and all(math.isclose(a, b) for a, b in zip(numbers(again), numbers(data), strict=True))
    return False
