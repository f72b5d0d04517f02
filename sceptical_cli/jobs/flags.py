"""Signs that a combination says more than is known. Each has a word in the JSON and a sentence in the text."""

from __future__ import annotations

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.sceptical import Sceptical
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_OUTLIERS = 2  # that many results may lie anywhere without making a scatter
SCATTER_P = 0.01
_CONFLICT_P = 0.01
_LEAST_MASS = 0.01  # of a mode that matters


def scatters(problem: Problem, mu: float, prior: Prior) -> bool:
    """Whether independent results lie farther from mu than the prior of r expects, even without the two farthest.

    Under the prior, each -log P(a pull this large) is exponential. With the two largest cut down to the third, twice
    their sum is chi² with 2 (n - 2) degrees of freedom.
    """
    if problem.n <= _OUTLIERS + 1:
        return False
    pulls = np.sort(np.abs(problem.pulls(mu)))
    surprise = np.interp(np.arcsinh(pulls / math.sqrt(2 * prior.lam)), *_surprises(prior.delta))
    kept = problem.n - _OUTLIERS
    mean = np.minimum(surprise, surprise[kept - 1]).sum() / kept
    return bool(mean > 1) and chi2_p_value(2 * kept * mean, 2 * kept) < SCATTER_P


def scatters_about_median(problem: Problem, prior: Prior, sceptical: Distribution | None = None) -> bool:
    """About the median of the sceptical posterior, which is worked out unless it is given."""
    if problem.n <= _OUTLIERS + 1:
        return False
    sceptical = sceptical or ExactDistribution(lambda problem: Sceptical(problem, prior), problem)
    return scatters(problem, float(sceptical.quantile(np.array([0.5]))[0]), prior)


def own_errors_scatter(model: LinearModel, mode: np.ndarray, prior: Prior) -> bool:
    """The same for correlated results, less their shared errors as they are at this mode of the factors."""
    problem, parts, fit = model.problem, model.parts, model.fit(mode[None])
    rows = np.flatnonzero(parts.own)
    if not rows.size:
        return False
    shifts = parts.loadings @ (model.likeliest_errors(fit, fit.mean) * fit.r)[0, problem.n :]
    s = np.sqrt(parts.own[rows])
    alone = Problem(problem.frame, (problem.d - shifts)[rows], problem.d_low[rows], s, s)
    return scatters_about_median(alone, prior)


@lru_cache(maxsize=16)
def _surprises(delta: float) -> tuple[np.ndarray, np.ndarray]:
    """A table of u = asinh(pull / sqrt(2 lambda)), whose density is cosh(u)^(-2 delta), and -log P(beyond u)."""
    u = np.linspace(0, 20 / delta + 7 / math.sqrt(delta), 2001)
    density = np.exp(-2 * delta * (np.logaddexp(u, -u) - math.log(2)))
    beyond = np.cumsum((density[1:] + density[:-1])[::-1])[::-1]
    return u[:-1], -np.log(beyond / beyond[0])


def conflicts(free: Posterior, problem: Problem) -> tuple[str, ...]:
    """The options about mu that contradict `free`, the posterior without them. Both must have the same frame."""
    cdf, chances = free.scaled.cdf, {}
    if math.isfinite(problem.lower):
        chances["--lower"] = 1 - float(cdf(np.array(problem.lower)))
    if math.isfinite(problem.upper):
        chances["--upper"] = float(cdf(np.array(problem.upper)))
    if problem.mu_prior:
        expected = [NormalDist(*problem.mu_prior).inv_cdf((k + 0.5) / 2000) for k in range(2000)]
        below = float(cdf(np.array(expected)).mean())
        chances["--mu-prior"] = 2 * min(below, 1 - below)
    return tuple(option for option, chance in chances.items() if chance < _CONFLICT_P)


def extrapolates(mu: Posterior) -> bool:
    """Whether the median, or a mode that matters, lies beyond every result by more than the least uncertainty.

    Only errors that the results share can put it there.
    """
    problem = mu.problem
    if problem.correlation is None:
        return False
    lowest, highest = problem.d.min() - problem.s.min(), problem.d.max() + problem.s.min()
    places = [mu.median, *(mode.value for mode in mu.modes if mode.mass >= _LEAST_MASS)]
    return any(not lowest <= problem.frame.to_scaled(place) <= highest for place in places)
