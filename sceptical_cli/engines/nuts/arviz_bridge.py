"""All use of ArviZ, and so all that differs between its version 0 (InferenceData) and 1 (DataTree)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import arviz as az
import numpy as np
import xarray as xr

from ...question.measurements import Measurements
from ...version import __version__
from ..draws import Draws
from .graphs.host import alone

DIAGNOSTICS = ("mcse_mean", "mcse_sd", "ess_bulk", "ess_tail", "r_hat")
_TYPES = {"diverging": bool, "n_steps": np.int64, "tree_depth": np.int64}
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
        return az.ess(xr.Dataset({"x": (("chain", "draw", "column"), indicators * 1.0)}), method="mean")["x"].to_numpy()


def groups(draws: Draws, data: Measurements) -> dict[str, xr.Dataset]:
    """`mu` is a float like the rest; `mu_offset` = mu - origin keeps the digits that it may lose."""
    frame, rows = draws.frame, data.included
    offset = draws.mu * float(frame.scale)
    variables = {"mu": float(frame.origin) + offset, **draws.others, "mu_offset": offset}

    def dims(name: str, values: np.ndarray) -> list[str]:
        own = ["result"] if name in draws.per_result else [f"{name}_dim_{k}" for k in range(values.ndim - 2)]
        return ["chain", "draw", *own]

    index = {"chain": np.arange(offset.shape[0]), "draw": np.arange(offset.shape[1])}
    results = {"result": list(draws.numbers), "label": ("result", np.array([row.label for row in rows], object))}
    attrs = {"created_by": f"sceptical-cli {__version__}", "origin": str(frame.origin), "unit": data.unit or ""}
    inputs = {name: ("result", [float(getattr(row, name)) for row in rows]) for name in ("value", "plus", "minus")}
    posterior = {name: (dims(name, values), values) for name, values in variables.items()}
    stats = {name: values.astype(_TYPES.get(name, float)) for name, values in draws.stats.items()}
    return {
        "posterior": xr.Dataset(posterior, index | results if draws.per_result else index, attrs),
        "sample_stats": xr.Dataset({name: (("chain", "draw"), values) for name, values in stats.items()}, index),
        "constant_data": xr.Dataset(inputs, results),
    }


def inference_data(draws: Draws, data: Measurements) -> Any:
    return az.InferenceData(**groups(draws, data)) if _OLD else xr.DataTree.from_dict(groups(draws, data))


def netcdf(draws: Draws, data: Measurements) -> bytes:
    """The same layout under both versions, and with no time stamp, so that a seed fixes every byte."""
    tree = xr.DataTree.from_dict(groups(draws, data))
    return bytes(tree.to_netcdf(engine="h5netcdf"))
