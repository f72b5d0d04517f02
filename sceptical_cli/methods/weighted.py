"""The weighted average, its correlated form (BLUE), and the PDG's scaled version."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from sceptical_cli.numerics.roots import solve
from sceptical_cli.question.problem import Problem

_MAX_ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class Fit:
    mean: float
    sd: float
    chi2: float
    weights: np.ndarray

    @property
    def dof(self) -> int:
        return len(self.weights) - 1

    @property
    def birge(self) -> float | None:
        """sqrt(chi² / (n - 1)), with no cut and no floor."""
        return math.sqrt(self.chi2 / self.dof) if self.dof else None


def fit(d: np.ndarray, s: np.ndarray, correlation: np.ndarray | None = None) -> Fit:
    """Least squares for one constant. With correlations this is BLUE (Lyons, Gibaut and Clifford, 1988).

    >>> fit(np.array([0.0, 5.0]), np.array([1.0, 2.0])).mean
    1.0
    """

    def inverse_times(v: np.ndarray) -> np.ndarray:
        return v if correlation is None else np.linalg.solve(correlation, v)

    weights = inverse_times(1 / s) / s
    total = float(weights.sum())
    mean = float(weights @ d) / total
    z = (d - mean) / s
    return Fit(mean, total**-0.5, max(0.0, float(z @ inverse_times(z))), weights / total)


def weighted(problem: Problem) -> Fit:
    """The weighted average, with each asymmetric error taken where the average lies, by iteration."""

    def refit(mean: float) -> Fit:
        return fit(problem.d, problem.error_at(mean - problem.d), problem.correlation)

    best = fit(problem.d, problem.error_at(np.zeros(problem.n)), problem.correlation)
    if not problem.asymmetric:
        return best
    for _ in range(_MAX_ITERATIONS):
        last, best = best, refit(best.mean)
        if abs(best.mean - last.mean) <= 1e-12 * best.sd:
            return best
    # Very lopsided errors make the iteration swing or creep; its fixed point is still there.
    mean = solve(
        lambda x: (x - refit(float(x)).mean, None),
        problem.d.min(),
        problem.d.max(),
        start=best.mean,
        tolerance=1e-12 * best.sd,
    )
    return refit(float(mean))


def pdg(problem: Problem) -> tuple[float, float, float, float]:
    """The Particle Data Group's mean, plus, minus and scale factor. Their recipe takes no correlations."""
    best = weighted(problem if problem.correlation is None else replace(problem, correlation=None))
    distance = best.mean - problem.d
    e = problem.error_at(distance)
    z = (distance / e)[e < 3 * math.sqrt(problem.n) * best.sd]
    scale = max(1.0, math.sqrt(z @ z / (len(z) - 1))) if len(z) > 1 else 1.0
    plus, minus = (scale * float(np.sum(side**-2)) ** -0.5 for side in (problem.plus, problem.minus))
    return best.mean, plus, minus, scale


def expansion(d: np.ndarray, s: np.ndarray, correlation: np.ndarray | None = None) -> tuple[Fit, float]:
    """CODATA's: BLUE with all errors times the least factor, at least 1, that brings each (d - mean) / s within 2."""
    best = fit(d, s, correlation)
    factor = max(1.0, float(np.abs((d - best.mean) / s).max()) / 2)
    return replace(best, sd=factor * best.sd, chi2=best.chi2 / factor**2), factor


def ideogram(problem: Problem, x: np.ndarray) -> np.ndarray:
    """The PDG's Σ N(x | d_i, s_i) / s_i, up to a factor. It has no probabilistic meaning."""
    blocks = problem.blocks(2**18 // len(x))
    return np.sum([np.exp(-(block.pulls(x) ** 2) / 2) @ block.s**-2 for block in blocks], axis=0)
