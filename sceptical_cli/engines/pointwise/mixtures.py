"""A normal density whose variance is rest + (r s)², with r integrated out on even steps of log r."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.pointwise.terms import Undefined
from sceptical_cli.numerics.logs import log_sum
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_DEPTH = 16.0  # e-folds: what is cut off is about 1e-7 of the integral
_MOST_NODES = 2000


def log_normal(gap: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return -(gap**2 / variance + np.log(2 * math.pi * variance)) / 2


def log_mixture(gap: np.ndarray, rest: np.ndarray, variances: np.ndarray, log_weights: np.ndarray) -> np.ndarray:
    """For one result. `gap` and `rest` run over the draws, `variances` and `log_weights` over the nodes."""
    return log_sum(log_weights[:, None] + log_normal(gap, rest + variances[:, None]))


def gamma_nodes(prior: Prior, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """r² and the log of its weight, for 1 / r² ~ Gamma(delta, lambda) and gaps of up to `reach` times s.

    >>> r2, log_weights = gamma_nodes(Prior(3, 2), 100)
    >>> print(round(np.exp(log_weights) @ r2, 6))  # lambda / (delta - 1)
    1.0
    """
    delta, nu, typical = prior.delta, 2 * prior.delta, prior.lam / prior.delta
    q, fall = 2 * _DEPTH / nu, _DEPTH / (nu + 1)
    first = -math.log1p(q + math.sqrt(2 * q)) / 2
    last = math.log1p(reach**2 / (nu * typical)) / 2 + fall + math.sqrt(fall)
    step = 2 * math.pi / (12 + 6.5 * math.sqrt(nu + 2))
    if not last - first < _MOST_NODES * step:
        raise Undefined("the r_i cannot be integrated out over so wide a range under so narrow a prior")
    t = np.arange(first, last + step, step)
    norm = math.log(2 * step) + delta * math.log(delta) - delta - math.lgamma(delta)
    return typical * np.exp(2 * t), norm - nu * (t + np.expm1(-2 * t) / 2)


class GammaFactors:
    """Each result's own 1 / r² has the run's gamma prior."""

    words = "r integrated out"

    def __init__(self, problem: Problem, prior: Prior) -> None:
        self.prior = prior
        self.student: tuple[float, float] | None = 2 * prior.delta, math.sqrt(prior.lam / prior.delta)

    def nodes(self, i: int, reach: float) -> tuple[np.ndarray, np.ndarray]:
        return gamma_nodes(self.prior, reach)

    def draw(self, i: int, count: int, rng: np.random.Generator) -> np.ndarray:
        return 1 / rng.gamma(self.prior.delta, 1 / self.prior.lam, count)
