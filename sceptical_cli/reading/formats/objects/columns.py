"""From a sequence of any library to cells, and the unit that they are in."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.numbers import EXACT, PLAIN
from sceptical_cli.reading.formats.objects.cells import cell_text, library
from sceptical_cli.reading.table import Stored

_PLAIN_TYPES = (float, int, str, Decimal)


def column_cells(title: str, column: Any, unit: Any = None) -> tuple[list[str], Any]:
    """The cells and their unit, which is the `unit` asked for if they can be converted to it."""
    bare, own = _apart(column)
    items = _items(bare)
    pairs: list[tuple[Any, Any]]
    if own is None:
        pairs = [(item, None) if isinstance(item, _PLAIN_TYPES) else _apart(item) for item in items]
        own = next((one for _, one in pairs if one is not None), None)
    else:
        pairs = [(item, own) for item in items]
    if own is None:
        return [cell_text(item) for item, _ in pairs], None
    if unit is None or _factor(own, unit) is None:
        unit = own
    cells, last, factor = [], unit, _factor(unit, unit)
    for number, (item, one) in enumerate(pairs, 1):
        if one is not last:
            last, factor = one, _factor(one, unit)
        text = cell_text(item)
        if text and factor is None:
            raise UserError(
                f"{title}, entry {number}: the unit is {unit_text(one) or 'missing'}, but others are in "
                f"{unit_text(unit)}. Convert them to one unit."
            )
        if text and factor and factor != 1:
            exact = PLAIN.fullmatch(text)
            text = Stored(EXACT.multiply(Decimal(text), factor)) if exact else cell_text(item * float(factor))
        cells.append(text)
    return cells, unit


def unit_text(unit: Any) -> str:
    return "" if unit is None else f"{unit:~C}".replace("**", "^") if "pint" in library(unit) else str(unit)


def _apart(thing: Any) -> tuple[Any, Any]:
    """The numbers, and their unit or None. numpy alone would drop the unit without a word."""
    packages = library(thing)
    if "astropy" in packages and hasattr(thing, "unit") and hasattr(thing, "value"):
        bare, unit = thing.value, thing.unit
    elif "pint" in packages and hasattr(thing, "magnitude"):
        bare, unit = thing.magnitude, thing.units
    elif "xarray" in packages:
        bare, unit = _apart(thing.data)
        unit = thing.attrs.get("units") if unit is None else unit
    else:
        return thing, None
    return bare, unit if unit_text(unit) else None


def _items(column: Any) -> Any:
    packages = library(column)
    if packages & {"polars", "pyarrow"}:
        kind = str(column.dtype if "polars" in packages else column.type)
        if kind in ("Float32", "float"):  # as Python floats these would gain digits
            return column.to_numpy() if "polars" in packages else column.to_numpy(zero_copy_only=False)
        return column.to_list() if "polars" in packages else column.to_pylist()
    return column.array if "pandas" in packages and hasattr(column, "array") else column


def _factor(unit: Any, target: Any) -> Decimal | None:
    """None unless one is a multiple of the other: a difference of 1 °C is not 274.15 K."""
    if unit is None:
        return None
    if unit_text(unit) == unit_text(target):
        return Decimal(1)
    if ("pint" in library(unit)) != ("pint" in library(target)):
        return None
    try:
        one, two = (float(_apart((size * unit).to(target))[0]) for size in (1.0, 2.0))
    except (TypeError, ValueError, AttributeError):
        return None
    return Decimal(f"{one:.15g}").normalize() if math.isclose(two, 2 * one) else None
