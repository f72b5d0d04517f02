"""Read measurements from files, data frames and arrays."""

from __future__ import annotations

import csv
import hashlib
import sys
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.measurements import Measurement, Measurements, Source
from sceptical_cli.reading.numbers import parse_number
from sceptical_cli.reading.options import DEFAULTS, ReadOptions

__all__ = ["ReadOptions", "from_arrays", "parse_number", "read", "read_groups", "with_matrix"]


def read(source: Any, options: ReadOptions = DEFAULTS, *, group: str | None = None) -> Measurements:
    data = sys.stdin.buffer.read() if source == "-" else open(source, "rb").read()  # noqa: SIM115
    lines = [line for line in data.decode().splitlines() if line and not line.startswith("#")]
    rows = []
    for number, cells in enumerate(csv.DictReader(lines), 1):
        row = {name.split(" (")[0]: cell for name, cell in cells.items()}
        error = row.get("uncertainty") or row.get("s") or row.get("u") or ""
        value, plus, minus = row.get("value") or row["d"], row.get("plus", error), row.get("minus", error)
        label = row.get("label", str(number))
        rows.append(Measurement(label, Decimal(value), Decimal(plus), Decimal(minus), group=row.get(group or "")))
    return Measurements(tuple(rows), options.unit, source=Source(str(source), hashlib.sha256(data).hexdigest()))


def read_groups(source: Any, by: str, options: ReadOptions = DEFAULTS) -> list[tuple[str, Measurements | UserError]]:
    whole = read(source, options, group=by)
    names = dict.fromkeys(row.group or "" for row in whole.rows)
    return [(name, replace(whole, rows=tuple(row for row in whole.rows if row.group == name))) for name in names]


def from_arrays(
    values: Any,
    uncertainties: Any = None,
    *,
    plus: Any = None,
    minus: Any = None,
    labels: Any = None,
    options: ReadOptions = DEFAULTS,
) -> Measurements:
    if uncertainties is not None:
        plus = minus = uncertainties
    names = range(1, len(values) + 1) if labels is None else labels
    cells = zip(names, values, plus, minus, strict=True)
    rows = (Measurement(str(n), Decimal(str(d)), Decimal(str(p)), Decimal(str(m))) for n, d, p, m in cells)
    return Measurements(tuple(rows), options.unit)


def with_matrix(
    measurements: Measurements, matrix: Any, *, covariance: bool, options: ReadOptions = DEFAULTS
) -> Measurements:
    import numpy as np

    array = np.loadtxt(matrix, delimiter=",") if isinstance(matrix, str) else np.asarray(matrix, float)
    sd = np.sqrt(np.diag(array))
    return replace(measurements, correlation=array / np.outer(sd, sd))
