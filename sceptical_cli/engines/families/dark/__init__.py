"""The model with a dark uncertainty tau, models/dark.py.

`density` is that of mu, from the `likelihoods` at the nodes of `grids`. `spreads` has tau and the sigma_i,
`prediction` a new result's true value, and `equivalence` the degrees of equivalence. `prior` holds what the PyMC model
must share with them.
"""

from __future__ import annotations

from sceptical_cli.engines.families.dark import prediction, prior
from sceptical_cli.engines.families.dark.density import Dark
from sceptical_cli.engines.families.dark.grids import SigmaGrid
from sceptical_cli.engines.families.dark.spreads import Spreads
from sceptical_cli.engines.family import Family
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


def _own_factors(problem: Problem, _: Prior) -> SigmaGrid | None:
    dof = prior.usable_dof(problem)
    return None if dof is None else SigmaGrid(problem, dof, prior.prior_scales(problem))


FAMILY = Family(
    "dark",
    "The combination with a dark uncertainty (the hierarchical model of the NIST Consensus Builder)",
    uses_prior=False,
    density=Dark,
    nuisance=Spreads,
    prediction=prediction.quantiles,
    own_factors=_own_factors,
    unlisted=("sigma_step",),
    cautions=prior.cautions,
    legend=prior.legend,
)
