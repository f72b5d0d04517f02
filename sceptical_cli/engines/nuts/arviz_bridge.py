"""All use of ArviZ, and so all that differs between its version 0 (InferenceData) and 1 (DataTree)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import arviz as az
import numpy as np
import xarray as xr

from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.groups import groups, joint_groups
from sceptical_cli.process.quiet import alone
from sceptical_cli.question.design import Design
from sceptical_cli.question.measurements import Measurements

DIAGNOSTICS = ("mcse_mean", "mcse_sd", "ess_bulk", "ess_tail", "r_hat")
_OLD = az.__version__.startswith("0.")


@contextmanager
def _without_numba() -> Iterator[None]:
    """Compiling would take longer than the sums. Version 0 has one switch for the whole process."""
    if not _OLD:
        yield
        return
    with alone():
        before, az.Numba.numba_flag = az.Numba.numba_flag, False
        try:
            yield
        finally:
            az.Numba.numba_flag = before


def diagnose(columns: list[np.ndarray]) -> np.ndarray:
    """DIAGNOSTICS (last axis) for each (chain, draw) array.

    Each is standardised first: ArviZ takes a range under 1e-15 for a constant.
    """
    values = np.stack(columns, axis=-1).astype(float)
    if len(values) == 1:  # R-hat needs two chains: let the halves stand for them
        values = np.stack(np.split(values[0, : values.shape[1] // 2 * 2], 2))
    centred = values - np.median(values, axis=(0, 1))
    size = np.abs(centred).mean((0, 1))
    dataset = xr.Dataset({"x": (("chain", "draw", "column"), centred / np.where(size > 0, size, 1))})
    tails = {} if _OLD else {"prob": (0.05, 0.95)}  # what version 0 does; version 1 would follow an arvizrc
    with _without_numba():
        table = [
            az.mcse(dataset, method="mean")["x"] * size,
            az.mcse(dataset, method="sd")["x"] * size,
            az.ess(dataset, method="bulk")["x"],
            az.ess(dataset, method="tail", **tails)["x"],
            az.rhat(dataset, method="rank")["x"],
        ]
    return np.where(size[:, None] > 0, np.column_stack(table), np.nan)


def effective_sizes(indicators: np.ndarray) -> np.ndarray:
    """The ESS of the mean of each (chain, draw, column) series of 0 and 1."""
    with _without_numba():
        dataset = xr.Dataset({"x": (("chain", "draw", "column"), indicators * 1.0)})
        return np.asarray(az.ess(dataset, method="mean")["x"])


def inference_data(draws: Draws, data: Measurements, design: Design | None = None) -> Any:
    """`design` is that of a joint fit."""
    found = joint_groups(draws, data, design) if design else groups(draws, data)
    return az.InferenceData(**found) if _OLD else xr.DataTree.from_dict(found)


def netcdf(draws: Draws, data: Measurements, design: Design | None = None) -> bytes:
    """The same layout under both versions, and with no time stamp, so that a seed fixes every byte."""
    tree = xr.DataTree.from_dict(joint_groups(draws, data, design) if design else groups(draws, data))
    return bytes(tree.to_netcdf(engine="h5netcdf"))
