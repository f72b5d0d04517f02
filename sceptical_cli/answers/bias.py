"""The posterior that allows for a bias shared by all results."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.engines.convolution import Student, convolve
from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.errors import UserError
from sceptical_cli.numerics.roots import solve
from sceptical_cli.question.problem import MAX_RANGE, Problem

_REACHED = 0.25  # the probability of mu that a result must reach
_FADE = 0.1  # the range of probability above that in which its error starts to grow
_RIVALS = 8  # how many of the least errors it may grow towards


def credible_errors(mu: Distribution, d: np.ndarray, s: np.ndarray) -> np.ndarray:
    """Each stated uncertainty or, if more, the distance from its result within which mu lies with probability 25%.

    A precise result far from the answer has shown that it is not that precise. All is in the scaled units of `mu`.

    A precise outlier can have a mode of its own. While that mode holds over 25%, the outlier keeps its small error;
    just under 25%, the distance suddenly spans the gap to the other results. To avoid that jump, its error grows
    evenly to theirs as the mode falls from 35% to 25%.
    """

    def excess(centres: np.ndarray, reach: np.ndarray) -> np.ndarray:
        return mu.cdf(centres + reach) - mu.cdf(centres - reach) - _REACHED

    errors, short = s.copy(), excess(d, s) < 0
    if short.any():
        centres, quartiles = d[short], mu.quantile(np.array([0.25, 0.75]))
        most = np.abs(centres[:, None] - quartiles).max(1)
        errors[short] = solve(lambda t: (excess(centres, t), None), s[short], most, tolerance=1e-9 * s[short])
    rivals = np.sort(errors)[:_RIVALS, None]
    shares = np.clip(1 - excess(d, rivals) / _FADE, 0, 1)
    return np.maximum(errors, (rivals * shares).max(0, initial=0))


def credible_errors_of_draws(draws: np.ndarray, weights: np.ndarray, d: float, s: float) -> float:
    """The same for one result, from draws whose weights add up to 1."""
    distances = np.abs(draws - d)
    if weights @ (distances < s) >= _REACHED:
        return s
    return float(np.quantile(distances, _REACHED, weights=weights, method="inverted_cdf"))


def default_scale(free: Posterior) -> float:
    """The least credible error, in the user's units. `free` knows no bounds and no prior of mu."""
    return free.frame.width(float(credible_errors(free.scaled, free.problem.d, free.problem.s).min()))


@dataclass(frozen=True, eq=False, repr=False)
class WithBias(Posterior):
    """Its `interval` is the safe range. The tails are heavy: `mean` and `sd` are None."""

    scale: float

    @classmethod
    def of(cls, free: Posterior, scale: Decimal | float | None = None, problem: Problem | None = None) -> WithBias:
        """`free` knows no bounds and no prior of mu; `problem` adds them.

        The scale is in the user's units.
        """
        frame = free.frame
        scaled = float(default_scale(free) if scale is None else scale) / float(frame.scale)
        if not 1 / MAX_RANGE < scaled < MAX_RANGE:
            raise UserError(
                f"--bias is {scale}, and the least uncertainty {frame.scale}: that is more than the arithmetic can "
                "span. Check the exponent and the unit; --bias 0 leaves the bias out."
            )
        problem = problem or free.problem
        return cls(convolve(free.scaled, problem, Student(scaled)), problem, free.level, frame.width(scaled))

    @property
    def u(self) -> float:
        """Half the central 68.27% interval."""
        return self.width

    @property
    def lower(self) -> float:
        return self.interval[0]

    @property
    def upper(self) -> float:
        return self.interval[1]

    def __repr__(self) -> str:
        return f"WithBias(scale={self.scale}, median={self.median}, u={self.u})"
