"""Check a correlation or covariance matrix against the results, and attach it."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement, Measurements
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.apply.arithmetic import ROUNDED
from sceptical_cli.reading.cells.notation import parse_cell
from sceptical_cli.reading.cells.numbers import CellError, find_marks, last_place
from sceptical_cli.reading.formats.opening import open_table
from sceptical_cli.reading.limits import MAX_COLUMNS, SMALLEST_EIGENVALUE
from sceptical_cli.reading.matrices.matrix_layout import Entry, find_entries
from sceptical_cli.reading.matrices.objects import object_table
from sceptical_cli.reading.objections import Refusal
from sceptical_cli.reading.table import Table, listing, quote

_TOLERANCE = 1e-6  # on a correlation: what single precision leaves


def attach(measurements: Measurements, matrix: Any, covariance: bool, options: ReadOptions) -> Measurements:
    table = _open(matrix, "covariance" if covariance else "correlation", measurements, options)
    if measurements.budget:
        raise UserError(
            f"{table.name} is for whole results, but {measurements.source.name} is read as a budget, whose sources "
            "have their own correlations. Leave out the matrix, or give --correlation rows of source,label,label,rho. "
            "To use the matrix, drop --budget, --shared and any row of correlations, and name each column with "
            "--uncertainty."
        )
    if measurements.correlation is not None:
        raise UserError(f"The values carry correlations of their own. Leave out {table.name}, or give plain numbers.")
    results = list(measurements.rows)
    if len(measurements.included) > MAX_COLUMNS:
        raise UserError(f"{table.name}: the limit for correlated results is {MAX_COLUMNS:,}. Combine fewer.")
    entries = find_entries(table, results, covariance)
    numbers = _numbers(table, entries, options)
    notes = []
    if covariance:
        if measurements.asymmetric:
            raise asymmetry_refusal(table.name, measurements)
        notes = _take_diagonal(table, entries, numbers, results)
    position = {i: k for k, i in enumerate(i for i, result in enumerate(results) if result.included)}
    rho = np.eye(len(position))
    given: dict[tuple[int, int], tuple[float, Entry]] = {}
    for entry, number in zip(entries, numbers, strict=True):
        i, j = entry.i, entry.j
        if covariance and not (i in position and j in position):
            continue
        r = float(ROUNDED.divide(number, ROUNDED.multiply(results[i].plus, results[j].plus)) if covariance else number)
        earlier, other = given.setdefault((min(i, j), max(i, j)), (r, entry))
        if problem := _fault(entry, r, other, earlier, results, covariance):
            raise UserError(f"{table.place(entry.row)}: {problem}")
        if i != j and i in position and j in position:
            rho[position[i], position[j]] = rho[position[j], position[i]] = earlier
    if (smallest := np.linalg.eigvalsh(rho)[0]) < SMALLEST_EIGENVALUE:
        raise UserError(
            f"{table.name}: the matrix is not positive definite (a correlation eigenvalue is {smallest:.2g}). "
            "Check the signs, give more digits, or leave out a result that only repeats others."
        )
    if measurements.asymmetric and np.count_nonzero(rho) > len(rho):
        raise asymmetry_refusal(table.name, measurements)
    source = replace(
        measurements.source,
        notes=(*measurements.source.notes, *notes),
        matrix_name=table.name,
        matrix_sha256=table.sha256,
    )
    return replace(
        measurements, rows=tuple(results), source=source, correlation=None if measurements.asymmetric else rho
    )


def _open(matrix: Any, kind: str, measurements: Measurements, options: ReadOptions) -> Table:
    if isinstance(matrix, Table):
        return matrix
    if isinstance(matrix, str | os.PathLike):
        return open_table(matrix, ReadOptions(encoding=options.encoding))
    return object_table(f"the {kind} matrix", matrix, measurements)


def _numbers(table: Table, entries: list[Entry], options: ReadOptions) -> list[Decimal]:
    texts = [entry.text for entry in entries]
    marks = find_marks(texts, None, None)
    if options.decimal == "," and any("," in text for text in texts):
        marks = find_marks(texts, None, ",")
    numbers = []
    for entry in entries:
        try:
            cell = parse_cell(entry.text, marks)
        except CellError as error:
            raise UserError(f"{table.place(entry.row)}: {str(error).partition('; to leave')[0].rstrip('.')}.") from None
        if cell.errors or cell.unit:
            raise UserError(f"{table.place(entry.row)}: {quote(entry.text)} is not a plain number. Write 50% as 0.5.")
        numbers.append(cell.value)
    return numbers


def _fault(entry: Entry, r: float, other: Entry, earlier: float, results: list[Measurement], covariance: bool) -> str:
    if entry.i == entry.j:
        if abs(r - 1) <= _TOLERANCE:
            return ""
        return (
            f"the diagonal has {entry.text} for {results[entry.i].label}, not 1. "
            "Give correlations as fractions; for covariances use --covariance."
        )
    if abs(r) <= 1 + _TOLERANCE and abs(r - earlier) <= _TOLERANCE:
        return ""
    pair = f"{results[entry.i].label} and {results[entry.j].label}"
    if abs(r) > 1 + _TOLERANCE:
        hint = "Check the covariance and its unit." if covariance else "For covariances use --covariance."
        return f"the correlation of {pair} is {r:.4g}. It must be between -1 and 1. {hint}"
    return (
        f"the matrix is not symmetric: {pair} have both {other.text} and {entry.text}. "
        "Make them equal, or leave one triangle empty."
    )


def _take_diagonal(table: Table, entries: list[Entry], numbers: list[Decimal], results: list[Measurement]) -> list[str]:
    """Put the root of each variance in place of the table's uncertainty, with which it must agree as printed."""
    changed = []
    for entry, variance in zip(entries, numbers, strict=True):
        result = results[entry.i]
        if entry.i != entry.j or not result.included:
            continue
        root = ROUNDED.sqrt(max(variance, Decimal(0)))
        ratio = float(ROUNDED.divide(root, result.plus))
        rounding = _half_digit(result.plus) + _half_digit(variance) / 2 if root else 0
        if abs(ratio - 1) > min(max(rounding * 1.05, 1e-3), 0.15):
            raise UserError(
                f"{table.place(entry.row)}: the diagonal has {entry.text} for {result.label}, but the table's "
                f"uncertainty {result.plus:.6g} gives a variance of {ROUNDED.power(result.plus, 2):.6g}. "
                "Check the order and the unit; for correlations, or with --log, use --correlation."
            )
        if root != result.plus:
            results[entry.i] = replace(result, plus=root, minus=root)
            if not math.isclose(ratio, 1, rel_tol=1e-9):
                changed.append(f"{result.label} {root:.6g}")
    return [f"Uncertainties taken from the covariance's diagonal: {listing(changed)}."] if changed else []


def _half_digit(number: Decimal) -> float:
    """Half a unit of the last printed digit, relative to the number."""
    return 0.5 / float(ROUNDED.scaleb(number, -last_place(number)))


def asymmetry_refusal(name: str, measurements: Measurements) -> UserError:
    labels = listing(row.label for row in measurements.included if row.plus != row.minus)
    return Refusal(
        f"{name}: asymmetric errors ({labels}) cannot be combined with correlations. "
        "Give --symmetrise to take the mean of each upward and downward error, or leave them out with --exclude.",
        {"symmetrise": True},
    )
