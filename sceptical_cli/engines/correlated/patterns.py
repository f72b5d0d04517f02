"""Likely patterns of the factors: which errors are taken as stated, and which are blown up.

The posterior can have a mode for each way to explain a disagreement, and two modes may share one mu. Its tails have
patterns too. A move keeps the chain's offset from the pattern that it is near, and puts it on another pattern. With q
the mixture of one kernel at each pattern, Metropolis accepts that by the ratio of posterior / q, so any patterns leave
the posterior as it is: poor ones only get their moves rejected.
"""

from __future__ import annotations

import numpy as np
from scipy.special import logsumexp, softmax

from sceptical_cli.engines.correlated.factors import Factors

_MOST_RESULTS = 20  # that get starting points of their own
_MOST_STARTS = 200  # in each generation
_GENERATIONS = 6
_MOST_MAXIMA = 300
_MAX_STEPS = 40
_MAXIMA_WITH_TAILS = 4
_FAR = 3.0 ** np.arange(1, 29)  # places in the tails, in units of the sd


class Patterns:
    def __init__(self, factors: Factors) -> None:
        self.factors = factors
        self.shape = factors.delta + 0.5  # of the kernel, which is log-gamma in each factor
        maxima = _maxima(factors, self.shape)
        self.log_omega = _distinct(np.vstack([maxima, _tails(factors, maxima)]), self.shape)
        self._slopes = -(self.shape * np.exp(-self.log_omega)).T
        self._offsets = -self.log_omega @ self.shape

        mean, self.sd, log_p = factors.given(self.log_omega)
        self.mean = np.clip(mean, factors.problem.lower, factors.problem.upper)
        kernels = self._log_kernels(self.log_omega)
        crowding = np.exp(np.minimum(kernels - np.diag(kernels)[:, None], 0)).sum(1)
        log_mass = np.nan_to_num(log_p, nan=-np.inf) - np.log(crowding)
        # Each is tried by its mass, by what it adds to the variance, and now and then even if both are small.
        spread = (self.mean - softmax(log_mass) @ self.mean) ** 2 + self.sd**2
        self.shares = (2 * softmax(log_mass) + 2 * softmax(log_mass + np.log(spread)) + softmax(log_mass / 4)) / 5
        self._log_shares = np.log(self.shares + 1e-300)

    def _log_kernels(self, log_omega: np.ndarray) -> np.ndarray:
        return np.exp(log_omega) @ self._slopes + self._offsets + (log_omega @ self.shape)[..., None]

    def locate(self, log_omega: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """For each set of factors (last axis): a pattern that it may have come from, and log q."""
        logs = self._log_kernels(log_omega) + self._log_shares
        top = logs.max(-1, keepdims=True)
        sums = np.exp(logs - top).cumsum(-1)
        total = sums[..., -1:]
        return (sums < total * rng.random(total.shape)).sum(-1), (top + np.log(total))[..., 0]

    def choose(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return rng.choice(len(self.shares), size, p=self.shares)


def _distinct(patterns: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """Without those that lie within a kernel's width of an earlier one."""
    kept = patterns[:1]
    for pattern in patterns[1:]:
        if ((kept - pattern) ** 2 @ shape).min() > 0.5:
            kept = np.vstack([kept, pattern])
    return kept


def _maxima(factors: Factors, shape: np.ndarray) -> np.ndarray:
    """Reached from the results, from random patterns, then from crosses of the best. The user's seed has no part."""
    problem, parts, count = factors.problem, factors.parts, len(factors.delta)
    stated = np.log(factors.delta / factors.lam)

    def trusting(levels: np.ndarray) -> np.ndarray:
        """Own errors are blown up by their distance from the level; shared ones stay."""
        squares = (problem.d - levels[:, None]) ** 2 / parts.own
        return np.log(factors.delta / (factors.lam + squares @ factors.members[: problem.n] / 2))

    chosen = np.argsort(problem.d)[np.unique(np.linspace(0, problem.n - 1, _MOST_RESULTS).round().astype(int))]
    levels = problem.d[chosen]
    rng, size = np.random.default_rng(0), (min(_MOST_STARTS, 4 + 20_000 // problem.n**2), count)
    at_levels = _climb(factors, np.tile(stated, (len(levels), 1)), levels, steps=3)
    starts = np.vstack([trusting(levels), at_levels, stated - 14 * rng.integers(2, size=size)])
    maxima, mass = starts[:0], -np.inf
    for _ in range(_GENERATIONS):
        found = np.vstack([maxima, _climb(factors, starts)])
        maxima = _distinct(found[np.argsort(-factors.given(found).log_p)], shape)[:_MOST_MAXIMA]
        log_p = np.nan_to_num(factors.given(maxima).log_p, nan=-np.inf)
        if len(maxima) == 1 or (total := logsumexp(log_p)) < mass + 0.001:
            break
        mass, parents = total, rng.choice(maxima, (2, size[0]), p=softmax(log_p / 4))
        starts = np.where(rng.random(size) < 0.5, *parents)
    return maxima


def _tails(factors: Factors, maxima: np.ndarray) -> np.ndarray:
    """The best factors for a mu ever farther from the highest maxima. Many shared errors leave no heavy tails."""
    problem, (mean, sd, log_p) = factors.problem, factors.given(maxima)
    best = np.argsort(-log_p)[:_MAXIMA_WITH_TAILS]
    best = best[log_p[best] > log_p[best[0]] - 7]
    few_shared = len(factors.parts.owner) <= 20
    steps = np.concatenate([-_FAR[:4], _FAR if few_shared else _FAR[:4]])
    far = (np.clip(mean[best], problem.lower, problem.upper)[:, None] + sd[best, None] * steps).ravel()
    starts = np.repeat(maxima[best], len(steps), axis=0)
    if few_shared:
        # From those starts the own errors grow first, and forget which mode they came from. Each mode needs a tail of
        # its own, so start also from shared errors that are large enough already.
        shared = factors.members[problem.n :].any(0)
        widened = starts - np.outer(np.tile(np.log(steps**2), len(best)), shared)
        starts, far = np.vstack([starts, widened]), np.tile(far, 2)
    return _climb(factors, starts, far, steps=10)


def _climb(factors: Factors, start: np.ndarray, mu: np.ndarray | None = None, steps: int = _MAX_STEPS) -> np.ndarray:
    """At fixed mu or, without one, with mu following the factors."""
    problem, log_omega, moving = factors.problem, start.copy(), np.arange(len(start))
    for _ in range(steps):
        old = log_omega[moving]
        at = np.clip(factors.given(old).mean, problem.lower, problem.upper) if mu is None else mu[moving]
        log_omega[moving] = factors.improved(old, at)
        moving = moving[np.abs(log_omega[moving] - old).max(1) > 0.03]
        if not moving.size:
            break
    return log_omega
