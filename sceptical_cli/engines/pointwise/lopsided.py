"""The likelihood of a result with asymmetric errors, normalised as a density of its value.

It is g(z), with z = x / e(x) and x = mu - d. Its integral over d does not depend on mu, so dividing by it leaves the
posterior as it is.
"""

from __future__ import annotations

from typing import Any

import numpy as np

_CELLS = 1000


class Lopsided:
    def __init__(self, g: Any, plus: float, minus: float) -> None:
        """`g` is a symmetric distribution of scipy.stats. Between z = -1 and 1, x is taken as linear in each cell."""
        self.g, self.plus, self.minus = g, plus, minus
        self.middle, self.slope = 2 * plus * minus / (plus + minus), (plus - minus) / (plus + minus)
        self.levels = np.concatenate([[0], g.cdf(z := self._knots()), [1]])
        stretch = np.concatenate([[minus], np.diff(self._x(z)) / np.diff(z), [plus]])
        self.masses = np.append(0, np.cumsum(stretch * np.diff(self.levels)))

    def _knots(self) -> np.ndarray:
        """Even steps of z, of x and of the probability, any of which may be the one that changes fastest."""
        x = np.linspace(-self.minus, self.plus, _CELLS)
        by_probability = self.g.ppf(np.linspace(self.g.cdf(-1), self.g.cdf(1), _CELLS))
        z = np.concatenate([np.linspace(-1, 1, _CELLS), self._z(x), by_probability])
        return np.unique(z.clip(-1, 1).round(12))

    def _z(self, x: np.ndarray) -> np.ndarray:
        return x / (self.middle + self.slope * x.clip(-self.minus, self.plus))

    def _x(self, z: np.ndarray) -> np.ndarray:
        return z * self.middle / (1 - self.slope * z.clip(-1, 1))

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return self.g.logpdf(self._z(x)) - np.log(self.masses[-1])

    def quantile(self, p: np.ndarray) -> np.ndarray:
        return self._x(self.g.ppf(np.interp(p * self.masses[-1], self.masses, self.levels)))
