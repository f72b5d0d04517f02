"""What a combination of logarithms says of the ratio itself. Quantiles carry over, where means would not."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

from sceptical_cli.numerics.precise import WIDE, Precise, as_decimal, context, difference

LARGEST_LOG = 700  # of a ratio that a float can hold


def exp_of(log: float | Decimal, width: float | Decimal = 1.0) -> float:
    """With 12 digits below the width of the logarithm, as every position has.

    >>> exp_of(Decimal("1e-17"), 1e-18).decimal, exp_of(800.0)
    (Decimal('1.000000000000000010000000000000'), inf)
    """
    if abs(float(log)) > LARGEST_LOG:
        return math.inf if log > 0 else 0.0
    digits = 13 - min(as_decimal(width).adjusted(), 0)
    return Precise(context(digits).exp(as_decimal(log)))


@dataclass(frozen=True)
class Ratio:
    median: float
    interval: tuple[float, float]  # with equal tails
    level: float
    upper_limit: float | None = None  # one-sided, where there is a lower bound
    lower_limit: float | None = None

    @classmethod
    def of_average(cls, mean: float, plus: float, minus: float, level: float) -> Ratio:
        """For a formula that gives a value and its uncertainty, the logarithm is taken as Gaussian."""
        z, centre, width = NormalDist().inv_cdf((1 + level) / 2), as_decimal(mean), min(plus, minus)
        low, high = (exp_of(WIDE.add(centre, as_decimal(step)), width) for step in (-z * minus, z * plus))
        return cls(exp_of(mean, width), (low, high), level)

    @classmethod
    def of_logs(cls, median: float, interval: tuple[float, float], level: float) -> Ratio:
        width = difference(interval[1], interval[0]) / 4
        return cls(exp_of(median, width), (exp_of(interval[0], width), exp_of(interval[1], width)), level)
