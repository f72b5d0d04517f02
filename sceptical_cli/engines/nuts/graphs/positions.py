"""Find the variables that are counted from the origin, by moving the origin and seeing what moves with it."""

from __future__ import annotations

import numpy as np
import pymc as pm
from pymc.pytensorf import compile as compile_graph
from pytensor.graph.replace import clone_replace
from pytensor.graph.traversal import ancestors

from sceptical_cli.engines.nuts.model_data import ModelData, Tensor
from sceptical_cli.errors import UserError


class Probe:
    """The model at one point, seen from its own origin and from one that lies `step` lower."""

    def __init__(self, model: pm.Model, data: ModelData, point: dict[str, np.ndarray]) -> None:
        self.model, self.data = model, data
        self.step = 7.3 * float(data.median_s.get_value())
        self.here = {variable: point[variable.name] for variable in [model["mu"], *model.free_RVs[1:]]}
        self.here |= {variable: variable.get_value() for variable in (data.d, data.origin)}
        self.there = dict(self.here)
        for variable, sign in (model["mu"], 1), (data.d, 1), (data.origin, -1):
            self.there[variable] = self.here[variable] + sign * self.step

    def both(self, tensor: Tensor) -> tuple[np.ndarray, np.ndarray]:
        """Two evaluations are not worth a compiler."""
        inputs = {variable: variable.type() for variable in self.here}
        output = clone_replace(tensor, inputs)
        f = compile_graph(list(inputs.values()), output, mode="FAST_COMPILE", on_unused_input="ignore")
        return np.array(f(*self.here.values()), float), np.array(f(*self.there.values()), float)

    def changes(self, tensor: Tensor) -> bool:
        before, after = self.both(tensor)
        size = np.abs(before[np.isfinite(before)]).max(initial=0)
        return not np.allclose(after, before, rtol=0, atol=1e-9 * size, equal_nan=True)

    def is_position(self, tensor: Tensor) -> bool:
        before, after = self.both(tensor)
        return np.allclose(after - self.step, before, rtol=1e-12, atol=1e-6 * self.step)

    def unmarked(self) -> list[str]:
        """The variables that depend on the origin and are not marked. A mark on the wrong one is refused."""
        data, found = self.data, []
        for variable in self.model.free_RVs[1:]:
            # A density that changes while the value stays means that the variable's prior has moved.
            follows = self.changes(pm.logp(variable, self.here[variable], warn_rvs=False))
            if variable.name in data.positions and not follows and data.origin in ancestors([variable]):
                raise _no_position(variable.name)
            if follows or variable.name in data.positions or variable is data.arguments.get("centre"):
                self.there[variable] = self.here[variable] + self.step
                found.append(variable.name)
        for variable in self.model.deterministics[1:]:
            if variable.name in data.positions and not self.is_position(variable):
                raise _no_position(variable.name)
            if self.changes(variable):
                found.append(variable.name)
        return [name for name in found if name not in data.positions]


def _no_position(name: str) -> UserError:
    return UserError(
        f"{name} is marked with data.position(), but does not move one for one with mu, so adding the origin to it "
        "would give a wrong number. Remove the mark; if it is built on another position, mark that too."
    )
