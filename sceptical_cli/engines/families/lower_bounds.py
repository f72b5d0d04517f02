"""Two densities that only `compare` uses. Both take each stated uncertainty as a lower bound."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.exact.density import Density
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


class Conservative(Density):
    """Sivia's L = (1 - exp(-z² / 2)) / z²: the true uncertainty is s or more, with density s / sigma²."""

    def __init__(self, problem: Problem, prior: Prior | None = None) -> None:
        super().__init__(problem)
        self.power = 2.0 * problem.n

    def term(self, z: np.ndarray) -> np.ndarray:
        half = np.maximum(z * z / 2, 1e-300)
        return np.log(half / -np.expm1(-half))


class Jeffreys(Density):
    """L = erf(z / √2) / z: the true uncertainty is s or more, with density ∝ 1 / sigma."""

    def __init__(self, problem: Problem, prior: Prior | None = None) -> None:
        super().__init__(problem)
        self.power = float(problem.n)

    def term(self, z: np.ndarray) -> np.ndarray:
        from scipy.special import erf

        u = np.maximum(np.abs(z) / math.sqrt(2), 1e-150)
        return np.log(u / erf(u))
