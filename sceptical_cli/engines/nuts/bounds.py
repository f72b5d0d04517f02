"""The map from the sampler's free coordinate x to a mu between two bounds.

mu = x + softplus(lower - x) - softplus(x - upper). Far from the bounds mu is x, so a bound 1e16 uncertainties
away costs no digits, as it would under the usual log transform. One graph serves with and without bounds.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

NO_BOUND = 1e200


def _softplus(x: Any) -> Any:
    return np.logaddexp(0.0, x)


@dataclass(frozen=True)
class Bounds:
    """Works on numbers and arrays or, given PyTensor's softplus, on tensors."""

    lower: Any
    upper: Any
    softplus: Callable[[Any], Any] = _softplus

    def to_mu(self, x: Any) -> Any:
        return x + self.softplus(self.lower - x) - self.softplus(x - self.upper)

    def log_slope(self, x: Any) -> Any:
        """log(d mu / d x), up to a constant."""
        return -self.softplus(self.lower - x) - self.softplus(x - self.upper)

    def to_x(self, mu: Any) -> Any:
        """Not finite outside the bounds."""
        return mu + np.log(-np.expm1(self.lower - mu)) - np.log(-np.expm1(mu - self.upper))

    @classmethod
    def between(cls, lower: float, upper: float) -> Bounds:
        if lower <= -NO_BOUND and upper >= NO_BOUND:
            return cls(-NO_BOUND, NO_BOUND, lambda x: 0.0)  # the same, but quicker
        return cls(max(lower, -NO_BOUND), min(upper, NO_BOUND))
