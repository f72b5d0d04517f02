"""JSON and CSV, with every digit. The json module would round a 17-digit value to a float."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from sceptical_cli.numerics.precise import Precise

Record = Mapping[str, Any]
_NUMBERS = (float, Decimal)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Verbatim(str):
    """Text that is JSON already."""


def number_text(x: float | Decimal) -> str | None:
    """None for NaN and the infinities, which strict JSON lacks."""
    if isinstance(x, Decimal):
        x = Precise(x)
    if isinstance(x, Precise):
        text = repr(x)
        return text if "." in text or "e" in text else f"{text}.0"
    return repr(float(x)) if math.isfinite(x) else None


def as_json(value: Any, depth: int = 0) -> str:
    """
    >>> print(as_json({"x": [Decimal("429228004229873.01"), math.nan]}))
    {
      "x": [429228004229873.01, null]
    }
    """
    if isinstance(value, _NUMBERS):
        return number_text(value) or "null"
    if value is None:
        return "null"
    if isinstance(value, (dict, list, tuple)):
        outside = "\n" + "  " * depth
        if isinstance(value, dict):  # its keys are never users' text
            ends, items = "{}", [f'"{key}": {as_json(item, depth + 1)}' for key, item in value.items()]
        else:
            ends, items = "[]", [as_json(item, depth + 1) for item in value]
            if not value or isinstance(value[0], _NUMBERS):
                return f"[{', '.join(items)}]"
        return f"{ends[0]}{outside}  {f',{outside}  '.join(items)}{outside}{ends[1]}"
    return value if isinstance(value, Verbatim) else json.dumps(value)


def as_csv(records: Sequence[Record]) -> str:
    """The first record gives the columns."""
    return rows_as_csv([list(records[0]), *([record.get(name) for name in records[0]] for record in records)])


def rows_as_csv(rows: Iterable[Sequence[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return out.getvalue()


def _field(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str):
        value = value.replace("\r", " ")
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    if isinstance(value, bool):
        return int(value)
    return number_text(value) if isinstance(value, _NUMBERS) else value
