"""The groups of `idata` and posterior.nc, in the data's own units and origin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.pointwise import normal
from sceptical_cli.engines.pointwise.terms import Term, Undefined
from sceptical_cli.question.design import Design
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.version import __version__

_TYPES = {"diverging": bool, "reached_max_treedepth": bool, "n_steps": np.int64, "tree_depth": np.int64}
_SAMPLE = ("chain", "draw")

Variables = dict[str, tuple[Sequence[str], Any]]  # as xarray takes them


class _Axes:
    """Names the variables' axes, and gives each group the coordinates of those that it has."""

    def __init__(self, draws: Draws, data: Measurements) -> None:
        chains, count = draws.mu.shape[:2]
        self.coords = draws.coords | {"chain": range(chains), "draw": range(count), "result": list(draws.numbers)}
        self.sizes = {dim: len(labels) for dim, labels in self.coords.items()}
        self.labels = np.array([row.label for row in data.included], object)

    def of(self, name: str, dims: Sequence[str | None], shape: tuple[int, ...]) -> list[str]:
        """PyMC does not check a dimension's length. The blocks' axis is unnamed in format 1, and stays so."""
        found: list[str] = []
        for k, size in enumerate(shape):
            dim = dims[k] if len(dims) == len(shape) else None
            if dim is None or dim in ("block", *found) or self.sizes.setdefault(dim, size) != size:
                dim = f"{name}_dim_{k}"
            found.append(dim)
        return found

    def dataset(self, variables: Variables, **attrs: str) -> xr.Dataset:
        used = dict.fromkeys(dim for dims, _ in variables.values() for dim in dims)
        coords: dict[str, Any] = {dim: self.coords[dim] for dim in used if dim in self.coords}
        return xr.Dataset(variables, coords | ({"label": ("result", self.labels)} if "result" in used else {}), attrs)


def groups(draws: Draws, data: Measurements) -> dict[str, xr.Dataset]:
    """`mu` is a float like the rest; `mu_offset` = mu - origin keeps the digits that it may lose."""
    axes, origin = _Axes(draws, data), float(draws.frame.origin)
    values = {"mu": draws.mu * float(draws.frame.scale), **draws.others}
    posterior = {
        name: ([*_SAMPLE, *axes.of(name, draws.dims.get(name, ()), x.shape[2:])], x) for name, x in values.items()
    }
    for name in ["mu", *sorted(draws.positions)]:
        dims, offset = posterior[name]
        posterior[name] = dims, origin + offset
        posterior.setdefault(f"{name}_offset", (dims, offset))

    terms, missing = _terms(draws)
    attrs = {"created_by": f"sceptical-cli {__version__}", "origin": str(draws.frame.origin), "unit": data.unit or ""}
    stats: Variables = {name: (_SAMPLE, x.astype(_TYPES.get(name, float))) for name, x in draws.stats.items()}
    inputs: Variables = {
        name: (["result"], [float(getattr(row, name)) for row in data.included]) for name in ("value", "plus", "minus")
    }
    found = {
        "posterior": axes.dataset(dict(posterior), **attrs, **missing),
        "sample_stats": axes.dataset(stats),
        "constant_data": axes.dataset(inputs),
    }
    for name in draws.unmarked:
        found["posterior"][name].attrs["note"] = draws.note(name)
    return found | _of_the_likelihood(terms, axes, origin, inputs["value"][1])


def joint_groups(draws: Draws, data: Measurements, design: Design) -> dict[str, xr.Dataset]:
    """The same for several quantities. Each quantity, and each result, is taken back from a frame of its own."""
    count = len(design.names)
    frames = design.frames[:count]
    offsets = draws.mu @ design.readout[:count].T * [float(frame.scale) for frame in frames]
    dims, coords = draws.dims | {"mu": ("quantity",)}, {"quantity": np.array(design.names, object)}
    found = groups(replace(draws, mu=offsets, dims=dims, coords=coords), data)
    posterior = found["posterior"]
    posterior["mu"] += [float(frame.origin) for frame in frames]
    posterior.coords["origin"] = "quantity", np.array([str(frame.origin) for frame in frames], object)
    posterior.coords["unit"] = "quantity", np.array([unit or "" for unit in design.units], object)
    posterior.attrs["created_by"] += ", joint"
    del posterior.attrs["origin"]

    origins, scales = np.array([(frame.origin, frame.scale) for frame in design.row_frames], float).T
    found["observed_data"]["d"].values = found["constant_data"]["value"].values
    if "log_likelihood" in found:
        found["log_likelihood"]["d"].values -= np.log(scales)
        found["posterior_predictive"]["d"].values = found["posterior_predictive"]["d"].values * scales + origins
    return found


def _terms(draws: Draws) -> tuple[list[Term], dict[str, str]]:
    """The terms of the likelihood, and for each group that is missing or incomplete, why."""
    terms, why = list(draws.terms), ""
    if draws.normal:
        try:
            terms.insert(0, normal.term(draws.normal, "d_" if any(term.name == "d" for term in terms) else "d"))
        except Undefined as reason:
            terms, why = [], str(reason)  # the other terms alone would pass for the results' own
    elif not terms:
        why = "the model's likelihood is a pm.Potential, which does not say what belongs to each result"
    if why:
        return [], dict.fromkeys(["no_log_likelihood", "no_posterior_predictive"], why)
    undrawn = "; ".join(term.undrawn for term in terms if term.undrawn)
    return terms, {"no_posterior_predictive": undrawn} if undrawn else {}


def _of_the_likelihood(terms: list[Term], axes: _Axes, origin: float, values: list[float]) -> dict[str, xr.Dataset]:
    observed: Variables = {} if terms else {"d": (["result"], values)}
    densities: Variables = {}
    replicas: Variables = {}
    for term in terms:
        name, shift = term.name, origin if term.is_position else 0
        dims = axes.of(name, term.dims, term.observed.shape)
        observed[name] = dims, term.observed + shift
        densities[name] = [*_SAMPLE, *dims[: term.log_density.ndim - 2]], term.log_density
        if term.replicas is not None:
            replicas[name] = [*_SAMPLE, *dims], term.replicas + shift
    parts = {"observed_data": observed, "log_likelihood": densities, "posterior_predictive": replicas}
    found = {group: axes.dataset(variables) for group, variables in parts.items() if variables}
    for term in terms:
        found["log_likelihood"][term.name].attrs["definition"] = term.definition
    return found
