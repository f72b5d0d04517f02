"""Degrees of equivalence, as the CIPM's Mutual Recognition Arrangement asks: D = d - reference, with an expanded U.

Every array runs over the results in the reference value, and then over those left out of it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.methods.power_moderated import power_moderated
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.question.measurements import Measurement
from sceptical_cli.question.problem import MAX_RANGE, Problem

LEVEL = 0.95


@dataclass(frozen=True, eq=False)
class Degrees:
    """NaN stands for what is not defined."""

    reference: float
    sd: float | None  # of the reference value
    D: np.ndarray
    U: np.ndarray
    bilateral: Callable[[], np.ndarray]  # computes U of d_i - d_j: a symmetric matrix with a zero diagonal
    En_left_out: np.ndarray | None = None  # the En that each result has when it takes no part in the reference value


def coverage_factor(level: float) -> float:
    """A normal distribution's, but 2 for 95%, as in every key-comparison report."""
    return 2.0 if level == LEVEL else NormalDist().inv_cdf((1 + level) / 2)


def of_weighted(problem: Problem, everyone: Problem, level: float = LEVEL) -> Degrees:
    """U = k sqrt(s² - u²) for a result in the mean, correlated or not, and k sqrt(s² + u²) for one left out.

    `everyone` is `problem` followed by the results left out, which count as independent. An asymmetric error is
    taken where the mean lies, as the mean takes it.
    """
    best, n = weighted(problem), problem.n
    s = everyone.error_at(best.mean - everyone.d)
    variance = np.append(s[:n] ** 2 - best.sd**2, s[n:] ** 2 + best.sd**2)
    # That difference may leave no digits for the most precise result, so sum its variance from the weights.
    k = int(s[:n].argmin())
    shares = -best.weights
    shares[k] = np.delete(best.weights, k).sum()
    z = shares * s[:n]
    variance[k] = z @ z if problem.correlation is None else z @ problem.correlation @ z
    U = coverage_factor(level) * np.sqrt(np.maximum(variance, 0.0))
    return Degrees(best.mean, best.sd, everyone.d - best.mean, U, partial(stated_pairs, everyone, level))


def of_power_moderated(problem: Problem, everyone: Problem, level: float = LEVEL) -> Degrees:
    """U = k sqrt((1 - 2 w) s² + u²), with w = 0 for a result left out. For independent, symmetric results."""
    best = power_moderated(problem.d, problem.s)
    w = np.append(best.weights, np.zeros(everyone.n - problem.n))
    U = coverage_factor(level) * np.sqrt(np.maximum((1 - 2 * w) * everyone.s**2 + best.sd**2, 0.0))
    return Degrees(best.mean, best.sd, everyone.d - best.mean, U, partial(stated_pairs, everyone, level))


def stated_pairs(everyone: Problem, level: float) -> np.ndarray:
    """U of d_i - d_j from the stated uncertainties. An asymmetric one is taken where the other result lies."""
    n = everyone.n
    e = np.broadcast_to(everyone.error_at(everyone.distances(everyone.d)), (n, n))
    rho = np.eye(n) if everyone.correlation is None else everyone.correlation
    return coverage_factor(level) * np.sqrt((e - e.T) ** 2 + 2 * (1 - rho) * e * e.T)


def has_uncertainty(row: Measurement) -> bool:
    """A result that is left out may lack one."""
    return min(row.plus, row.minus) > 0


def with_left_out(problem: Problem, rows: Sequence[Measurement]) -> Problem:
    """The results of `problem`, and then these, as independent ones. One with no uncertainty gets a stand-in of 1."""
    frame = problem.frame
    d = np.array([frame.to_scaled(row.value) for row in rows])
    plus = np.array([float(row.plus / frame.scale) if has_uncertainty(row) else 1.0 for row in rows])
    minus = np.array([float(row.minus / frame.scale) if has_uncertainty(row) else 1.0 for row in rows])
    for row, *numbers in zip(rows, np.abs(d), plus, minus, 1 / plus, 1 / minus, strict=True):
        if max(numbers) > MAX_RANGE:
            raise UserError(
                f'The result "{row.label}" is left out, but differs from the others by more than the arithmetic can '
                "hold. Check its exponent and unit, or start its line with #."
            )
    correlation = None
    if problem.correlation is not None:
        correlation = np.eye(problem.n + len(d))
        correlation[: problem.n, : problem.n] = problem.correlation
    dof = np.full(problem.n, np.inf) if problem.dof is None else problem.dof
    return replace(
        problem,
        d=np.append(problem.d, d),
        d_low=np.append(problem.d_low, np.zeros(len(d))),
        plus=np.append(problem.plus, plus),
        minus=np.append(problem.minus, minus),
        correlation=correlation,
        dof=np.append(dof, [row.dof or np.inf for row in rows]),
    )
