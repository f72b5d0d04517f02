"""The separated modes of several quantities, and which errors each of them blames."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from sceptical_cli.answers.posterior import Posterior

_LEAST_MASS = 0.005
_BLAMED = 2.0  # an r that is this many times what it is in another mode
_LARGE = 3.0  # or this many times the prior's median, whatever it is elsewhere: a pull of about 4


class Cloud(NamedTuple):
    """Weighted draws, along the first axis."""

    mu: np.ndarray  # of what the design watches, in scaled units
    weights: np.ndarray
    r: dict[str, np.ndarray]


class JointMode(NamedTuple):
    mass: float
    values: dict[str, float]  # the median in it of each quantity, and of each combination that the design watches
    widths: dict[str, float]  # half its central 68%
    blames: list[str]  # the names of the r that it needs to be large


def cells(cloud: Cloud, watched: Sequence[Posterior]) -> np.ndarray:
    """Cut each marginal at its valleys, and number the cells that this makes. Returns the cell of each draw."""
    sides = []
    for mu, draws in zip(watched, cloud.mu.T, strict=True):
        masses = [mass for _, mass in sorted(mu.scaled.modes())] if mu.mode_count > 1 else [1.0]
        valleys = mu.scaled.quantile(np.cumsum(masses)[:-1]) if len(masses) > 1 else np.empty(0)
        sides += [valleys.searchsorted(draws)] if valleys.size else []
    return np.unique(sides, axis=1, return_inverse=True)[1].ravel() if sides else np.zeros(len(cloud.mu), int)


def separated(cloud: Cloud, watched: Sequence[Posterior], names: Sequence[str], usual_r: float) -> list[JointMode]:
    cell = cells(cloud, watched)
    masses = np.bincount(cell, cloud.weights)
    kept = [int(k) for k in np.argsort(-masses) if masses[k] >= _LEAST_MASS]
    if len(kept) < 2:
        return []

    def quantiles(draws: np.ndarray, k: int, p: float | list[float]) -> np.ndarray:
        return np.quantile(draws[cell == k], p, weights=cloud.weights[cell == k], method="inverted_cdf")

    r = np.array([[quantiles(draws, k, 0.5) for draws in cloud.r.values()] for k in kept])
    blamed = r > _BLAMED * np.maximum(r.min(0), 0.7)
    modes = []
    for k, own, large in zip(kept, blamed, r > _LARGE * usual_r, strict=True):
        # A cell that blames all that two others do holds the bridge between them, and no mode of its own.
        if np.count_nonzero((blamed <= own).all(1) & blamed.any(1) & (blamed != own).any(1)) > 1:
            continue
        values, widths = dict[str, float](), dict[str, float]()
        for name, mu, draws in zip(names, watched, cloud.mu.T, strict=True):
            low, middle, high = quantiles(draws, k, [0.16, 0.5, 0.84])
            values[name], widths[name] = mu.frame.position(middle, mu.scaled.width), mu.frame.width((high - low) / 2)
        blames = [*compress(cloud.r, own), *compress(cloud.r, large & ~own)]
        modes.append(JointMode(float(masses[k]), values, widths, blames))
    return modes
