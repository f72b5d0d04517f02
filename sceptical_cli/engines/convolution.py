"""Allow for an error that all results share: a bias, or an external error.

The results scatter about mu + b. They cannot show b, so the posterior of mu is the model's own, f, convolved with the
density k of b:

    g(x) = ∫ f(x + y) k(y) dy.

Bounds and a prior of mu say where the true value lies, so they apply to g, and f must be free of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.exact.density import BLOCK, Density
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.exact.panels import NODES, TO_SERIES, WEIGHTS, Panels, integrate
from sceptical_cli.engines.gibbs import mixture
from sceptical_cli.numerics.roots import solve
from sceptical_cli.question.problem import Problem

_STEP = 3.0  # a stretch of a kernel's own variable u that one Gauss-Legendre rule integrates well
_NEGLIGIBLE = 1e-8
_TAIL = 1e-3  # quantiles farther out than twice this take the whole integral
_KERNELS, _NEIGHBOURS = 1000, 5  # Gaussians that stand in for draws, and how many of them one reaches over


class Student:
    """The bias: scale × Student's t of 2 degrees of freedom, k(y) = scale² / (2 scale² + y²)^(3/2)."""

    power = 3.0  # k falls as |y|^(-power)

    def __init__(self, scale: float) -> None:
        self.scale = scale
        self.core = math.sqrt(2) * scale  # k has its poles this far from the real axis

    def density(self, y: np.ndarray) -> np.ndarray:
        square = self.core**2 + y * y
        return self.scale**2 / square / np.sqrt(square)

    def beyond(self, y: np.ndarray) -> np.ndarray:
        """P(b > y)"""
        return (1 - y / np.hypot(y, self.core)) / 2

    def smooth_over(self, gap: np.ndarray) -> np.ndarray:
        """The length over which k is smooth, this far from its peak."""
        return np.hypot(gap, self.core)

    def to_u(self, y: np.ndarray) -> np.ndarray:
        """A variable in which k is smooth: y = √2 scale sinh(u)."""
        return np.arcsinh(y / self.core)

    def at_u(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """y, and dy / du."""
        y = self.core * np.sinh(u)
        return y, np.sqrt(self.core**2 + y * y)


class Gaussian:
    """An external error. Its methods are those of `Student`."""

    power = math.inf

    def __init__(self, scale: float) -> None:
        self.scale = self.core = scale

    def density(self, y: np.ndarray) -> np.ndarray:
        return np.exp(-(np.clip(y / self.scale, -40, 40) ** 2) / 2) / (math.sqrt(2 * math.pi) * self.scale)

    def smooth_over(self, gap: np.ndarray) -> np.ndarray:
        return np.where(np.abs(gap) < 12 * self.scale, self.scale, np.inf)

    def to_u(self, y: np.ndarray) -> np.ndarray:
        return np.clip(y / self.scale, -12, 12)

    def at_u(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.scale * u, np.full(u.shape, self.scale)


def convolve(free: Distribution, problem: Problem, kernel: Student | Gaussian) -> ExactDistribution:
    """The distribution of mu with that error. With the bias, quote its quantiles: its `mean` and `sd` are None.

    `free` is the posterior without bounds or a prior of mu; `problem` holds those, and gives the frame of the answer.
    The two frames may differ in origin. They have one unit, which is that of the kernel too.
    """
    smooth = free if isinstance(free, ExactDistribution) else smoothed(free, problem)
    make = partial(Convolved, free=smooth, kernel=kernel)
    if isinstance(kernel, Student) and not (problem.bounds or problem.mu_prior):
        return _Unconstrained(make, problem, smooth, kernel)
    return ExactDistribution(make, problem)


class _Unconstrained(ExactDistribution):
    """With the bias alone, the usual quantiles follow from G(x) = ∫ f(x + y) P(b > y) dy.

    That is ten times quicker than integrating g, which is put off until something else needs it.
    """

    density: Convolved

    def __init__(
        self, make_density: Callable[[Problem], Convolved], problem: Problem, free: ExactDistribution, bias: Student
    ) -> None:
        self.make_density, self.problem, self.density = make_density, problem, make_density(problem)
        self.free, self.bias, self.resolution, self._quantiles = free, bias, self.density.resolution, {}
        self.centre, self.width = free.centre + self.density.shift, math.hypot(free.width, bias.scale)
        self.mean = self.sd = None

    @cached_property
    def panels(self) -> Panels:  # type: ignore[override]
        return integrate(self.density)

    def quantile(self, p: np.ndarray) -> np.ndarray:
        if np.abs(p - 0.5).max() > 0.5 - 2 * _TAIL or self.free.panels.mass_beyond.sum() > _NEGLIGIBLE:
            return super().quantile(p)
        least, most, middle, *own = self.free.quantile(np.array([_TAIL, 1 - _TAIL, 0.5, *p])) + self.density.shift
        of_bias = self.bias.core * (2 * p - 1) / np.sqrt(4 * p * (1 - p))
        start = middle + np.sign(p - 0.5) * np.hypot(np.array(own) - middle, of_bias)
        reach, slopes = self.bias.scale / math.sqrt(_TAIL), []

        def excess(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            below, slope = self.density.integrals(x, 0 * x, self.bias.beyond, self.bias.density)
            slopes.append(slope)
            return below - p, slope

        tolerance = 1e-6 * self.bias.scale  # of the last Newton step; the error that it leaves is about its square
        x = solve(excess, np.full(p.shape, least - reach), most + reach, start=start, tolerance=tolerance)
        # Between far modes G is so flat that its small errors would move x.
        return x if (slopes[-1] * self.width).min() > _TAIL else super().quantile(p)


def smoothed(draws: Distribution, problem: Problem) -> ExactDistribution:
    """Draws as a sum of Gaussians, which are narrow enough to leave the quantiles where they are."""
    centres = draws.quantile((np.arange(_KERNELS) + 0.5) / _KERNELS)
    gaps = centres[_NEIGHBOURS:] - centres[:-_NEIGHBOURS]
    widths = np.minimum(np.pad(gaps, (0, _NEIGHBOURS), "edge"), np.pad(gaps, (_NEIGHBOURS, 0), "edge"))
    widths = np.maximum(widths, 1e-6 * draws.width)
    moments = (draws.mean is not None) + (draws.sd is not None)
    return mixture.distribution(np.full(_KERNELS, 1 / _KERNELS), centres, widths, problem.unconstrained, moments)


def _clenshaw(x: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Each row's Chebyshev series at that row's points. Importing numpy.polynomial would cost more than the sum."""
    twice, last, before = 2 * x, np.zeros(x.shape), np.zeros(x.shape)
    for coefficient in series.T[:0:-1, :, None]:
        last, before = coefficient + twice * last - before, last
    return series[:, :1] + x * last - before


class Convolved(Density):
    """g, summed over the panels on which f was integrated. On each, f is the polynomial through its nodes."""

    def __init__(self, problem: Problem, free: ExactDistribution, kernel: Student | Gaussian) -> None:
        super().__init__(problem)
        self.free, self.kernel, self.core = free, kernel, kernel.core
        self.shift = problem.frame.to_scaled(free.problem.frame.origin)
        self.rows = replace(free.density.rows, d=free.density.rows.d + self.shift)
        self.kinks = np.empty(0)
        self.power = min(kernel.power, free.density.power)
        self.reach = max(free.density.reach, kernel.scale / self.rows.s.max())
        self.resolution, self.ripple = free.resolution, max(free.density.ripple, 1e-8)

        panels = free.panels
        if isinstance(kernel, Student):
            self.moments, kept = 0, self._felt(panels)
        else:
            self.moments, kept = 2 if problem.confined else free.density.moments, np.ones(len(panels.lo), bool)
        f, self.offsets = np.exp(panels.log_f[kept] - panels.log_mass), panels.offsets[kept]
        self.lo, self.hi = panels.lo[kept] + self.shift, panels.hi[kept] + self.shift
        self.widths = (panels.hi - panels.lo)[kept]
        self.series, self.masses = f @ TO_SERIES, f * self.widths[:, None] * WEIGHTS

    def _felt(self, panels: Panels) -> np.ndarray:
        """Which panels matter. The others, even where they lie, add next to nothing to what the heaviest one gives."""
        masses = np.exp(panels.log_f - panels.log_mass) @ WEIGHTS * (panels.hi - panels.lo)
        top = masses.argmax()
        distances = np.maximum(panels.hi - panels.lo[top], panels.hi[top] - panels.lo)
        return masses > _NEGLIGIBLE * masses[top] * (self.core / np.hypot(self.core, distances)) ** 3

    def integrals(
        self, anchor: np.ndarray, offset: np.ndarray, *weights: Callable[[np.ndarray], np.ndarray]
    ) -> list[np.ndarray]:
        """∫ f(x + y) w(y) dy at x = anchor + offset, for each weight w, which must be as smooth as the kernel.

        A panel's own nodes serve where the kernel is smooth across it.
        """
        start = (self.lo - anchor[:, None]) - offset[:, None]  # y at the left edge, for each point and panel
        end = (self.hi - anchor[:, None]) - offset[:, None]
        near = self.widths > 3 * self.kernel.smooth_over(np.clip(0.0, start, end))
        points, panels = near.nonzero()
        owner, y, masses = self._across_peak(start[near], end[near], panels)
        return [
            np.vecdot(w(start[..., None] + self.offsets), self.masses).sum(1, where=~near)
            + np.bincount(points[owner], np.vecdot(w(y), masses), len(anchor))
            for w in weights
        ]

    def _across_peak(
        self, start: np.ndarray, end: np.ndarray, panel: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For panels in which k has a sharp peak: steps in the kernel's own variable, with their y and their f dy."""
        first, last = self.kernel.to_u(start), self.kernel.to_u(end)
        counts = np.maximum(np.ceil((last - first) / _STEP).astype(int), 1)
        owner = np.repeat(np.arange(len(counts)), counts)  # of each step
        place = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        step = ((last - first) / counts)[owner, None]
        y, slope = self.kernel.at_u(first[owner, None] + step * (place[:, None] + NODES))
        across = (y - start[owner, None]) / self.widths[panel[owner], None]
        f = _clenshaw(2 * across - 1, self.series[panel[owner]])
        return owner, y, np.maximum(f, 0) * slope * step * WEIGHTS

    def _at(self, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        [g] = self.integrals(anchor, offset, self.kernel.density)
        beyond = ((self.lo[0] - anchor) > offset) | ((self.hi[-1] - anchor) < offset)
        if self.power < self.kernel.power and beyond.any():  # the tails of f are heavier than those of k
            g[beyond] += self.free.pdf((anchor - self.shift + offset)[beyond])
        return g

    def log_f(self, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        anchor, offset = np.broadcast_arrays(anchor, offset)
        a, b, size = anchor.ravel(), offset.ravel(), max(BLOCK // self.masses.size, 1)
        g = np.empty(a.size)
        for k in range(0, a.size, size):
            g[k : k + size] = self._at(a[k : k + size], b[k : k + size])
        mean, sd = self.problem.mu_prior or (0.0, np.inf)
        return np.log(g.reshape(anchor.shape) + 1e-300) - ((anchor - mean + offset) / sd) ** 2 / 2

    def _gaps(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        return np.clip(0.0, self.lo - hi[:, None], self.hi - lo[:, None])

    def log_bound(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        bound = self.kernel.density(self._gaps(lo, hi)) @ self.masses.sum(1)
        mean, sd = self.problem.mu_prior or (0.0, np.inf)
        return np.log(bound + 1e-300) - (np.clip(0.0, lo - mean, hi - mean) / sd) ** 2 / 2

    def detail(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        return np.maximum(np.abs(self._gaps(lo, hi)), np.maximum(self.core, self.widths / 3)).min(1)
