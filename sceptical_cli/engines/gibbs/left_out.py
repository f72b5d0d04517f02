"""How far a result may lie from the combination of the rest, with which it shares errors.

For each set of the rest's factors, with the result's own r = 1, d_i less the rest's BLUE has the variance
V_ii + u² - 2 wᵀV_i. That is averaged, and the variance of the BLUE is added. A shift that all share cancels.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sceptical_cli.engines.gibbs import truncated
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.gibbs.posterior import GibbsPosterior
from sceptical_cli.engines.parts import Parts

_MOST_SETS, _MOST_WORK = 8000, 2e8  # of factors to average over; see LinearModel.work
_AT_ONCE = 200


def without(model: LinearModel, i: int) -> LinearModel:
    """The other results, with their errors split as they are among all."""
    parts, others = model.parts, np.arange(model.problem.n) != i
    shared = parts.loadings[others].any(0)
    rest = Parts(parts.own[others], parts.loadings[others][:, shared], parts.owner[shared])
    owner = model.owner[np.append(others, shared)]
    return replace(model, problem=model.problem.select(others), parts=rest, owner=owner)


def difference_variance(model: LinearModel, i: int, rest: GibbsPosterior, mean: float) -> float:
    """Of d_i - mean, where `rest` is the posterior of `without(model, i)`."""
    parts, fewer = model.parts, rest.centres.model
    shared = np.delete(parts.loadings, i, axis=0).any(0)
    own = parts.own[i] + (parts.loadings[i, ~shared] ** 2).sum()
    loadings = np.append(np.zeros(fewer.problem.n), parts.loadings[i, shared])

    count = int(np.clip(_MOST_WORK / fewer.work, _AT_ONCE, _MOST_SETS))
    chosen = np.random.default_rng(0).permutation(len(rest.weights))[:count]
    log_omega = rest.sweeps.log_omega.reshape(len(rest.weights), -1)[chosen].astype(float)
    squares = [
        _mean_squares(fewer, loadings, log_omega[k : k + _AT_ONCE], mean) for k in range(0, len(chosen), _AT_ONCE)
    ]
    return float(own + np.average(np.concatenate(squares), weights=rest.weights[chosen]))


def _mean_squares(model: LinearModel, loadings: np.ndarray, log_omega: np.ndarray, mean: float) -> np.ndarray:
    """The mean square of d_i - mean for each set of factors, leaving out the result's own error.

    The result's shared error is beta times the error of the rest's BLUE, plus a part that is independent of it. So the
    result is expected at beta BLUE + (1 - beta) mu. Bounds and a prior narrow mu, but not BLUE. The answer is written
    as a sum of squares, so that even a huge common shift cancels without rounding.
    """
    problem, fit = model.problem, model.fit(log_omega)
    ones, d = model.covariance.errors(fit.r, fit.root, np.column_stack([problem.design, problem.d])).transpose(2, 0, 1)
    weights = ones / (ones**2).sum(1, keepdims=True)  # how far each error moves BLUE
    errors, blue = loadings * fit.r, np.vecdot(weights, d)
    beta = np.vecdot(errors, ones)
    mu, sd = fit.mean[:, 0], fit.sd[:, 0]
    if problem.bounds:
        mu, sd = truncated.mean_and_sd(problem, mu, sd)
    independent = ((errors - beta[:, None] * weights) ** 2).sum(1)
    return independent + ((1 - beta) * sd) ** 2 + (beta * blue + (1 - beta) * mu - mean) ** 2
