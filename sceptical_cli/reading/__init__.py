"""Read measurements as people save them, and refuse what could be misread. docs/input.md shows what can be read.

    formats/      a path or a Python object -> a `table` of cells, within `limits`; formats/opening.py lists the formats
    cells/        one cell -> a number with its errors and unit
    columns/      which column is what
    rows/         the header and the body; rows -> Measurements
    matrices/     correlations and covariances of whole results
    budgets/      a column for each source of uncertainty, and each source's correlations
    assembly      runs these steps, and applies what the container states: units, descriptions, an index
    dead_ends     what to say when no reading is found
    pdg_listings  the Particle Data Group's database -> a table of results

The parts are imported on first use, because `sceptical --help` imports this package.
"""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.read_options import DEFAULTS, ReadOptions
from sceptical_cli.reading.cells.option_number import parse_number

if TYPE_CHECKING:
    from sceptical_cli.reading.budgets.pairs import Pairs

__all__ = [
    "ReadOptions",
    "from_arrays",
    "is_table",
    "open_matrix",
    "parse_number",
    "read",
    "read_groups",
    "with_matrix",
]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes many small objects and frees few; scanning them again and again takes a third of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def is_table(source: Any) -> bool:
    """Whether it is for `read`, and not for `from_arrays`."""
    from sceptical_cli.reading.formats.objects.frames import is_frame

    return isinstance(source, str | os.PathLike) or is_frame(source)


@_no_garbage_collection()
def read(
    source: Any,
    options: ReadOptions = DEFAULTS,
    *,
    group: str | Sequence[str] | None = None,
    quantity: str | int | None = None,
    pairs: Pairs | None = None,
) -> Measurements:
    """Read a path, "-" (standard input) or a data frame.

    `group` names a column to keep with each row. `pairs`, from `open_matrix`, make the table a budget.
    `quantity` names a column that says what each row measures: each row then has its own unit, and its place.
    """
    from sceptical_cli.reading.assembly import one_quantity
    from sceptical_cli.reading.columns.plan import Grouping
    from sceptical_cli.reading.dead_ends import explained
    from sceptical_cli.reading.formats.opening import open_table

    grouping = Grouping.of("--group", group) if quantity is None else Grouping.of("--quantity", quantity)
    with explained(open_table(source, options)) as table:
        return one_quantity(table, options, grouping, pairs)


@_no_garbage_collection()
def read_groups(
    source: Any, by: str | Sequence[str], options: ReadOptions = DEFAULTS
) -> list[tuple[str, Measurements | UserError]]:
    """Read many quantities, told apart by the column or columns `by`. A bad row spoils only its own group."""
    from sceptical_cli.reading.assembly import each_quantity
    from sceptical_cli.reading.dead_ends import explained
    from sceptical_cli.reading.formats.opening import open_table

    with explained(open_table(source, options)) as table:
        return each_quantity(table, options, by)


def from_arrays(
    values: Any,
    uncertainties: Any = None,
    *,
    plus: Any = None,
    minus: Any = None,
    labels: Any = None,
    options: ReadOptions = DEFAULTS,
) -> Measurements:
    """Take results from sequences of numbers or of text.

    >>> from_arrays(["1.23 ± 0.04", "1.3(1)"]).rows[1].plus
    Decimal('0.1')
    """
    from sceptical_cli.reading.assembly import one_quantity
    from sceptical_cli.reading.formats.objects.arrays import array_table

    if values is None or (plus is None) != (minus is None) or not (plus is None or uncertainties is None):
        raise UserError("Give values with uncertainties, or with both plus and minus.")
    if options.value or options.error_columns or options.label or options.include:
        raise UserError("Arrays have no columns to choose. Leave out the options that name columns.")
    if options.lines:
        raise UserError("Arrays have no lines to choose. Slice them instead.")
    if options.budget:
        raise UserError("A budget needs a file or a DataFrame, with a column for each source.")
    table = array_table(
        {"values": values, "uncertainties": uncertainties, "plus": plus, "minus": minus, "labels": labels}
    )
    return one_quantity(table, replace(options, value="values"))


def open_matrix(given: Any, kind: str, options: ReadOptions = DEFAULTS) -> tuple[Any, Pairs | None]:
    """A matrix for `with_matrix`, or else correlations by source for `read`. A file is read once: it may be a pipe."""
    from sceptical_cli.reading.budgets.pairs import find_pairs
    from sceptical_cli.reading.formats.opening import open_table

    if isinstance(given, str | os.PathLike):
        given = open_table(given, ReadOptions(encoding=options.encoding))
    pairs = find_pairs(given, kind)
    return (given, None) if pairs is None else (None, pairs)


def with_matrix(
    measurements: Measurements, matrix: Any, *, covariance: bool, options: ReadOptions = DEFAULTS
) -> Measurements:
    """Add the correlations from a path, an array or a DataFrame. Of `options`, `decimal` and `encoding` apply."""
    from sceptical_cli.reading.matrices.matrix import attach

    return attach(measurements, matrix, covariance, options)
