"""How often do the intervals hold the truth, on data drawn from the stated covariance? Prints a table for the docs.

Usage: python benchmarks/correlated_coverage.py [SETS]. It fails if a 95% interval holds under 92%.

NUTS would take hours for all sets, so the chains that follow it in `combine` start from the patterns instead. The last
column holds that short cut to a whole run of `combine` on the first set.
"""

from __future__ import annotations

import sys

import numpy as np
from scipy.special import ndtr

import sceptical_cli
from sceptical_cli.engines.correlated import ensemble
from sceptical_cli.engines.correlated.factors import Factors
from sceptical_cli.engines.correlated.parts import Parts
from sceptical_cli.engines.correlated.patterns import Patterns
from sceptical_cli.jobs.loading import load
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.problem import Problem

LEAST = 0.92
_CHAINS, _WARM_UP, _ROUNDS = 300, 10, 15


def equal(n: int, rho: float) -> np.ndarray:
    return rho + (1 - rho) * np.eye(n)


def chained(n: int, rho: float) -> np.ndarray:
    return rho ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))


KINDS = {  # the correlations, and the ratio of the largest uncertainty to the smallest
    "equal, 0.5; n = 10": (equal(10, 0.5), 2),
    "equal, 0.9; n = 10": (equal(10, 0.9), 2),
    "equal, 0.92, like uncertainties; n = 20": (equal(20, 0.92), 1),
    "three blocks, 0.8; n = 12": (np.kron(np.eye(3), equal(4, 0.8)), 2),
    "AR(1), 0.7; n = 10": (chained(10, 0.7), 2),
    "AR(1), 0.95; n = 10": (chained(10, 0.95), 2),
}


def draw(correlation: np.ndarray, ratio: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Results of a true value 0."""
    rng = np.random.default_rng(seed)
    s = ratio ** rng.random(len(correlation))
    return s * (np.linalg.cholesky(correlation) @ rng.normal(size=len(s))), s


def below_truth(d: np.ndarray, s: np.ndarray, correlation: np.ndarray) -> float:
    """P(mu < 0) under the sceptical model with the paper's prior."""
    data, settings = load(d, s, correlation=correlation)
    problem, rng = Problem.build(data, settings), np.random.default_rng(1)
    parts = Parts.of(problem)
    factors = Factors.of(problem, parts, settings.prior, {"omega": problem.n, "omega_shared": len(parts.blocks)})
    assert factors
    patterns, shares = Patterns(factors), []
    chains = np.tile(patterns.log_omega[0], (_CHAINS, 1))
    for _ in range(_WARM_UP + _ROUNDS):
        _, weight, given, chains = ensemble.step(patterns, chains, rng)
        shares.append(np.average(ndtr((problem.frame.to_scaled(0) - given.mean) / given.sd), weights=weight))
    return float(np.mean(shares[_WARM_UP:]))


def row(correlation: np.ndarray, ratio: float, count: int) -> tuple[float, str]:
    sets = [draw(correlation, ratio, seed) for seed in range(count)]
    below = np.array(parallel_map(lambda data, _: below_truth(*data, correlation), sets, cores=None))
    held = [float(np.mean(np.abs(below - 0.5) < level / 2)) for level in (0.6827, 0.95)]
    cells = [f"{100 * p:.1f} ± {100 * (p * (1 - p) / count) ** 0.5:.1f}" for p in held]
    gap = sceptical_cli.combine(*sets[0], correlation=correlation).mu.below(0) - below[0]
    return held[1], f"{' | '.join(cells)} | {gap:+.3f}"


def main(count: int) -> bool:
    print(
        "| correlations | 68% holds | 95% holds | `combine` less the short cut, in P(mu < truth) |\n|---|---|---|---|"
    )
    least = 1.0
    for title, kind in KINDS.items():
        held, cells = row(*kind, count)
        least = min(least, held)
        print(f"| {title} | {cells} |", flush=True)
    return least >= LEAST


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000))
