"""Degrees of equivalence, as the CIPM's Mutual Recognition Arrangement asks: D = d - reference, with U at 95%.

Every array runs over the results in the reference value, and then over those left out of it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..question.problem import Problem
from .power_moderated import power_moderated
from .weighted import weighted

COVERAGE_FACTOR = 2.0


@dataclass(frozen=True, eq=False)
class Equivalence:
    reference: float
    sd: float | None  # of the reference value
    D: np.ndarray
    U: np.ndarray
    bilateral: Callable[[], np.ndarray]  # computes U of D_i - D_j: a symmetric matrix with a zero diagonal

    @property
    def En(self) -> np.ndarray:
        """D / U; NaN for a result that is itself the reference value, so that both are 0."""
        return self.D / np.where(self.U > 0, self.U, np.nan)


def of_weighted(problem: Problem, d_out: ArrayLike = (), s_out: ArrayLike = ()) -> Equivalence:
    """U = 2 sqrt(s² - u²) for a result in the mean, correlated or not, and 2 sqrt(s² + u²) for one left out.

    An asymmetric error is taken where the mean lies, as the mean takes it. A result left out is independent.
    """
    best = weighted(problem)
    s = problem.error_at(best.mean - problem.d)
    variance = s**2 - best.sd**2
    # That difference may leave no digits for the most precise result, so sum its variance from the weights.
    k = int(s.argmin())
    shares = -best.weights
    shares[k] = np.delete(best.weights, k).sum()
    z = shares * s
    variance[k] = z @ z if problem.correlation is None else z @ problem.correlation @ z
    variance = np.append(np.maximum(variance, 0.0), np.square(s_out) + best.sd**2)
    pairs = partial(_bilateral, np.append(s, s_out), problem.correlation)
    D = np.append(problem.d, d_out) - best.mean
    return Equivalence(best.mean, best.sd, D, COVERAGE_FACTOR * np.sqrt(variance), pairs)


def of_power_moderated(problem: Problem, d_out: ArrayLike = (), s_out: ArrayLike = ()) -> Equivalence:
    """U = 2 sqrt((1 - 2 w) s² + u²), with w = 0 for a result left out. Correlations and asymmetry are ignored."""
    best = power_moderated(problem.d, problem.s)
    s, w = np.append(problem.s, s_out), np.append(best.weights, np.zeros(np.size(s_out)))
    U = COVERAGE_FACTOR * np.sqrt(np.maximum((1 - 2 * w) * s**2 + best.sd**2, 0.0))
    return Equivalence(best.mean, best.sd, np.append(problem.d, d_out) - best.mean, U, partial(_bilateral, s, None))


def difference_variances(s: np.ndarray, correlation: np.ndarray | None) -> np.ndarray:
    """The stated variance of d_i - d_j. `correlation` covers the first results; the others are independent."""
    rho = np.eye(len(s))
    if correlation is not None:
        rho[: len(correlation), : len(correlation)] = correlation
    return np.subtract.outer(s, s) ** 2 + 2 * (1 - rho) * np.outer(s, s)


def _bilateral(s: np.ndarray, correlation: np.ndarray | None) -> np.ndarray:
    return COVERAGE_FACTOR * np.sqrt(difference_variances(s, correlation))
