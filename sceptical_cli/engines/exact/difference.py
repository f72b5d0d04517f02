"""How far a result may lie from a posterior to which it did not contribute."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.exact.panels import NODES, WEIGHTS
from sceptical_cli.numerics.roots import solve

_Z = np.array([-7.0, -3.0, 0.0, 3.0, 7.0])  # stretches of a standard normal that Gauss-Legendre integrates well


def half_width(mu: ExactDistribution, centre: float, s: float, level: float) -> float:
    """The U for which centre ± U holds `level` of mu + Normal(0, s)."""
    # Few enough places to be quick, and close enough for the cdf to be smooth between them, however narrow mu is.
    tails = 10.0 ** -np.arange(1, 6)
    marks = mu.quantile(np.concatenate([tails, [0.25, 0.5, 0.75], 1 - tails]))

    def below(x: float) -> np.ndarray:
        """The cdf of the sum at x, which is ∫ cdf(x - s z) φ(z) dz, and its slope."""
        edges = np.union1d(_Z, np.clip((x - marks) / s, _Z[0], _Z[-1]))
        z = edges[:-1, None] + np.diff(edges)[:, None] * NODES
        weights = np.diff(edges)[:, None] * WEIGHTS * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        terms = weights * mu.cdf(x - s * z)
        return np.array([terms.sum(), -(terms * z).sum() / s])

    def excess(log_u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        U = math.exp(log_u)
        (right, right_slope), (left, left_slope) = below(centre + U), below(centre - U)
        return right - left - level, (right_slope + left_slope) * U

    most = float(np.abs(marks - centre).max()) + _Z[-1] * s
    start = math.log(2 * math.hypot(s, mu.width))
    return math.exp(solve(excess, math.log(s / 10), math.log(most), start=start, tolerance=1e-7))
