"""How the answer of a method of `compare` is scored against its target."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

LEAST_SCORE = -20.0  # or one wild case would decide the mean of a Gaussian method
_Z = np.linspace(-8, 8, 321)
_WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


@dataclass(frozen=True)
class Lopsided:
    """Where value +plus -minus puts the truth: z = D / e(D) is standard normal, with the PDG's interpolated e."""

    value: float
    plus: float
    minus: float

    def points(self) -> np.ndarray:
        """The places of _Z."""
        p, m, inner = self.plus, self.minus, np.clip(_Z, -1, 1)
        return self.value + _Z * 2 * p * m / (p + m - inner * (p - m))

    def z_and_slope(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        p, m, gap = self.plus, self.minus, x - self.value
        e = (2 * p * m + np.clip(gap, -m, p) * (p - m)) / (p + m)
        return gap / e, np.where((gap > -m) & (gap < p), 2 * p * m / (p + m) / e**2, 1 / e)

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return ndtr(self.z_and_slope(x)[0])

    def pdf(self, x: np.ndarray) -> np.ndarray:
        z, slope = self.z_and_slope(x)
        return np.exp(-z * z / 2) * slope / math.sqrt(2 * math.pi)


def belief(method: Any) -> Any:
    """The distribution of mu that an entry of `compare` stands for, if any. No scatter counts as no uncertainty."""
    if method.posterior:
        return method.posterior
    if method.mean is None:
        return None
    return Lopsided(method.mean, *(method.details.get(side, method.sd) or 1e-9 for side in ("plus", "minus")))


def score(mu: Any, target: Lopsided) -> tuple[float, float]:
    """The share of the predicted results that lie below the target, and the log of their density there.

    The prediction is mu's distribution convolved with the target's errors. No answer (None) counts as a miss.
    """
    if mu is None:
        return 0.0, LEAST_SCORE
    if isinstance(mu, Lopsided) and mu.plus + mu.minus < target.plus + target.minus:  # sum over the narrower
        below, density = 1 - target.cdf(mu.points()), target.pdf(mu.points())
    else:
        below, density = mu.cdf(target.points()), mu.pdf(target.points())
    return float(_WEIGHTS @ below), math.log(max(_WEIGHTS @ density, math.exp(LEAST_SCORE)))


def holds(scores: np.ndarray, level: float) -> np.ndarray:
    """Whether the target lies in the central interval. The last axis of `scores` is what `score` returns."""
    return np.abs(scores[..., 0] - 0.5) < level / 2
