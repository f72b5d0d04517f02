"""What a model declares about itself. No other code asks for a model's name.

Every default is the safe one. A model that declares nothing is sampled by NUTS alone, and the likelihood of each result
is given all of the model's variables.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from sceptical_cli import bundled
from sceptical_cli.engines.distribution import Nuisance
from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.exact.panels import Panels
from sceptical_cli.engines.pointwise.terms import OwnFactors
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

IGNORES_DOF = "This model ignores the stated degrees of freedom; --model dark uses them."
Factors = Literal["each", "own", "common"] | None


def ignores_dof(problem: Problem, prior: Prior) -> list[str]:
    return [] if problem.dof is None else [IGNORES_DOF]


@dataclass(frozen=True)
class Family:
    name: str  # of its file in models/, or the path of the user's
    title: str  # begins the sentence that quotes it; {prior} stands for delta and lambda

    # Its variables `omega` = 1 / `r`², with the run's gamma prior. "own": one for each result's own error. "each":
    # those and `omega_shared`, for each block of shared errors. "common": one for all errors.
    factors: Factors = None
    only_factors: bool = False  # it has no other variables but mu, so that the Gibbs engine can run it
    uses_prior: bool | None = None  # None: only its PyMC graph can tell
    unlisted: tuple[str, ...] = ()  # variables that serve only the sampler, and stand in no table

    # For the exact engine.
    density: Callable[[Problem, Prior], Density] | None = None
    exact_if_correlated: bool = True
    nuisance: Callable[[Panels, Any], Nuisance] | None = None  # its other variables, from that density
    without_each: Callable[[Panels, Any], list[tuple[float, float] | None]] | None = None  # a short cut for `check`

    # Quantiles of a new result's true value, where that is not mu; from the `nuisance` or the draws.
    prediction: Callable[[Any, Any], Any] | None = None

    # For the pointwise likelihood: the prior of a factor that belongs to one result alone, to integrate it out.
    own_factors: Callable[[Problem, Prior], OwnFactors | None] | None = None

    grows_with_scatter: bool = True  # if not, a run looks out for results that disagree as a group
    cautions: Callable[[Problem, Prior], list[str]] = ignores_dof  # on what it makes of these results
    legend: Callable[[Problem], list[str]] | None = None  # what its variables stand for
    built_in: bool = True

    @property
    def file(self) -> Path:
        return bundled.folder("models") / f"{self.name}.py" if self.built_in else Path(self.name)

    @property
    def scales_blocks(self) -> bool:
        """Whether each block of shared errors gets a factor, as it may in a model file."""
        return self.factors == "each" or not self.built_in

    def is_exact_for(self, problem: Problem) -> bool:
        if self.density is None or problem.doubted:
            return False
        return self.exact_if_correlated or problem.correlation is None

    def suits_gibbs(self, problem: Problem) -> bool:
        return self.only_factors and not problem.asymmetric and bool(self.factors or problem.doubted)
