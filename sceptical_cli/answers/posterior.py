"""The distribution of the true value mu, in the user's units, whichever engine made it."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sceptical_cli.answers.ratio import Ratio, exp_of
from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.errors import UserError
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.numerics.precise import Frame, Precise
from sceptical_cli.numerics.summary import QUANTILES, Summary
from sceptical_cli.question.problem import Problem

ONE_SIGMA = math.erf(0.5**0.5)


class Mode(NamedTuple):
    value: float
    mass: float  # between the neighbouring minima


@dataclass(frozen=True, eq=False)
class Posterior:
    """Positions are floats whose `.decimal` keeps all digits. A moment that does not exist is None."""

    scaled: Distribution
    problem: Problem
    level: float

    @property
    def frame(self) -> Frame:
        return self.problem.frame

    def _place(self, x: float) -> Precise:
        return self.frame.position(float(x), self.scaled.width)

    @cached_property
    def mean(self) -> float | None:
        return None if self.scaled.mean is None else self._place(self.scaled.mean)

    @property
    def sd(self) -> float | None:
        return None if self.scaled.sd is None else self.frame.width(self.scaled.sd)

    @property
    def width(self) -> float:
        """The sd, or half the central 68% where there is none."""
        return self.sd or sum(self.sides) / 2

    @cached_property
    @usual_arithmetic()
    def _usual(self) -> dict[float, float]:
        """Every quantile that the outputs use, in scaled units: one search finds them all."""
        ends = [(1 + sign * level) / 2 for level in (self.level, ONE_SIGMA) for sign in (-1, 1)]
        p = [*QUANTILES, *ends, self.level, 1 - self.level]
        return dict(zip(p, self.scaled.quantile(np.array(p)).tolist(), strict=True))

    @usual_arithmetic()
    def quantile(self, p: float) -> float:
        if not 0 < p < 1:
            raise ValueError(f"p is {p}. It must lie between 0 and 1.")
        return self._place(self._usual[p] if p in self._usual else self.scaled.quantile(np.array([p]))[0])

    @cached_property
    def quantiles(self) -> dict[float, float]:
        return {p: self.quantile(p) for p in QUANTILES}

    @cached_property
    def median(self) -> float:
        return self.quantile(0.5)

    @property
    def sides(self) -> tuple[float, float]:
        """From the median up, and down, to the ends of the central 68%."""
        low, middle, high = (self._usual[p] for p in ((1 - ONE_SIGMA) / 2, 0.5, (1 + ONE_SIGMA) / 2))
        return self.frame.width(high - middle), self.frame.width(middle - low)

    @property
    def summary(self) -> Summary:
        return Summary(self.mean, self.sd, self.quantiles)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """With equal tails."""
        return self.quantile((1 - self.level) / 2), self.quantile((1 + self.level) / 2)

    @property
    def upper_limit(self) -> float | None:
        """One-sided, where mu has a lower bound."""
        return self.quantile(self.level) if math.isfinite(self.problem.lower) else None

    @property
    def lower_limit(self) -> float | None:
        """One-sided, where mu has an upper bound."""
        return self.quantile(1 - self.level) if math.isfinite(self.problem.upper) else None

    @cached_property
    def ratio(self) -> Ratio | None:
        """exp(mu), where mu is the logarithm of a ratio."""
        if not self.problem.log:
            return None
        median, low, high = (exp_of(x, self.width) for x in (self.median, *self.interval))
        limits = (None if x is None else exp_of(x, self.width) for x in (self.upper_limit, self.lower_limit))
        return Ratio(median, (low, high), self.level, *limits)

    @cached_property
    @usual_arithmetic()
    def shortest(self) -> list[tuple[float, float]]:
        """The intervals of highest density that together hold `level`."""
        return [(self._place(low), self._place(high)) for low, high in self.scaled.shortest(self.level)]

    @cached_property
    @usual_arithmetic()
    def modes(self) -> list[Mode]:
        """Largest mass first."""
        return [Mode(self._place(x), mass) for x, mass in self.scaled.modes()]

    @cached_property
    @usual_arithmetic()
    def mode_count(self) -> int:
        """Quicker than `modes`, for tables of many results."""
        return self.scaled.mode_count()

    @cached_property
    @usual_arithmetic()
    def is_separated(self) -> bool:
        """Whether modes lie so far apart that the mean may fall where there is no probability.

        That is judged by a gap in the shortest 95% region, whatever the level.
        """
        return self.mode_count > 1 and len(self.scaled.shortest(0.95)) > 1

    def above(self, x: float | Decimal) -> float:
        return self._probability(self.frame.to_scaled(_plain(x)), math.inf)

    def below(self, x: float | Decimal) -> float:
        return self._probability(-math.inf, self.frame.to_scaled(_plain(x)))

    @usual_arithmetic()
    def _probability(self, lower: float, upper: float) -> float:
        """It is 0 only where a bound on mu makes it so."""
        if upper <= self.problem.lower or lower >= self.problem.upper:
            return 0.0
        if lower <= self.problem.lower and upper >= self.problem.upper:
            return 1.0
        return max(self.scaled.probability(lower, upper), sys.float_info.min)

    def resolves(self, p: float) -> bool:
        """Whether the engine can show a probability this small."""
        return not 0 < p < self.scaled.resolution

    @property
    def resolves_level(self) -> bool:
        return self.resolves((1 - self.level) / 2)

    @usual_arithmetic()
    def pdf(self, x: ArrayLike) -> np.ndarray:
        return self.scaled.pdf(self._to_scaled(x)) / float(self.frame.scale)

    @usual_arithmetic()
    def cdf(self, x: ArrayLike) -> np.ndarray:
        return self.scaled.cdf(self._to_scaled(x))

    def _to_scaled(self, x: ArrayLike) -> np.ndarray:
        return np.vectorize(self.frame.to_scaled, otypes=[float])(np.asarray(_plain(x), object))

    @cached_property
    @usual_arithmetic()
    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Points and the density there, in scaled units, close enough for straight lines to join them."""
        x = self.scaled.quantile(np.concatenate([[1e-4, 1e-3], np.linspace(0.005, 0.995, 199), [0.999, 0.9999]]))
        reach = x[-1] - x[0]
        bounds = [bound for bound in self.problem.bounds if x[0] - reach <= bound <= x[-1] + reach]
        x = np.unique(np.concatenate([x, np.linspace(x[0], x[-1], 200), bounds]))
        f = self.scaled.pdf(x)
        coarse = np.ones(len(x) - 1, bool)
        for _ in range(40):
            k = np.flatnonzero(coarse)
            middle = (x[k] + x[k + 1]) / 2
            there = self.scaled.pdf(middle)
            bent = np.abs(there - (f[k] + f[k + 1]) / 2) * (x[k + 1] - x[k]) > 2e-6
            if not bent.any():
                break
            x, f = np.insert(x, k[bent] + 1, middle[bent]), np.insert(f, k[bent] + 1, there[bent])
            coarse[k[~bent]] = False
            coarse = np.insert(coarse, k[bent] + 1, True)
        return x, f

    def __repr__(self) -> str:
        return f"Posterior(mean={self.mean}, sd={self.sd})"


def _plain(x: Any) -> Any:
    """NumPy would drop the unit of an astropy or pint quantity."""
    for item in x if isinstance(x, list | tuple) else [x]:
        if unit := str(getattr(item, "unit", None) or getattr(item, "units", "")):
            raise UserError(f"x has a unit, {unit}. Give plain numbers, in the unit of the result.")
    return x
