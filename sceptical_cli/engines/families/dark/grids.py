"""The nodes on which the dark-uncertainty model integrates tau and the sigma_i out.

Both rules are sums with equal steps in a variable in which the integrand is smooth and dies away at the ends. The
error of such a sum falls exponentially with 1 / step. For a peak shaped by m results or degrees of freedom it is
about |Γ((m + 2πi / step) / 2)| / Γ(m / 2), which is what sets the steps here.
"""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.families.dark.prior import Scales
from sceptical_cli.numerics.logs import log_sum
from sceptical_cli.question.problem import Problem

DEPTH = 27.0  # a term this many e-folds below the largest is dropped
_NEVER = -1e300  # the log of a weight of 0; a matrix product would make NaN of -inf


class TauGrid:
    """tau = unit sinh(u) at u = (k + 1/2) step: even steps near 0, where all is even in tau, and then geometric."""

    def __init__(self, n: int, scale: float, narrowest: float, widest: float) -> None:
        """`scale` is the prior's. The likelihood's standard deviations lie from `narrowest` to `widest`."""
        self.n, self.scale, self.widest = n, scale, max(widest, scale)
        self.unit = min(scale, narrowest)
        self.step = 2 * math.pi / (24 + 10 * math.sqrt(n + 1))
        # Far out the integrand falls by n + 1 e-folds for each one of tau, and that of tau's variance by n - 1.
        self.margin = DEPTH / max(n - 1, 1) + 1
        self.moment_depth = DEPTH * (n + 1) / max(n - 1, 1)

    def count(self, distance: float) -> int:
        """How many nodes are needed when no result lies farther than this from mu."""
        return math.ceil((math.asinh(max(distance, self.widest) / self.unit) + self.margin) / self.step)

    def tau(self, k: np.ndarray) -> np.ndarray:
        return np.minimum(self.unit * np.sinh((k + 0.5) * self.step), 1e150)  # its square must not overflow

    def log_weight(self, k: np.ndarray) -> np.ndarray:
        """The half-Cauchy prior times d tau / du, up to a factor."""
        return np.log(np.cosh((k + 0.5) * self.step)) - 2 * np.log(np.hypot(1, self.tau(k) / self.scale))


class SigmaGrid:
    """r = sigma / s in even steps of log r, with the weights that a result's degrees of freedom and the prior give.

    Axes: node, result. A result has `counts` nodes, and weights of 0 after those; infinite nu has the one node r = 1.
    These are the model's `own_factors`.
    """

    words = "sigma integrated out, given its stated uncertainty"
    student: tuple[float, float] | None = None

    def __init__(self, problem: Problem, dof: np.ndarray, scales: Scales) -> None:
        stated = np.isfinite(dof)
        nu, s = np.where(stated, dof, 1.0), problem.s
        q = 2 * DEPTH / nu
        self.first = np.where(stated, -np.log1p(q + np.sqrt(2 * q)) / 2, 0.0)
        self.step = 2 * math.pi / (18 + 8.5 * np.sqrt(nu + 2))
        last = _last_log_r(problem, nu, scales)
        self.counts = np.where(stated, np.ceil((last - self.first) / self.step).astype(int) + 1, 1)

        j = np.arange(self.counts.max())[:, None]
        log_r = self.first + self.step * np.minimum(j, self.counts - 1)
        self.r2 = np.exp(2 * log_r)
        chi2 = -nu * (log_r + np.expm1(-2 * log_r) / 2)
        log_weight = np.where(j < self.counts, chi2 + log_r - np.log1p(self.r2 * (s / scales.sigma) ** 2), _NEVER)
        self.log_weight = log_weight - log_sum(log_weight)

    def nodes(self, i: int, reach: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Result i's values of r², and the logs of their weights."""
        return self.r2[: self.counts[i], i], self.log_weight[: self.counts[i], i]

    def draw(self, i: int, count: int, rng: np.random.Generator) -> np.ndarray:
        r2, log_weights = self.nodes(i)
        return rng.choice(r2, count, p=np.exp(log_weights))


def _last_log_r(problem: Problem, nu: np.ndarray, scales: Scales) -> np.ndarray:
    """An outlier may be explained by its own sigma, so the nodes must reach as far as that can be the best account."""

    def root(slope: float, cost: np.ndarray | float) -> np.ndarray:
        """Where nu t² / (1 + t), which is less than the fall of the chi² term at log r = t, is cost + slope t."""
        a, b = np.maximum(nu - slope, 1e-9), cost + slope
        return (b + np.sqrt(b * b + 4 * a * cost)) / (2 * a)

    # Beyond every distance, and the prior's scale, a larger sigma only loses weight.
    forced = [np.clip(0.0, problem.lower, problem.upper), *(problem.mu_prior or ())[:1]]
    span = max(float(np.ptp(np.append(problem.d, forced))), scales.sigma)
    beyond_all = np.log1p(span / problem.s) + np.minimum(root(0, DEPTH), 1 + DEPTH / (nu + 1))
    # Raising tau instead costs the n results and the prior at most n + 2 e-folds for each one of sigma.
    m = problem.n + 2
    tau_is_cheaper = root(m, DEPTH + m * np.log1p(problem.s / min(scales.tau, problem.s.min())))
    return np.minimum(beyond_all, tau_is_cheaper)
