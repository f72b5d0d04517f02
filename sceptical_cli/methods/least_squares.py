"""Generalised least squares for d = A x + errors: BLUE for several quantities."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sceptical_cli.question.problem import Problem

_FREE = 1e-12  # of a result's uncertainty: with less left in its residual, the fit only repeats it


@dataclass(frozen=True, eq=False)
class LinearFit:
    mean: np.ndarray
    spread: np.ndarray  # the covariance of x is spread @ spread.T
    chi2: float
    dof: int
    pulls: list[float | None]  # each residual over its own sd
    levers: np.ndarray  # x = levers @ (d / s)


def least_squares(problem: Problem) -> LinearFit:
    """By the QR factors of the whitened A. The residuals lie in the rest of Q, so no variance is a difference."""
    n, count = problem.design.shape
    root = np.eye(n) if problem.correlation is None else np.linalg.cholesky(problem.correlation)
    q, r = np.linalg.qr(np.linalg.solve(root, problem.design / problem.s[:, None]), mode="complete")
    y = q.T @ np.linalg.solve(root, problem.d / problem.s)
    spread, rest = np.linalg.inv(r[:count]), root @ q[:, count:]
    residuals = zip((rest @ y[count:]).tolist(), (rest**2).sum(1).tolist(), strict=True)
    pulls = [gap / math.sqrt(variance) if variance > _FREE**2 else None for gap, variance in residuals]
    levers = spread @ np.linalg.solve(root.T, q[:, :count]).T
    return LinearFit(spread @ y[:count], spread, float(y[count:] @ y[count:]), n - count, pulls, levers)
