"""The posterior that allows for a bias shared by all results."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.engines.bias import convolve
from sceptical_cli.errors import UserError
from sceptical_cli.question.problem import MAX_RANGE, Problem


@dataclass(frozen=True, eq=False, repr=False)
class WithBias(Posterior):
    """Quote `median` ± `u`, and `interval`. The tails are heavy: `mean` and `sd` are None."""

    scale: float

    @classmethod
    def of(cls, free: Posterior, scale: Decimal | float | None = None, problem: Problem | None = None) -> WithBias:
        """`free` knows no bounds and no prior of mu; `problem` adds them.

        The scale is in the user's units. By default it is the least stated uncertainty.
        """
        frame = free.frame
        scaled = float(free.problem.s.min()) if scale is None else float(scale) / float(frame.scale)
        if not 1 / MAX_RANGE < scaled < MAX_RANGE:
            raise UserError(
                f"--bias is {scale}, and the least uncertainty {frame.scale}: that is more than the arithmetic can "
                "span. Check the exponent and the unit; --bias 0 leaves the bias out."
            )
        problem = problem or free.problem
        return cls(convolve(free.scaled, problem, scaled), problem, free.level, frame.width(scaled))

    @property
    def u(self) -> float:
        """Half the central 68.27% interval."""
        return self.width

    def __repr__(self) -> str:
        return f"WithBias(scale={self.scale}, median={self.median}, u={self.u})"
