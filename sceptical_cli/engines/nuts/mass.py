"""The mass matrix of NUTS."""

from __future__ import annotations

import numpy as np
from pymc.step_methods.hmc.quadpotential import QuadPotentialDiag


class LocalMass(QuadPotentialDiag):
    """Diagonal, and tuned to the gradients' mean square, which measures the width of each mode.

    The usual estimate, the draws' variance, would measure the distance between the modes.
    """

    def __init__(self, variances: np.ndarray, tune: int, rng: np.random.Generator) -> None:
        super().__init__(variances, dtype="float64", rng=rng)
        self.learned, self.factors = variances, np.ones(len(variances))
        self.variances = variances
        self.gradients: list[np.ndarray] = []
        self.last_update = 0.7 * tune  # the step size needs the rest of the tuning to settle

    def stretch(self, factors: tuple[float, ...]) -> None:
        """Make the steps along the first elements of q so many times as long as the tuned ones."""
        if factors != tuple(self.factors[: len(factors)]):
            self.factors[: len(factors)] = factors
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
