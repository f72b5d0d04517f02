"""The posterior of the r_i, and their correlations, as integrals over mu.

Given mu, omega_i ~ Gamma(a, b_i(mu)), so E[r_i | mu] = sqrt(b_i) Γ(a - 1/2) / Γ(a) and E[r_i² | mu] = b_i / (a - 1).
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from sceptical_cli.engines.exact.panels import ORDER, Panels
from sceptical_cli.numerics.gamma import log_gamma, log_moment_ratio, mean_factor
from sceptical_cli.numerics.roots import solve
from sceptical_cli.numerics.summary import QUANTILES, Summary

_P = np.array(QUANTILES)


class Rescalings:
    """One r for each result (sceptical), or one for all (common)."""

    def __init__(self, panels: Panels, density: Any) -> None:
        """The density gives a as `shape`, b as `rates`, and the `names` of the r."""
        self.panels, self.density, self.a = panels, density, density.shape
        self.has_mean = density.moments >= 1
        self.has_sd = density.moments == 2 and self.a > 1

    @cached_property
    def used(self) -> np.ndarray:
        """sqrt(b) grows as |mu|, so panels are dropped by what they add to the moments, not to the mass."""
        panels, moments = self.panels, self.density.moments
        centre, width = panels.moments
        share = panels.weights(moments) * (1 + np.abs(panels.x - centre) / width) ** moments
        return share.reshape(-1, ORDER).sum(1) > 1e-18

    @cached_property
    def nodes(self) -> np.ndarray:
        return np.repeat(self.used, ORDER)

    @cached_property
    def weights(self) -> list[np.ndarray]:
        return [self.panels.weights(growth)[self.nodes] for growth in range(self.density.moments + 1)]

    def _rates(self) -> Iterable[np.ndarray]:
        """b at the nodes (first axis), for a block of results at a time."""
        return self.density.rates(self.panels.lo[self.used, None], self.panels.offsets[self.used])

    def _moments(self, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of r, with NaN for one that does not exist."""
        root = np.sqrt(b)
        missing = np.full(b.shape[1], np.nan)
        mean = self.weights[1] @ root if self.has_mean else missing
        if not self.has_sd:
            return mean * mean_factor(self.a), missing
        spread = self.weights[2] @ (root - mean) ** 2
        variance = (spread - mean**2 * math.expm1(-log_moment_ratio(self.a))) / (self.a - 1)
        return mean * mean_factor(self.a), np.sqrt(variance)

    def variables(self, numbers: tuple[int, ...]) -> dict[str, Summary]:
        summaries = []
        for b in self._rates():
            columns = (*self._moments(b), self._quantiles(np.log(b / self.a)))
            for mean, sd, quantiles in zip(*(column.tolist() for column in columns), strict=True):
                moments = (mean if self.has_mean else None, sd if self.has_sd else None)
                summaries.append(Summary(*moments, dict(zip(QUANTILES, quantiles, strict=True))))
        return dict(zip(self.density.names(numbers), summaries, strict=True))

    def _quantiles(self, u: np.ndarray) -> np.ndarray:
        """log r² = u(mu) - t, where u = log(b / a) and t is log-gamma whatever mu: a convolution."""
        kept = self.weights[0] > 1e-11
        w, u = self.weights[0][kept], u[kept]
        mean = w @ u
        square = (u - mean) ** 2
        # Among many results u hardly varies, and two points with its first three moments serve for all the nodes.
        steady = w @ square**2 < 2e-6 * log_gamma(self.a).sd ** 4
        quantiles = np.empty((len(mean), len(_P)))
        if steady.any():
            variance = w @ square + 1e-30
            skew = w @ (square * (u - mean)) / (2 * variance)
            half = np.sqrt(skew**2 + variance)
            points, weights = mean + skew + np.array([-half, half]), (1 + np.array([skew, -skew]) / half) / 2
            quantiles[steady] = self._invert(points[:, steady], weights[:, steady])
        if not steady.all():
            quantiles[~steady] = self._invert(u[:, ~steady], w[:, None])
        return quantiles

    def _invert(self, u: np.ndarray, w: np.ndarray) -> np.ndarray:
        t = log_gamma(self.a)
        u, w = u.T[:, None].copy(), w.T[:, None].copy()  # axes: result, quantile, node

        def excess(v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            cdf, pdf = t.cdf_and_pdf(u - v[..., None])
            return 1 - _P - np.vecdot(w, cdf), np.vecdot(w, pdf)

        shift, mean = t.rough_quantile(1 - _P), np.vecdot(w, u)
        widening = np.sqrt(1 + np.vecdot(w, (u - mean[..., None]) ** 2) / t.sd**2)
        start = mean - t.mean - (shift - t.mean) * widening
        lo, hi = u.min(-1) - shift - t.step, u.max(-1) - shift + t.step
        return np.exp(solve(excess, lo, hi, start=start, tolerance=2e-4 * t.sd) / 2)

    def correlation(self) -> np.ndarray:
        """Of mu and the r, with NaN where a variance does not exist."""
        b = np.hstack(list(self._rates()))
        if not self.has_sd:
            matrix = np.full((b.shape[1] + 1,) * 2, np.nan)
            matrix[0, 0] = 1.0 if self.density.moments == 2 else np.nan
            return matrix
        mean, sd = self._moments(b)
        centre, width = self.panels.moments
        mu = (self.panels.x[self.nodes] - centre) / width
        expected = np.column_stack([mu, (np.sqrt(b) * mean_factor(self.a) - mean) / sd])
        matrix = expected.T @ (self.weights[2][:, None] * expected)
        np.fill_diagonal(matrix, 1.0)
        return (matrix + matrix.T) / 2
