"""Many Gaussians as one density, so that the integrator gives its quantiles, modes and probabilities."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from sceptical_cli.engines.exact.density import BLOCK, Density
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.gibbs import truncated
from sceptical_cli.question.problem import Problem

# Gaussians whose log sd, and whose means in units of the sd, differ by less than these are merged.
_WIDTH_STEP = 0.1
_PLACE_STEP = 0.3


class Mixture(Density):
    """Its `rows` are the Gaussians. They hold the prior of mu already."""

    resolution = 1e-4
    ripple = 0.02
    reach = 5.0

    def __init__(self, problem: Problem, rows: Problem, log_heights: np.ndarray, moments: int) -> None:
        super().__init__(problem)
        self.rows, self.log_heights, self.moments = rows, log_heights, moments

    def _log_sum(self, distances: Callable[[Problem], np.ndarray], points: int) -> np.ndarray:
        size, sums = max(BLOCK // max(points, 1), 1), []
        for k, rows in enumerate(self.rows.blocks(size)):
            logs = self.log_heights[k * size : (k + 1) * size] - (distances(rows) / rows.plus) ** 2 / 2
            top = logs.max(-1)
            sums.append(top + np.log(np.exp(logs - top[..., None]).sum(-1)))
        return reduce(np.logaddexp, sums)

    def log_f(self, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        return self._log_sum(lambda rows: rows.distances(anchor, offset), max(anchor.size, offset.size))

    def log_bound(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        return self._log_sum(lambda rows: np.clip(0.0, rows.distances(lo), rows.distances(hi)), len(lo))


def distribution(
    weight: np.ndarray, mean: np.ndarray, sd: np.ndarray, problem: Problem, moments: int
) -> ExactDistribution:
    """The bounds of `problem` cut each Gaussian. `moments` is how many of the mean and the variance exist."""
    weight, mean, sd = _merged(weight, mean, sd)
    rows = Problem(problem.frame, mean, np.zeros(len(mean)), sd, sd)
    log_heights = np.log(weight / sd) - (truncated.log_mass(problem, mean, sd) if problem.bounds else 0)
    make = partial(Mixture, rows=rows, log_heights=log_heights, moments=moments)
    return ExactDistribution(make, problem)


def _merged(weight: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Like Gaussians become one with their weight, mean and variance."""
    rank = np.round(np.log(sd) / _WIDTH_STEP)
    place = np.round(mean / (_PLACE_STEP * np.exp(rank * _WIDTH_STEP)))
    _, cell = np.unique(rank + 1j * place, return_inverse=True)
    total = np.bincount(cell, weight)
    centre = np.bincount(cell, weight * mean) / total
    return total, centre, np.sqrt(np.bincount(cell, weight * (sd**2 + (mean - centre[cell]) ** 2)) / total)
