"""How often do the intervals hold the truth, on data drawn from the stated covariance? Prints a table for the docs.

Usage: python benchmarks/correlated_coverage.py [SETS]. The aim is that each 95% interval holds at least 92%, and rows
that miss it are marked. The paper's prior misses it on independent results too, so the run fails only where a marked
row is also two standard errors below those.
"""

from __future__ import annotations

import sys

import numpy as np

import sceptical_cli
from sceptical_cli.process.workers import all_cores, parallel_map

LEAST = 0.92
_PRIORS = ("paper", "cautious")
_DRAWS = 200  # a Monte Carlo error of 0.02 sd is enough here


def equal(n: int, rho: float) -> np.ndarray:
    return rho + (1 - rho) * np.eye(n)


def chained(n: int, rho: float) -> np.ndarray:
    return rho ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))


KINDS = {  # the correlations, and the ratio of the largest uncertainty to the smallest
    "none; n = 10": (np.eye(10), 2),
    "equal, 0.5; n = 10": (equal(10, 0.5), 2),
    "equal, 0.9; n = 10": (equal(10, 0.9), 2),
    "equal, 0.9, uncertainties within 25%; n = 10": (equal(10, 0.9), 1.25),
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


def below_truth(d: np.ndarray, s: np.ndarray, correlation: np.ndarray, prior: str) -> float:
    """P(mu < 0) under the sceptical model."""
    mu = sceptical_cli.combine(d, s, correlation=correlation, prior=prior, engine="gibbs", draws=_DRAWS).mu
    return float(mu.cdf(0.0))


def row(correlation: np.ndarray, ratio: float, count: int) -> list[float]:
    """How often the paper's 68% and 95% intervals hold, and the cautious 95% one."""
    sets = [draw(correlation, ratio, seed) for seed in range(count)]
    below = parallel_map(lambda data, _: [below_truth(*data, correlation, x) for x in _PRIORS], sets, cores=all_cores())
    paper, cautious = np.abs(np.transpose(below) - 0.5) * 2
    return [float(np.mean(held)) for held in (paper < 0.6827, paper < 0.95, cautious < 0.95)]


def main(count: int) -> bool:
    print("| correlations | 68% holds | 95% holds | `cautious`: 95% holds |\n|---|---|---|---|")
    shares = []
    for title, kind in KINDS.items():
        held = row(*kind, count)
        shares.append(held[1])
        cells = [f"{100 * p:.1f}" for p in held]
        cells[1] = cells[1] if held[1] >= LEAST else f"**{cells[1]}**"
        print(f"| {title} | {' | '.join(cells)} |", flush=True)
    independent = shares[0]
    error = (2 * independent * (1 - independent) / count) ** 0.5  # of a difference
    return min(shares) >= min(LEAST, independent - 2 * error)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000))
