"""PyMC's NUTS step on our own compiled function and mass matrix. All use of PyMC's private names is here.

Its public route, `model.logp_dlogp_function`, writes the number of results into the graph, so that every new length
would be compiled afresh. tests/engines/test_pymc_step.py holds PyMC to each assumption, and pyproject.toml allows only
the versions that passed.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np
import pymc as pm
from pymc.blocking import RaveledVars
from pymc.step_methods.hmc.quadpotential import QuadPotential

from sceptical_cli.engines.nuts.target import Target


class LocalMass(QuadPotential):
    """A diagonal mass matrix from the gradients' mean square, which measures the width of each mode.

    The usual one, from the draws' variance, would measure the distance between the modes.
    """

    dtype = "float64"

    def __init__(self, variances: np.ndarray, tune: int, rng: np.random.Generator) -> None:
        super().__init__(rng=rng)
        self.learned, self.factors = variances, np.ones(len(variances))
        self.variances = variances
        self.gradients: list[np.ndarray] = []
        self.last_update = 0.7 * tune  # the step size needs the rest of the tuning to settle

    def stretch_mu(self, factor: float) -> None:
        if factor != self.factors[0]:
            self.factors[0] = factor
            self.variances = self.learned * self.factors**2

    def update(self, sample: np.ndarray, grad: np.ndarray, tune: bool) -> None:
        if not tune or len(self.gradients) >= self.last_update:
            return
        self.gradients.append(grad * self.factors)
        count = len(self.gradients)
        if count % 10 == 0:
            variances = 1 / np.mean(np.square(self.gradients[count // 3 :]), axis=0)
            self.learned = np.where(np.isfinite(variances) & (variances > 0), variances, self.learned)
            self.variances = self.learned * self.factors**2

    def random(self) -> np.ndarray:
        return self.rng.normal(size=len(self.variances)) / np.sqrt(self.variances)

    def velocity(self, x: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        return np.multiply(self.variances, x, out=out)

    def energy(self, x: np.ndarray, velocity: np.ndarray | None = None) -> float:
        return 0.5 * x.dot(self.velocity(x) if velocity is None else velocity)

    def velocity_energy(self, x: np.ndarray, v_out: np.ndarray) -> float:
        return 0.5 * x.dot(np.multiply(self.variances, x, out=v_out))


class Step:
    def __init__(self, target: Target, mass: LocalMass, **options: Any) -> None:
        """`options` are those of pm.NUTS."""
        function = SimpleNamespace(
            _pytensor_function=target.logp_and_gradient, _raveled_inputs=True, _extra_vars_shared={}, dtype=mass.dtype
        )
        self.layout = target.start.point_map_info
        self.nuts = pm.NUTS(
            model=target.model, logp_dlogp_func=function, initial_point=target.point, potential=mass, **options
        )
        self.stop_tuning = self.nuts.stop_tuning

    def __call__(self, q: np.ndarray) -> tuple[np.ndarray, dict[str, Any]]:
        moved, [statistics] = self.nuts.astep(RaveledVars(q, self.layout))
        return moved.data, statistics
