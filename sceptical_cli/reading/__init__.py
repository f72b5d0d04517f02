"""Read measurements as people save them, and refuse what could be misread. docs/input.md shows what can be read.

    formats/      a path or a Python object -> a `table` of cells, within `limits`, which nothing changes afterwards
    cells/        one cell -> a number with its errors and unit
    plan          plain data: the lines, each column's role, each error's form, and what is left unused
    guess/        the cells and the options -> a plan; the only place where titles mean anything
    apply/        the cells and a plan -> Measurements
    checks/       what the plan left unused, and whether the rows are alike
    matrices/     correlations and covariances of whole results
    assembly      runs these steps once; `account` says what was taken for what
    remedies      tries what each of the `objections` proposes; `dead_ends` helps when no reading is found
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
    from sceptical_cli.reading.plan import Pairs

__all__ = [
    "ReadOptions",
    "from_arrays",
    "is_table",
    "open_matrix",
    "parse_number",
    "read",
    "read_groups",
    "read_text",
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


def read(
    source: Any,
    options: ReadOptions = DEFAULTS,
    *,
    group: str | Sequence[str] | None = None,
    quantity: str | int | None = None,
    pairs: Pairs | None = None,
    matrix: Any = None,
    covariance: bool = False,
) -> Measurements:
    """Read a path, "-" (standard input) or a data frame.

    `group` names a column to keep with each row. `pairs`, which make the table a budget, and `matrix` come
    from `open_matrix`.
    `quantity` names a column that says what each row measures: each row then has its own unit, and its place.
    """
    grouping = ("--group", group) if quantity is None else ("--quantity", quantity)
    [(_, data)] = _read(source, options, grouping, pairs, matrix, covariance)
    assert isinstance(data, Measurements)
    return data


def read_groups(
    source: Any, by: str | Sequence[str], options: ReadOptions = DEFAULTS
) -> list[tuple[str, Measurements | UserError]]:
    """Read many quantities, told apart by the column or columns `by`. A bad row spoils only its own group."""
    if not by:
        raise UserError("--by needs a column, which names the groups.")
    return _read(source, options, ("--by", by))


@_no_garbage_collection()
def _read(
    source: Any, options: ReadOptions, grouping: tuple[str, object], *correlations: Any
) -> list[tuple[str, Measurements | UserError]]:
    from sceptical_cli.reading.assembly import Request
    from sceptical_cli.reading.formats.opening import opener
    from sceptical_cli.reading.plan import Grouping
    from sceptical_cli.reading.remedies import read_as_asked

    request = Request(opener(source), options, Grouping.of(*grouping), *correlations)
    return read_as_asked(request, os.fsdecode(source) if isinstance(source, str | os.PathLike) else None)


def read_text(text: str, options: ReadOptions = DEFAULTS) -> Measurements:
    """Read a CSV that is in memory. No remedies are tried."""
    from sceptical_cli.reading.assembly import read_plainly
    from sceptical_cli.reading.formats.delimited import text_table

    return read_plainly(text_table("the text", text, None, options), options)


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
    from sceptical_cli.reading.assembly import read_plainly
    from sceptical_cli.reading.formats.objects.arrays import array_table

    if values is None or (plus is None) != (minus is None) or not (plus is None or uncertainties is None):
        raise UserError("Give values with uncertainties, or with both plus and minus.")
    if options.value or options.error_columns or options.label or options.include or options.where:
        raise UserError("Arrays have no columns to choose. Leave out the options that name columns.")
    if options.lines:
        raise UserError("Arrays have no lines to choose. Slice them instead.")
    if options.budget:
        raise UserError("A budget needs a file or a DataFrame, with a column for each source.")
    table = array_table(
        {"values": values, "uncertainties": uncertainties, "plus": plus, "minus": minus, "labels": labels}
    )
    return read_plainly(table, replace(options, value="values"))


def open_matrix(given: Any, kind: str, options: ReadOptions = DEFAULTS) -> tuple[Any, Pairs | None]:
    """A matrix for `with_matrix`, or else correlations by source for `read`. A file is read once: it may be a pipe."""
    from sceptical_cli.reading.formats.opening import open_table
    from sceptical_cli.reading.guess.budgets.pairs import find_pairs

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
