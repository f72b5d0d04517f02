"""A PyMC model compiled to functions of one flat vector q, whose first element is mu's free coordinate.

PyMC's own flattening writes the number of results into the graph, so that each new length compiles afresh.
Here the places of the variables in q are data as well. PyMC's NUTS sees only a model with the one variable q, whose
log-probability is the compiled function: PyMC's way to use a likelihood from outside.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.pytensorf import compile as compile_graph
from pytensor.compile.mode import Mode, get_mode
from pytensor.graph.op import Op
from pytensor.graph.replace import graph_replace
from pytensor.graph.rewriting.utils import rewrite_graph

from sceptical_cli.engines.nuts.model_data import FREE_MU, Tensor
from sceptical_cli.errors import UserError


def mode(factorises: bool = False) -> str | None:
    """Without a C compiler PyTensor would run a graph in Python, many times slower; and a factorisation even with."""
    return None if pytensor.config.cxx and not factorises else "NUMBA"


class Target:
    def __init__(self, model: pm.Model, hidden: dict[str, Tensor], *, built_in: bool = False) -> None:
        """`hidden` is recorded at each draw, besides the model's own variables."""
        initial = model.initial_point(0)
        self.start = np.concatenate([initial[variable.name].ravel() for variable in model.value_vars])

        q = pt.vector("q", dtype="float64")
        self.log_places: dict[str, np.ndarray] = {}  # where q holds the log of each positive variable
        pieces, end = {}, 0
        for variable in model.value_vars:
            shape = initial[variable.name].shape
            begin, end = end, end + math.prod(shape)
            pieces[variable] = _piece(q, begin, shape, variable)
            if variable.name.endswith("_log__"):
                self.log_places[variable.name.removesuffix("_log__")] = np.arange(begin, end)

        correlated = "data_loadings" in model.named_vars
        backend = get_mode(mode(factorises=correlated and built_in))  # Numba may not know a user's own operations
        backend = backend.excluding("local_usmm")  # for sparse matrices; merely trying it starts a search for BLAS
        options = {"mode": backend.clone(link_kwargs={"allow_gc": False}), "trust_input": True}  # for quicker calls
        logp = graph_replace(model.logp(), pieces, strict=False)
        # Simplify before differentiating, as PyMC does; but keep `disconnected_grad`, which multinormal.py needs.
        logp = rewrite_graph(logp, ("canonicalize", "stabilize"), exclude=("local_view_op",))
        gradient = pytensor.grad(logp, q, disconnected_inputs="ignore")
        self.logp_and_gradient = compile_graph([q], [logp, gradient], **options)

        reported = [variable for variable in model.free_RVs + model.deterministics if variable.name != FREE_MU]
        self.names = [variable.name for variable in reported] + list(hidden)
        values = model.replace_rvs_by_values([*reported, *hidden.values()])
        self.values = compile_graph([q], graph_replace(values, pieces, strict=False), **options)

        if not math.isfinite(self.logp(self.start)):
            raise UserError("the model's log-probability is not finite at its starting point. Check its parameters.")
        self.values(self.start)  # Numba compiles at the first call, which must come before the workers fork

        with pm.Model(model=None) as self.flat_model:
            flat = pt.dvector.filter_variable(pm.Flat("q", shape=len(self.start)))
            pm.Potential("logp", _Compiled(self.logp_and_gradient)(flat)[0])
        self.flat_function = self.flat_model.logp_dlogp_function(
            ravel_inputs=True, initial_point={"q": self.start}, mode=Mode("py", "fast_run"), trust_input=True
        )

    def logp(self, q: np.ndarray) -> float:
        return float(self.logp_and_gradient(q)[0])

    def logp_if_above(self, trial: np.ndarray, threshold: float) -> float | None:
        """The Metropolis test: logp at a proposal if that is accepted."""
        if not math.isfinite(trial[0]):  # mu is out of bounds
            return None
        logp = self.logp(trial)
        return logp if threshold < logp < math.inf else None


def _piece(q: Tensor, begin: int, shape: tuple[int, ...], variable: Tensor) -> Tensor:
    """The part of q that stands for `variable`."""
    first, last = pytensor.shared(np.int64(begin)), pytensor.shared(np.int64(begin + math.prod(shape)))
    if not shape:
        return q[first]
    piece = q[first:last] if len(shape) == 1 else q[first:last].reshape(shape)
    return pt.specify_shape(piece, variable.type.shape) if any(variable.type.shape) else piece


class _Compiled(Op):
    """A function of q that returns logp and its gradient, as one operation of a graph."""

    itypes, otypes = (pt.dvector,), (pt.dscalar, pt.dvector)

    def __init__(self, function: Callable[[np.ndarray], list[np.ndarray]]) -> None:
        self.function = function

    def perform(self, node: Any, inputs: list[np.ndarray], outputs: list[list[np.ndarray]]) -> None:
        outputs[0][0], outputs[1][0] = self.function(inputs[0])

    def pullback(self, inputs: list[Tensor], outputs: list[Tensor], cotangents: list[Tensor]) -> list[Tensor]:
        return [cotangents[0] * outputs[1]]

    L_op = pullback  # its name under PyMC 5
