"""The modes of an integrated density, and its regions of highest density."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sceptical_cli.engines.distribution import hills
from sceptical_cli.engines.exact.panels import Panels
from sceptical_cli.numerics.roots import solve

LEAST_MODE = 1e-4  # a bump with less mass than this is not listed
_ZOOM = np.linspace(0, 1, 41)
_ZOOM_ROUNDS = 5


class Shape:
    def __init__(self, panels: Panels, cdf: Callable[[np.ndarray], np.ndarray]) -> None:
        self.panels, self.cdf = panels, cdf
        ends = np.array([panels.lo[0], panels.hi[-1]])
        first, last = self._log_f(ends)
        self.x = np.concatenate([ends[:1], panels.x, ends[1:]])
        self.log_f = np.concatenate([[first], panels.log_f.ravel(), [last]])
        self.flat = bool(np.ptp(self.log_f) < 1e-7)

        ripple = panels.density.ripple + 1e-14 * abs(self.log_f.max())
        self.peaks, self.valleys = (np.array(k, int) for k in hills(self.log_f, ripple))
        self.listed = np.flatnonzero(self._masses(self.valleys) > LEAST_MODE)

    @cached_property
    def modes(self) -> list[tuple[float, float]]:
        """Placing them costs far more than counting them, and moves the grid's points onto the peaks and valleys."""
        peaks, valleys, listed = self.peaks, self.valleys, self.listed
        self._sharpen(peaks[listed], 1)
        self._sharpen(valleys[[k for k in range(len(valleys)) if k in listed or k + 1 in listed]], -1)
        masses = self._masses(valleys)
        return sorted(((float(self.x[peaks[k]]), float(masses[k])) for k in listed), key=lambda mode: -mode[1])

    def _log_f(self, x: np.ndarray) -> np.ndarray:
        return self.panels.density.log_f(x, np.zeros(()))

    def _masses(self, valleys: np.ndarray) -> np.ndarray:
        return np.diff([0.0, *self.cdf(self.x[valleys]), 1.0]) if valleys.size else np.ones(1)

    def _sharpen(self, points: np.ndarray, sign: int) -> None:
        """Move these grid points onto the maxima (sign 1) or minima (-1) beside them. They may be kinks or ends."""
        if not points.size:
            return
        lo, hi = self.x[np.maximum(points - 1, 0)], self.x[np.minimum(points + 1, len(self.x) - 1)]
        rows = np.arange(len(points))
        for _ in range(_ZOOM_ROUNDS):
            x = lo[:, None] * (1 - _ZOOM) + hi[:, None] * _ZOOM
            log_f = self._log_f(x)
            best = (sign * log_f).argmax(1)
            lo, hi = x[rows, np.maximum(best - 1, 0)], x[rows, np.minimum(best + 1, len(_ZOOM) - 1)]
        self.x[points], self.log_f[points] = x[rows, best], log_f[rows, best]

    def _region(self, height: float) -> tuple[np.ndarray, float]:
        """The ends of the stretches where log f > height, in order, and Σ 1 / |slope of log f| over those ends."""
        inside = self.log_f > height
        k = np.flatnonzero(inside[1:] != inside[:-1])
        lo, width, rise = self.x[k], self.x[k + 1] - self.x[k], self.log_f[k + 1] - self.log_f[k]
        slope = np.abs(rise)

        def excess(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            nonlocal slope
            here, beside = self.panels.density.log_f(lo, width * np.array([u, u + 1e-5]))
            slope = np.maximum(np.abs(beside - here) / 1e-5, 1e-300)
            return (here - height) * np.sign(rise), slope

        u = solve(excess, 0 * lo, 0 * lo + 1, start=(height - self.log_f[k]) / rise, tolerance=1e-6)
        ends = np.concatenate([self.x[:1][inside[:1]], lo + width * u, self.x[-1:][inside[-1:]]])
        return ends, float(np.sum(width / slope))

    def shortest(self, level: float) -> list[tuple[float, float]]:
        _ = self.modes  # which puts the top of each on the grid
        nodes = self.panels.log_f.ravel()
        order = np.argsort(-nodes)
        guess = nodes[order[np.cumsum(self.panels.weights(0)[order])[:-1].searchsorted(level)]]

        def shortfall(height: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            ends, spread = self._region(float(height))
            mass = self.cdf(ends)
            return level - (mass[1::2] - mass[::2]).sum(), spread * np.exp(height - self.panels.log_mass)

        lowest, top = max(self.log_f.min(), guess - 1000), self.log_f.max()
        height = solve(shortfall, lowest, top, start=guess, tolerance=1e-6 * (top - guess) + 1e-13)
        ends = self._region(float(height))[0].tolist()
        return list(zip(ends[::2], ends[1::2], strict=True))
