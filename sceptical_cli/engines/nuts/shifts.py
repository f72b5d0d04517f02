"""Where the other variables typically lie for a given mu, so that a jump in mu can take them along.

A jump from mu to mu' adds guide(mu') - guide(mu) to q. That has Jacobian 1, so any guide leaves the posterior
as it is: a poor one only gets its jumps rejected.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.target import Target
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

Guide = Callable[[np.ndarray], np.ndarray]  # mu, of any shape -> q, along a new last axis
_ANCHORS = 15


def omega_shape(target: Target, problem: Problem, prior: Prior) -> float:
    """Of the gamma distribution that each omega has, given mu."""
    return prior.delta + problem.n / len(target.omega) / 2


def omega_guide(target: Target, problem: Problem, prior: Prior) -> Guide | None:
    """For a model with an `omega`: given mu, log omega is log(a / b(mu)) plus a variable that ignores mu."""
    if len(target.omega) not in (1, problem.n):
        return None
    common = len(target.omega) < problem.n
    shape = omega_shape(target, problem, prior)
    start = still(target)
    whiten = None if problem.correlation is None else np.linalg.inv(np.linalg.cholesky(problem.correlation))

    def guide(mu: np.ndarray) -> np.ndarray:
        z = problem.pulls(mu)
        chi2 = ((z if whiten is None else z @ whiten.T) ** 2).sum(-1, keepdims=True) if common else z * z
        q = start(mu)
        q[..., target.omega] = np.log(shape / (prior.lam + chi2 / 2))
        return q

    return guide


def still(target: Target) -> Guide:
    """Move mu alone."""
    return lambda mu: np.zeros((*mu.shape, 1)) + target.start.data


def fitted_guide(target: Target, problem: Problem, bounds: Bounds) -> Guide:
    """For any model: the most probable values of the others at some mu near the results, joined by lines."""
    from scipy.optimize import minimize

    chosen = np.argsort(problem.d)[np.unique(np.linspace(0, problem.n - 1, _ANCHORS).round().astype(int))]
    anchors = np.unique(problem.d[chosen] + problem.s[chosen] * np.array([[-2], [0], [2]]))
    anchors = anchors[np.isfinite(bounds.to_x(anchors))]
    if not anchors.size or target.start.data.size == 1:
        return still(target)

    def cost(others: np.ndarray, x: float) -> tuple[float, np.ndarray]:
        logp, gradient = target.logp_and_gradient(np.append(x, others))
        return (-float(logp), -gradient[1:]) if np.isfinite(logp) else (1e300, 0 * others)

    start = target.start.data[1:]
    best = [minimize(cost, start, (x,), "L-BFGS-B", jac=True, options={"maxiter": 60}).x for x in bounds.to_x(anchors)]
    table = np.column_stack([0 * anchors, best])

    def guide(mu: np.ndarray) -> np.ndarray:
        place = np.interp(mu, anchors, np.arange(len(anchors)))
        k = place.astype(int)
        return table[k] + (place - k)[..., None] * (table[np.minimum(k + 1, len(table) - 1)] - table[k])

    return guide
