"""Where the other variables typically lie for a given mu, so that a jump in mu can take them along."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.graphs.target import Target
from sceptical_cli.question.problem import Problem

Centre = Callable[[np.ndarray], np.ndarray]  # mu, of any shape -> q, along a new last axis
_ANCHORS = 15


@dataclass(frozen=True, eq=False)
class LogGamma:
    """The logs of independent gamma variables with mean 1, one for each of q[place]."""

    place: np.ndarray
    shape: float

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return np.log(rng.gamma(self.shape, 1 / self.shape, (size, len(self.place))))

    def log_pdf(self, x: np.ndarray) -> np.ndarray:
        """Up to a constant."""
        return self.shape * (x - np.exp(x)).sum(-1)


def constant_centre(target: Target) -> Centre:
    """Move mu alone."""
    return lambda mu: np.zeros((*mu.shape, 1)) + target.start


def omega_centre(target: Target, problem: Problem, omega: LogGamma, lam: float) -> Centre:
    """Given mu, omega ~ Gamma(shape, lam + chi²/2), with the chi² of its own result or, if it is common, of all."""
    constant = constant_centre(target)
    common = len(omega.place) < problem.n
    whiten = None if problem.correlation is None else np.linalg.inv(np.linalg.cholesky(problem.correlation))

    def centre(mu: np.ndarray) -> np.ndarray:
        z = problem.pulls(mu)
        if common and whiten is not None:
            z = z @ whiten.T
        chi2 = (z * z).sum(-1, keepdims=True) if common else z * z
        q = constant(mu)
        q[..., omega.place] = np.log(omega.shape / (lam + chi2 / 2))
        return q

    return centre


def fitted_centre(target: Target, problem: Problem, bounds: Bounds) -> Centre:
    """For any model: the most probable values of the others at some mu near the results, joined by lines."""
    from scipy.optimize import minimize

    chosen = np.argsort(problem.d)[np.unique(np.linspace(0, problem.n - 1, _ANCHORS).round().astype(int))]
    anchors = np.unique(problem.d[chosen] + problem.s[chosen] * np.array([[-2], [0], [2]]))
    anchors = anchors[np.isfinite(bounds.to_x(anchors))]
    if not anchors.size or target.start.size == 1:
        return constant_centre(target)

    def cost(others: np.ndarray, x: float) -> tuple[float, np.ndarray]:
        logp, gradient = target.logp_and_gradient(np.append(x, others))
        return (-float(logp), -gradient[1:]) if np.isfinite(logp) else (1e300, 0 * others)

    start = target.start[1:]
    best = [minimize(cost, start, (x,), "L-BFGS-B", jac=True, options={"maxiter": 60}).x for x in bounds.to_x(anchors)]
    table = np.column_stack([0 * anchors, best])

    def centre(mu: np.ndarray) -> np.ndarray:
        place = np.interp(mu, anchors, np.arange(len(anchors)))
        k = place.astype(int)
        return table[k] + (place - k)[..., None] * (table[np.minimum(k + 1, len(table) - 1)] - table[k])

    return centre
