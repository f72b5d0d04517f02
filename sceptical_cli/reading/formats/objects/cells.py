"""From a Python object to the text of a cell. Their libraries are never imported for this."""

from __future__ import annotations

import math
from decimal import Decimal
from functools import lru_cache
from numbers import Rational, Real
from typing import Any

from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.table import Stored

_MISSING = frozenset({"NoneType", "NAType", "NaTType", "MaskedConstant"})


class Uncertain(Stored):
    """A ufloat or a gvar, with all its digits. The object itself knows its correlations."""

    number: Any
    sd: float


def library(thing: object) -> frozenset[str]:
    """The packages that its class comes from."""
    return _packages(type(thing).__mro__)


@lru_cache(maxsize=64)
def _packages(classes: tuple[type, ...]) -> frozenset[str]:
    return frozenset(kind.__module__.partition(".")[0] for kind in classes)


def is_pandas(thing: object) -> bool:
    """Or a look-alike. An astropy Table has an `iloc` of another kind."""
    return hasattr(type(thing), "iloc") and "astropy" not in library(thing)


def cell_text(cell: Any) -> str:
    """A float becomes the shortest text that gives it back, so 0.1 stays 0.1."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else Stored(float.__repr__(cell))
    if isinstance(cell, str | bytes):
        return (cell.decode(errors="replace") if isinstance(cell, bytes) else cell).strip()
    if isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, int):  # str() refuses very long ones
        return Stored(f"{Decimal(cell):.17e}" if cell.bit_length() > 2000 else int.__repr__(cell))
    if type(cell).__name__ in _MISSING:
        return ""
    if isinstance(cell, Real | Decimal):
        return _real_text(cell)
    packages = library(cell)
    if "uncertainties" in packages and hasattr(cell, "std_dev"):
        return _uncertain(cell, cell.nominal_value, cell.std_dev)
    if "gvar" in packages and hasattr(cell, "sdev"):
        return _uncertain(cell, cell.mean, cell.sdev)
    if "numpy" in packages and getattr(cell, "shape", None) == () and hasattr(cell, "__len__"):
        if getattr(cell, "mask", False):
            return ""
        if not (hasattr(cell, "unit") or hasattr(cell, "units")):
            import numpy as np

            return cell_text(np.asarray(cell)[()])
    text = str(cell).strip()  # good enough for a label; but as a number it may be rounded
    return text if kind_of(text) < Kind.NUMBER else f"{type(cell).__name__}({text})"


def _real_text(cell: Any) -> str:
    if cell != cell:
        return ""
    if isinstance(cell, Decimal) or "numpy" in library(cell):  # a float32 has its own shortest text
        return Stored(cell)
    if isinstance(cell, Rational):
        return Stored(Decimal(int(cell.numerator)) / Decimal(int(cell.denominator)))
    try:
        whole = float(str(cell)) == float(cell)  # it may have more digits than a float, as in mpmath
    except ValueError:
        whole = False
    return Stored(cell if whole else float(cell))


def _uncertain(number: Any, mean: float, sd: float) -> str:
    if math.isnan(mean):
        return ""
    cell = Uncertain(f"{Decimal(repr(float(mean))):E} ± {Decimal(repr(float(sd))):E}")
    cell.number, cell.sd = number, float(sd)
    return cell
