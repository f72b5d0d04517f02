"""The few facts about the gamma distribution that an exact run needs.

Importing scipy.special for them would double the time of that run. The tests compare each with SciPy.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

_TABLE_SIZE = 8192
_TABLE_DEPTH = 40.0  # the table ends where the density has fallen by this many e-folds


def log_moment_ratio(a: float) -> float:
    """log(E[r²] / E[r]²) for r = omega^(-1/2) and omega ~ Gamma(shape a > 1), accurate for large a too."""
    x = a - 1
    if x > 50:
        return 1 / (4 * x) - 1 / (96 * x**3) + 1 / (320 * x**5)
    return 2 * (math.lgamma(a) - math.lgamma(a - 0.5)) - math.log(x)


def mean_factor(a: float) -> float:
    """Γ(a - 1/2) / Γ(a), which is E[r] at unit rate, for a > 1/2."""
    if a > 2:
        return math.exp(-log_moment_ratio(a) / 2) / math.sqrt(a - 1)
    return math.exp(math.lgamma(a - 0.5) - math.lgamma(a))


def chi2_p_value(chi2: float, dof: int) -> float:
    """P(χ² > chi2), from the finite Poisson sum that holds for whole degrees of freedom.

    >>> round(chi2_p_value(2.0, 2), 6)
    0.367879
    """
    x = chi2 / 2
    if x <= 0:
        return 1.0
    powers = (dof / 2 - k for k in range(1, dof // 2 + 1))
    total = math.fsum(math.exp(j * math.log(x) - x - math.lgamma(j + 1)) for j in powers)
    return min(1.0, total + (math.erfc(math.sqrt(x)) if dof % 2 else 0.0))


class LogGamma:
    """The distribution of t = log(G / a) for G ~ Gamma(shape a > 1/2), as a cubic table good to 1e-9."""

    def __init__(self, a: float) -> None:
        reach = _TABLE_DEPTH / a + math.sqrt(2 * _TABLE_DEPTH / a)
        self.t, self.step = np.linspace(-reach, math.log1p(reach), _TABLE_SIZE, retstep=True)
        f = np.exp(a * (self.t - np.expm1(self.t)))
        slope = -a * np.expm1(self.t) * f
        cells = (f[1:] + f[:-1]) / 2 - np.diff(slope) * self.step / 12
        f, cells = f / cells.sum(), cells / cells.sum()
        self.cumulative = np.concatenate([[0.0], np.cumsum(cells)])
        self.cubic = (f[:-1], 3 * cells - 2 * f[:-1] - f[1:], f[:-1] + f[1:] - 2 * cells)
        self.mean = float(f @ self.t)
        self.sd = math.sqrt(f @ self.t**2 - self.mean**2)

    def cdf_and_pdf(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pdf is good to 1e-3 only, which is enough to steer a search."""
        place = np.minimum(np.maximum((t - self.t[0]) / self.step, 0.0), _TABLE_SIZE - 1.000001)
        cell = place.astype(np.intp)
        u = place - cell
        c1, c2, c3 = (c.take(cell, mode="clip") for c in self.cubic)
        bend = u * (c2 + u * c3)
        return self.cumulative.take(cell, mode="clip") + u * (c1 + bend), (c1 + 2 * bend) / self.step

    def rough_quantile(self, p: np.ndarray) -> np.ndarray:
        """Within one step of the table."""
        return np.interp(p, self.cumulative, self.t)


log_gamma = lru_cache(maxsize=64)(LogGamma)
