"""From the draws of NUTS to a posterior that hardly depends on the seed.

A few thousand draws fix neither the weight of a rare mode nor an sd that the far tails set. But given the factors mu
is Gaussian, so each draw stands for a whole Gaussian. And each goes on as a chain of its own: a move to another
pattern, of which both ends count, each by its probability, and then a Gibbs sweep. That is repeated until the Monte
Carlo error is small, or a fixed amount of work is done.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from sceptical_cli.engines.correlated.factors import Factors, Gaussians, log_mass_inside
from sceptical_cli.engines.correlated.patterns import Patterns
from sceptical_cli.process.workers import parallel_map

TARGET = 0.006  # the Monte Carlo error of the mean and of the sd, in units of the sd
_MOST_ROUNDS = 60
_MOST_WORK = 1.2e10  # in multiplications, roughly; a count, not a time, so that a seed fixes the result
_WORTH_A_FORK = 5e8
_BATCHES = 40


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Weighted Gaussians, which the bounds on mu cut."""

    weight: np.ndarray
    mean: np.ndarray
    sd: np.ndarray
    error: float  # as TARGET
    r_mean: np.ndarray  # of each factor's r
    r_sd: np.ndarray


def grow(patterns: Patterns, log_omega: np.ndarray, seed: int, moments: int, cores: int | None = 1) -> Ensemble:
    """`log_omega` holds the draws in their order. `moments` is how many of mu's mean and variance exist."""
    factors = patterns.factors
    n, k = factors.parts.loadings.shape
    work = k * k * (n + k) + 300 * n  # for one chain and one round
    log_omega = log_omega[:: math.ceil(3 * len(log_omega) * work / _MOST_WORK)]
    rounds = int(np.clip(_MOST_WORK / (len(log_omega) * work), 1, _MOST_ROUNDS))
    batches = np.array_split(log_omega, min(_BATCHES, len(log_omega)))
    found, sums, r_sums = [], np.zeros((len(batches), 3)), np.zeros((2, log_omega.shape[1]))
    centre = patterns.mean[patterns.shares.argmax()]
    cores = cores if len(log_omega) * work > _WORTH_A_FORK else 1
    for turn in range(rounds):
        tasks = [(batch, np.random.default_rng([seed, 2**32, turn, b])) for b, batch in enumerate(batches)]
        steps = parallel_map(lambda task, _: step(patterns, *task), tasks, cores=cores)
        for b, (ends, weight, given, after) in enumerate(steps):
            batches[b] = after
            found.append((weight, given.mean, given.sd))
            first, second = _moments_inside(factors, given, centre)
            sums[b] += weight.sum(), weight @ first, weight @ second
            r_sums += weight @ np.exp(-ends / 2), weight @ np.exp(-ends)
        error = _error(sums) if moments == 2 else _error_of_bulk(found, len(batches), centre)
        if error < TARGET:
            break
    weight, mean, sd = map(np.concatenate, zip(*found, strict=True))
    r_mean, r_square = r_sums / weight.sum()
    return Ensemble(weight / weight.sum(), mean, sd, error, r_mean, np.sqrt(np.maximum(r_square - r_mean**2, 0)))


def step(
    patterns: Patterns, here: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, Gaussians, np.ndarray]:
    """Both ends of a move, their weights and their Gaussians; and where each chain is after the next sweep."""
    factors, count = patterns.factors, len(here)
    source, log_q = patterns.locate(here, rng)
    there = here - patterns.log_omega[source] + patterns.log_omega[patterns.choose(count, rng)]
    ends = np.vstack([here, there])
    given = factors.given(ends)
    gain = given.log_p[count:] - patterns.locate(there, rng)[1] - (given.log_p[:count] - log_q)
    gain = np.nan_to_num(gain, nan=-np.inf)
    taken = np.arange(count) + count * (gain > -rng.exponential(size=count))
    after = factors.redrawn(ends[taken], Gaussians(*(x[taken] for x in given)), rng)
    weight = expit(np.append(-gain, gain))
    kept = weight > 0
    return ends[kept], weight[kept], Gaussians(*(x[kept] for x in given)), after


def _moments_inside(factors: Factors, given: Gaussians, centre: float) -> tuple[np.ndarray, np.ndarray]:
    """E[mu - centre] and E[(mu - centre)²] of each Gaussian, between the bounds."""
    problem, mean, sd = factors.problem, given.mean - centre, given.sd
    first, second = mean, mean**2 + sd**2
    for bound in problem.bounds:
        z = (bound - given.mean) / sd
        edge = np.exp(-z * z / 2 - log_mass_inside(problem, given.mean, sd)) * sd / np.sqrt(2 * np.pi)
        edge *= 1 if bound == problem.lower else -1
        first, second = first + edge, second + edge * (mean + bound - centre)
    return first, second


def _error(sums: np.ndarray) -> float:
    """From the scatter of the batches, each of which holds a stretch of one chain of NUTS."""
    first, second = sums[:, 1] / sums[:, 0], sums[:, 2] / sums[:, 0]
    variance = abs(second.mean() - first.mean() ** 2)
    of_sd = (second - 2 * first.mean() * first).std(ddof=1) / (2 * variance)
    return float(max(first.std(ddof=1) / np.sqrt(variance), of_sd) / np.sqrt(len(sums)))


def _error_of_bulk(found: list[tuple[np.ndarray, np.ndarray, np.ndarray]], count: int, centre: float) -> float:
    """Where there is no sd: the same, with each Gaussian's place and width cut at a few typical ones."""
    weight, mean, sd = found[0]
    most = 5 * np.exp(np.average(np.log(np.hypot(mean - centre, sd)), weights=weight))
    sums = np.zeros((count, 3))
    for b, (weight, mean, sd) in enumerate(found):
        place = np.clip(mean - centre, -most, most)
        sums[b % count] += weight.sum(), weight @ place, weight @ (place**2 + np.minimum(sd, most) ** 2)
    return _error(sums)
