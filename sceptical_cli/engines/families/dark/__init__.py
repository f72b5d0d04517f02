"""The model with a dark uncertainty tau, models/dark.py.

`density` is that of mu, from the `likelihoods` at the nodes of `grids`. `spreads` has tau and the sigma_i, and
`equivalence` the degrees of equivalence. `prior` holds what the PyMC model must share with them.
"""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.families.dark import prior
from sceptical_cli.engines.families.dark.density import Dark
from sceptical_cli.engines.families.dark.grids import SigmaGrid
from sceptical_cli.engines.families.dark.spreads import Spreads
from sceptical_cli.engines.family import Family
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


class SigmaFactors:
    """r_i = sigma_i / s_i, as the stated degrees of freedom and the prior of sigma_i give it."""

    words = "sigma integrated out, given its stated uncertainty"
    student: tuple[float, float] | None = None

    def __init__(self, grid: SigmaGrid) -> None:
        self.grid = grid

    def nodes(self, i: int, reach: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        count = self.grid.counts[i]
        return self.grid.r2[:count, i], self.grid.log_weight[:count, i]

    def draw(self, i: int, count: int, rng: np.random.Generator) -> np.ndarray:
        r2, log_weights = self.nodes(i)
        return rng.choice(r2, count, p=np.exp(log_weights))


def _own_factors(problem: Problem, _: Prior) -> SigmaFactors | None:
    dof = prior.usable_dof(problem)
    return None if dof is None else SigmaFactors(SigmaGrid(problem, dof, prior.prior_scales(problem)))


FAMILY = Family(
    "dark",
    "The combination with a dark uncertainty (the hierarchical model of the NIST Consensus Builder)",
    uses_prior=False,
    density=Dark,
    nuisance=Spreads,
    own_factors=_own_factors,
    unlisted=("sigma_step",),
    cautions=prior.cautions,
    legend=prior.legend,
)
