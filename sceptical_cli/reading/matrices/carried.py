"""The correlations that ufloats and gvars carry with them."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.formats.objects.cells import Uncertain
from sceptical_cli.reading.limits import MAX_COLUMNS, SMALLEST_EIGENVALUE
from sceptical_cli.reading.matrices.matrix import asymmetry_refusal


def with_own_correlations(data: Measurements, cells: list[str], options: ReadOptions) -> Measurements:
    """`cells` holds the value of each included row."""
    numbers = {i: cell for i, cell in enumerate(cells) if isinstance(cell, Uncertain) and cell.sd}
    blocks = _ufloat_blocks(numbers) + _gvar_blocks(numbers)
    if not blocks:
        return data
    name = data.source.name
    if data.budget:
        raise UserError(f"{name}: the values carry correlations of their own. For a budget, give plain numbers.")
    if len(cells) > MAX_COLUMNS:
        raise UserError(f"{name}: the limit for correlated results is {MAX_COLUMNS:,}. Combine fewer.")
    if data.asymmetric:
        raise asymmetry_refusal(name, data)
    totals = np.array([float(row.plus) * (math.exp(row.value) if data.log else 1) for row in data.included])
    if options.coverage_factor not in (None, 1) or options.uncertainty_as not in (None, "absolute"):
        raise UserError(
            f"{name}: correlated ufloats and gvars hold standard uncertainties. "
            "Leave out coverage_factor and uncertainty_as."
        )
    rho = np.zeros((len(cells), len(cells)))
    for rows, block in blocks:  # other columns may have added independent components to the totals
        scaled = block / totals[rows][:, None]
        rho[np.ix_(rows, rows)] += scaled @ scaled.T
    np.fill_diagonal(rho, 1)
    if np.linalg.eigvalsh(rho)[0] < SMALLEST_EIGENVALUE:
        raise UserError(
            f"{name}: the values are fully correlated, so some follow from the others. Leave out those that do."
        )
    notes = (*data.source.notes, "The correlations are those that the values carry.")
    return replace(data, correlation=rho, source=replace(data.source, notes=notes))


Block = tuple[list[int], np.ndarray]  # rows, and a matrix B such that B Bᵀ is their share of the covariance


def _ufloat_blocks(numbers: dict[int, Uncertain]) -> list[Block]:
    """One for each independent variable that several values depend on."""
    shifts: dict[Hashable, dict[int, float]] = {}
    for i, cell in numbers.items():
        for variable, slope in getattr(cell.number, "derivatives", {}).items():
            if slope and variable.std_dev and math.isfinite(slope):
                shifts.setdefault(id(variable), {})[i] = slope * variable.std_dev
    return [(list(one), np.array(list(one.values()))[:, None]) for one in shifts.values() if len(one) > 1]


def _gvar_blocks(numbers: dict[int, Uncertain]) -> list[Block]:
    rows = [i for i, cell in numbers.items() if hasattr(cell.number, "sdev")]
    if not rows:
        return []
    import gvar

    blocks = []
    for members, covariance in gvar.evalcov_blocks([numbers[i].number for i in rows], compress=True)[1:]:
        sd = np.sqrt(np.diag(covariance))
        variances, axes = np.linalg.eigh(covariance / sd / sd[:, None])
        blocks.append(([rows[k] for k in members], sd[:, None] * axes * np.sqrt(variances.clip(0))))
    return blocks
