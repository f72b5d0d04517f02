"""Signs that a combination says more than is known. Each has a word in the JSON and a sentence in the text."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.engines import exact
from sceptical_cli.engines.exact.density import Density
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

_OUTLIERS = 2  # that many results may lie anywhere without making a scatter
_SCATTER_P = 0.01
_CONFLICT_P = 0.01


def scatters(mu: Posterior, prior: Prior) -> bool:
    """Whether the results lie farther from mu than the prior of r expects, even without the two farthest.

    Under the prior, each -log P(a pull this large) is exponential. With the two largest cut down to the third, twice
    their sum is chi² with 2 (n - 2) degrees of freedom. Correlated results count as fewer.
    """
    problem = mu.problem
    if problem.n <= _OUTLIERS + 1:
        return False
    pulls = np.sort(np.abs(problem.pulls(problem.frame.to_scaled(mu.median))))
    surprise = np.interp(np.arcsinh(pulls / math.sqrt(2 * prior.lam)), *_surprises(prior.delta))
    kept = problem.n - _OUTLIERS
    mean = np.minimum(surprise, surprise[kept - 1]).sum() / kept
    if problem.correlation is not None:
        kept = max(1, round(kept * problem.n / (problem.correlation**2).sum()))
    return bool(mean > 1) and chi2_p_value(2 * kept * mean, 2 * kept) < _SCATTER_P


@lru_cache(maxsize=16)
def _surprises(delta: float) -> tuple[np.ndarray, np.ndarray]:
    """A table of u = asinh(pull / sqrt(2 lambda)), whose density is cosh(u)^(-2 delta), and -log P(beyond u)."""
    u = np.linspace(0, 20 / delta + 7 / math.sqrt(delta), 2001)
    density = np.exp(-2 * delta * (np.logaddexp(u, -u) - math.log(2)))
    beyond = np.cumsum((density[1:] + density[:-1])[::-1])[::-1]
    return u[:-1], -np.log(beyond / beyond[0])


def conflicts(data: Measurements, settings: Settings, density: Callable[[Problem, Prior], Density]) -> list[str]:
    """The options that contradict the results, as this density combines them without those options."""
    if not settings.constrains_mu:
        return []
    free = exact.posterior(density, data, replace(settings, lower=None, upper=None, mu_prior=None))
    place = free.problem.frame.to_scaled
    chances = {}
    if settings.lower is not None:
        chances["--lower"] = 1 - float(free.cdf(np.array(place(settings.lower))))
    if settings.upper is not None:
        chances["--upper"] = float(free.cdf(np.array(place(settings.upper))))
    if settings.mu_prior:
        mean, sd = place(settings.mu_prior[0]), float(settings.mu_prior[1] / free.problem.frame.scale)
        expected = [NormalDist(mean, sd).inv_cdf((k + 0.5) / 2000) for k in range(2000)]
        below = float(free.cdf(np.array(expected)).mean())
        chances["--mu-prior"] = 2 * min(below, 1 - below)
    return [option for option, chance in chances.items() if chance < _CONFLICT_P]
