"""Gaussians of mu that its bounds cut. SciPy is slow to load, so only a run with bounds loads it."""

from __future__ import annotations

import numpy as np

from sceptical_cli.question.problem import Problem


def _ends(problem: Problem, mean: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log cdf at both bounds, and the sign that mirrors them into the lower tail, where it keeps its digits."""
    from scipy.special import log_ndtr

    a, b = (problem.lower - mean) / sd, (problem.upper - mean) / sd
    mirrored = a > 0
    return log_ndtr(np.where(mirrored, -b, a)), log_ndtr(np.where(mirrored, -a, b)), np.where(mirrored, -1, 1)


def log_mass(problem: Problem, mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Of each Gaussian, between the bounds."""
    low, high, _ = _ends(problem, mean, sd)
    return high + np.log(np.maximum(-np.expm1(low - high), 1e-300))


def draw(problem: Problem, mean: np.ndarray, sd: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    from scipy.special import ndtri_exp

    low, high, sign = _ends(problem, mean, sd)
    z = ndtri_exp(high + np.log1p(rng.random(low.shape) * np.expm1(low - high)))
    return np.clip(mean + sign * sd * z, problem.lower, problem.upper)


def mean_and_sd(problem: Problem, mean: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each Gaussian, between the bounds."""
    ends = np.clip((np.array([[problem.lower], [problem.upper]]) - mean) / sd, -1e100, 1e100)
    heights = np.exp(-(ends**2) / 2 - log_mass(problem, mean, sd)) / np.sqrt(2 * np.pi)
    shift = heights[0] - heights[1]
    variance = 1 + ends[0] * heights[0] - ends[1] * heights[1] - shift**2
    return np.clip(mean + sd * shift, problem.lower, problem.upper), sd * np.sqrt(np.clip(variance, 0, 1))
