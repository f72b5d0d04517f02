"""Where the rest expect a result with which they share errors. docs/engines.md has the formulas."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sceptical_cli.engines.gibbs import truncated
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.gibbs.posterior import GibbsPosterior
from sceptical_cli.engines.parts import Parts

_LEAST_SETS, _MOST_SETS, _MOST_WORK = 200, 8000, 2e8  # of factors to average over; see LinearModel.work


def without(model: LinearModel, i: int) -> LinearModel:
    """The other results, with their errors split as they are among all."""
    parts, others = model.parts, np.arange(model.problem.n) != i
    shared = parts.loadings[others].any(0)
    rest = Parts(parts.own[others], parts.loadings[others][:, shared], parts.owner[shared])
    owner = model.owner[np.append(others, shared)]
    return replace(model, problem=model.problem.select(others), parts=rest, owner=owner)


class Expected(NamedTuple):
    """Result i as the rest expect it, for each set of factors. Its own error is left out."""

    log_p: np.ndarray  # of the factors, given the rest
    mean: np.ndarray  # given the rest's values
    variance: np.ndarray
    blue_mean: np.ndarray  # given only the rest's BLUE
    blue_variance: np.ndarray

    def squares(self, centre: float) -> np.ndarray:
        """The mean square of d_i - centre."""
        return self.blue_variance + (self.blue_mean - centre) ** 2


def own_variance(model: LinearModel, i: int) -> float:
    """Of the errors that result i shares with no other, as stated."""
    alone = ~np.delete(model.parts.loadings, i, axis=0).any(0)
    return float(model.parts.own[i] + (model.parts.loadings[i, alone] ** 2).sum())


def difference_variance(model: LinearModel, i: int, rest: GibbsPosterior, mean: float) -> float:
    """Of d_i - mean, where `rest` is the posterior of `without(model, i)`."""
    log_omega, weights = rest.some_draws(int(np.clip(_MOST_WORK / model.work, _LEAST_SETS, _MOST_SETS)))
    return own_variance(model, i) + float(np.average(expected(model, i, log_omega).squares(mean), weights=weights))


def expected(model: LinearModel, i: int, log_omega: np.ndarray) -> Expected:
    rest, shared = without(model, i), np.delete(model.parts.loadings, i, axis=0).any(0)
    loadings = model.parts.loadings[i, shared]
    return Expected(*np.hstack([_expected(rest, loadings, batch) for batch in rest.batches(log_omega)]))


def _expected(rest: LinearModel, loadings: np.ndarray, log_omega: np.ndarray) -> Expected:
    """The variances are written as sums of squares, so that even a huge common shift cancels without rounding."""
    problem, fit, n = rest.problem, rest.fit(log_omega), rest.problem.n
    errors = np.append(np.zeros(n), loadings) * fit.r  # how far each of the rest's errors moves the result
    covariances = (errors * fit.r)[:, n:] @ rest.parts.loadings.T
    columns = np.stack(np.broadcast_arrays(1.0, problem.d, covariances), axis=-1)
    ones, d, measured = rest.covariance.errors(fit.r, fit.root, columns).transpose(2, 0, 1)
    beta, mu, sd = np.vecdot(errors, ones), fit.mean[:, 0], fit.sd[:, 0]
    mean = np.vecdot(errors, d) + (1 - beta) * mu
    variance = ((errors - measured) ** 2).sum(1) + ((1 - beta) * sd) ** 2

    # The result's shared error is beta times the error of the rest's BLUE, plus a part that is independent of it.
    # Bounds and a prior narrow mu, but not BLUE.
    weights = ones / (ones**2).sum(1, keepdims=True)  # how far each error moves BLUE
    if problem.bounds:
        mu, sd = truncated.mean_and_sd(problem, mu, sd)
    blue_mean = beta * np.vecdot(weights, d) + (1 - beta) * mu
    blue_variance = ((errors - beta[:, None] * weights) ** 2).sum(1) + ((1 - beta) * sd) ** 2
    return Expected(fit.log_p, mean, variance, blue_mean, blue_variance)
