"""Schmelling's average of correlated results (Physica Scripta 51, 676), as FLAG uses it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sceptical_cli.methods.least_squares import LinearFit, least_squares
from sceptical_cli.methods.weighted import Fit, fit
from sceptical_cli.question.problem import Problem, networks


def schmelling(d: np.ndarray, s: np.ndarray, correlation: np.ndarray | None = None) -> tuple[Fit, float]:
    """The fit, and the factor by which its sd has been widened.

    The weights w ∝ 1 / s² and chi² = Σ (d - mean)² / s² ignore the correlations, so the mean lies among the results.
    The correlations enter the variance alone: wᵀVw, times chi² / (n - 1) if that is above 1.

    >>> average, scale = schmelling(np.array([0.0, 1.0]), np.ones(2), np.array([[1, 0.28], [0.28, 1]]))
    >>> average.mean, round(average.sd, 6), scale
    (0.5, 0.8, 1.0)
    """
    plain = fit(d, s)
    shares = plain.weights * s
    sd = plain.sd if correlation is None else math.sqrt(shares @ correlation @ shares)
    scale = max(1.0, plain.birge or 1.0)
    return Fit(plain.mean, scale * sd, plain.chi2, plain.weights), scale


def schmelling_fit(problem: Problem) -> LinearFit:
    """The same for several quantities. Each network of results has its own chi², and so its own factor."""
    plain = least_squares(replace(problem, correlation=None))
    pulls, levers = (problem.d - problem.design @ plain.mean) / problem.s, plain.levers.copy()
    for rows, columns in networks(problem.design):
        if dof := rows.sum() - columns.sum():
            levers[:, rows] *= math.sqrt(max(1.0, pulls[rows] @ pulls[rows] / dof))
    spread = levers if problem.correlation is None else levers @ np.linalg.cholesky(problem.correlation)
    return replace(plain, spread=np.linalg.qr(spread.T).R.T)
