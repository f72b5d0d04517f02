"""Read measurements as people save them, and refuse what could be misread. docs/input.md shows what can be read.

    sources      a path or a frame -> rows of cells     decode, delimited, splitting, workbook, ncb, frames
    layout       the header and the body among them
    plan         which column is what                   headers, vocabulary, columns, uncertainties, terms, doubts
    rows         one row -> numbers                     cells, numbers, typography, units
    collect      rows -> Measurements

The parts are imported on first use, because `sceptical --help` imports this package.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.read_options import DEFAULTS, ReadOptions
from sceptical_cli.reading.cells.option_number import parse_number

__all__ = ["ReadOptions", "from_arrays", "parse_number", "read", "read_groups", "with_matrix"]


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


@_no_garbage_collection()
def read(source: Any, options: ReadOptions = DEFAULTS, *, group: str | None = None) -> Measurements:
    """Read a path, "-" (standard input) or a pandas DataFrame. `group` names a column to keep with each row."""
    from sceptical_cli.reading.rows.collect import Collector
    from sceptical_cli.reading.sources.formats import open_table

    collector = Collector(open_table(source, options), options, group)
    return collector.collect(collector.entries)


@_no_garbage_collection()
def read_groups(source: Any, by: str, options: ReadOptions = DEFAULTS) -> list[tuple[str, Measurements | UserError]]:
    """Read many quantities, told apart by the column `by`. A bad row spoils only its own group."""
    from sceptical_cli.reading.rows.collect import Collector
    from sceptical_cli.reading.sources.formats import open_table

    return Collector(open_table(source, options), options, by, "--by").groups()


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
    from sceptical_cli.reading.rows.collect import Collector
    from sceptical_cli.reading.sources.objects.frames import array_table

    if values is None or (plus is None) != (minus is None) or not (plus is None or uncertainties is None):
        raise UserError("Give values with uncertainties, or with both plus and minus.")
    if options.value or options.uncertainty or options.label or options.plus or options.interval or options.include:
        raise UserError("Arrays have no columns to choose. Leave out the options that name columns.")
    table = array_table(
        {"values": values, "uncertainties": uncertainties, "plus": plus, "minus": minus, "labels": labels}
    )
    collector = Collector(table, replace(options, value="values"))
    return collector.collect(collector.entries)


def with_matrix(
    measurements: Measurements, matrix: Any, *, covariance: bool, options: ReadOptions = DEFAULTS
) -> Measurements:
    """Add the correlations from a path, an array or a DataFrame. Of `options`, `decimal` and `encoding` apply."""
    from sceptical_cli.reading.matrices.matrix import attach

    return attach(measurements, matrix, covariance, options)
