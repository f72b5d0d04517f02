"""A PyMC model compiled to functions of one flat vector q, whose first element is mu's free coordinate.

PyMC's own flattening writes the number of results into the graph, so that each new length compiles afresh.
Here the places of the variables in q are data as well.
"""

from __future__ import annotations

import math

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.blocking import DictToArrayBijection
from pymc.pytensorf import compile as compile_graph
from pytensor.graph.replace import graph_replace
from pytensor.graph.rewriting.utils import rewrite_graph

from sceptical_cli.engines.nuts.graphs.store import Function, Maker, stored
from sceptical_cli.engines.nuts.model_data import FREE_MU, Tensor
from sceptical_cli.errors import UserError


def mode(factorises: bool = False) -> str | None:
    """Without a C compiler PyTensor would run a graph in Python, many times slower; and a factorisation even with."""
    return None if pytensor.config.cxx and not factorises else "NUMBA"


def _as_it_is(q: Tensor, graph: list[Tensor], mode: str | None) -> Function:
    return compile_graph([q], graph, mode=mode, trust_input=True)


def _with_gradient(q: Tensor, graph: list[Tensor], mode: str | None) -> Function:
    logp = rewrite_graph(graph[0], ("canonicalize", "stabilize"), exclude=("local_view_op",))  # keep disconnected_grad
    return _as_it_is(q, [logp, pt.grad(logp, q)], mode)


class Target:
    def __init__(self, model: pm.Model, hidden: dict[str, Tensor], *, built_in: bool = False) -> None:
        """`hidden` is recorded at each draw, besides the model's own variables."""
        self.model = model
        start = pm.initial_point.make_initial_point_fn(model=model, jitter_rvs=set())(0)
        self.point = {variable.name: start[variable.name] for variable in model.value_vars}
        self.start = DictToArrayBijection.map(self.point)

        q = pt.vector("q", dtype="float64")
        places: dict[str, slice] = {}
        pieces, end = {}, 0
        for variable in model.value_vars:
            shape = self.point[variable.name].shape
            begin, end = end, end + math.prod(shape)
            places[variable.name] = slice(begin, end)
            first, last = (pytensor.shared(np.int64(k)) for k in (begin, end))
            piece = q[first] if not shape else q[first:last] if len(shape) == 1 else q[first:last].reshape(shape)
            pieces[variable] = pt.specify_shape(piece, variable.type.shape) if any(variable.type.shape) else piece

        # Where q holds the log of each positive variable.
        logs = {name.removesuffix("_log__"): place for name, place in places.items() if name.endswith("_log__")}
        self.log_places = {name: np.arange(place.start, place.stop) for name, place in logs.items()}
        self.omega = self.log_places.get("omega", np.arange(0))

        def function(graph: list[Tensor], make: Maker) -> Function:
            """A user's graph may hold operations of their own, whose names do not say what they do."""
            graph = graph_replace(graph, pieces, strict=False)
            if not built_in:
                return make(q, graph, mode())
            return stored(q, graph, mode(factorises="data_loadings" in model.named_vars), make)

        self.logp_and_gradient = function([model.logp()], _with_gradient)
        reported = [variable for variable in model.free_RVs + model.deterministics if variable.name != FREE_MU]
        self.names = [variable.name for variable in reported] + list(hidden)
        self.values = function(model.replace_rvs_by_values([*reported, *hidden.values()]), _as_it_is)

        if not math.isfinite(self.logp(self.start.data)):
            raise UserError("the model's log-probability is not finite at its starting point. Check its parameters.")
        self.values(self.start.data)  # Numba compiles at the first call, which must come before the workers fork

    def logp(self, q: np.ndarray) -> float:
        return float(self.logp_and_gradient(q)[0])

    def logp_if_above(self, trial: np.ndarray, threshold: float) -> float | None:
        logp = self.logp(trial) if math.isfinite(trial[0]) else math.nan  # else it lies out of bounds
        return logp if threshold < logp < math.inf else None
