"""The distribution of mu that the panels describe: moments, probabilities and quantiles, with their errors."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from sceptical_cli.engines.exact import shape
from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.exact.panels import NODES, ORDER, TO_SERIES, WEIGHTS, chebyshev, integrate
from sceptical_cli.errors import UserError
from sceptical_cli.numerics.roots import solve
from sceptical_cli.question.problem import Problem

_EPSILON = float(np.finfo(float).eps)


def _to_integral() -> np.ndarray:
    """Values at the nodes @ this = the Chebyshev series of their integral from the panel's left edge."""
    u = (1 - np.cos(np.linspace(0, math.pi, ORDER + 1))) / 2
    integrals = u[:, None] * np.einsum("j,ijk->ik", WEIGHTS, chebyshev(u[:, None] * NODES))
    return TO_SERIES @ np.linalg.solve(chebyshev(u, ORDER + 1), integrals).T


_TO_INTEGRAL = _to_integral()


class ExactDistribution:
    def __init__(self, make_density: Callable[[Problem], Density], problem: Problem) -> None:
        self.make_density, self.problem = make_density, problem
        self.density = make_density(problem)
        self.panels = integrate(self.density)
        self.centre, self.width = self.panels.moments
        self.mean = self.centre if self.density.moments >= 1 else None
        self.sd = self.width if self.density.moments == 2 else None
        self.resolution = self.density.resolution
        self._quantiles: dict[float, np.ndarray] = {}

    @property
    def middle(self) -> float:
        """The mean, or the median where there is none."""
        return float(self.quantile(np.array([0.5]))[0]) if self.mean is None else self.mean

    @property
    def rounding(self) -> float:
        """The spacing of floats at the centre, in units of the width."""
        return _EPSILON * max(abs(self.centre), self.density.summands) / self.width

    @cached_property
    def error(self) -> float:
        """The estimated error of the mean and the sd, in units of the sd."""
        return float(np.exp(np.minimum(self.panels.log_harm, 0)).sum()) + self.rounding

    @cached_property
    def _series(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mass left of each edge, and each panel's series for the mass and its slope in the panel's own u."""
        panels = self.panels
        f = np.exp(panels.log_f - panels.log_mass + np.log(panels.hi - panels.lo)[:, None])
        left = np.cumsum(np.append(panels.mass_beyond[0], f @ WEIGHTS))
        return left, f @ _TO_INTEGRAL, f @ TO_SERIES

    def cdf(self, x: np.ndarray) -> np.ndarray:
        left, integral, _ = self._series
        lo, hi = self.panels.lo, self.panels.hi
        k = np.minimum(hi.searchsorted(x), len(hi) - 1)
        mass = left[k] + np.vecdot(chebyshev((x - lo[k]) / (hi[k] - lo[k]), ORDER + 1), integral[k])
        return np.minimum(np.maximum(mass, 0.0), 1.0)

    def pdf(self, x: np.ndarray) -> np.ndarray:
        inside = np.clip(x, self.problem.lower, self.problem.upper)
        return np.exp(self.density.log_f(inside, np.zeros(())) - self.panels.log_mass) * (x == inside)

    def probability(self, lower: float, upper: float) -> float:
        """An integral of its own, so that a tail of 1e-30 has as many right digits as one of 0.3."""
        lower, upper = max(lower, self.problem.lower, -1e100), min(upper, self.problem.upper, 1e100)
        if lower >= upper:
            return 0.0
        bounds = {"lower": lower if lower > -1e100 else -math.inf, "upper": upper if upper < 1e100 else math.inf}
        part = self.make_density(replace(self.problem, **bounds))  # type: ignore[arg-type]
        log_share = integrate(part).log_mass - self.panels.log_mass + (part.log_offset - self.density.log_offset)
        return math.exp(min(log_share, 0.0))

    def quantile(self, p: np.ndarray) -> np.ndarray:
        return self.quantile_and_error(p)[0]

    def quantile_and_error(self, p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The middle and the half-width of the stretch where the cdf equals p to within its error.

        Between two far peaks of equal mass that stretch is wide, and its middle is the natural median.
        """
        if new := [x for x in p.tolist() if x not in self._quantiles]:
            panels = self.panels
            slack = min(1e-9, float(np.exp(np.minimum(panels.log_error - panels.log_mass, 0)).sum()) + 1e-13)
            self._quantiles.update(zip(new, self._invert(np.add(new, [[-slack], [slack]])).T, strict=True))
        below, above = np.array([self._quantiles[x] for x in p.tolist()]).T
        return (below + above) / 2, (above - below) / 2

    def _invert(self, p: np.ndarray) -> np.ndarray:
        left, integral, slope = self._series
        if p.min() < left[0] - 1e-9 or p.max() > left[-1] + 1e-9:
            raise UserError(
                "The posterior's tails are so heavy that its quantiles lie beyond the range of floating point. "
                "Raise --delta, or limit mu with --lower and --upper."
            )
        k = np.clip(left.searchsorted(p) - 1, 0, len(left) - 2)
        rest, integral, slope = p - left[k], integral[k], slope[k]

        def excess(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            basis = chebyshev(u, ORDER + 1)
            return np.vecdot(basis, integral) - rest, np.vecdot(basis[..., :-1], slope)

        start = rest / np.maximum(left[k + 1] - left[k], 1e-300)
        u = solve(excess, np.zeros(p.shape), np.ones(p.shape), start=start, tolerance=1e-7)
        return self.panels.lo[k] + u * (self.panels.hi[k] - self.panels.lo[k])

    def modes(self) -> list[tuple[float, float]]:
        return self._shape.modes

    def mode_count(self) -> int:
        return len(self._shape.listed)

    def shortest(self, level: float) -> list[tuple[float, float]]:
        if self._shape.flat:
            lower, upper = self.quantile(np.array([1 - level, 1 + level]) / 2)
            return [(lower, upper)]
        return self._shape.shortest(level)

    @cached_property
    def _shape(self) -> shape.Shape:
        return shape.Shape(self.panels, self.cdf)
