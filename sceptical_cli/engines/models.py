"""What each model has and needs. No other code asks for a model's name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from sceptical_cli import bundled
from sceptical_cli.engines.distribution import Nuisance
from sceptical_cli.engines.exact.dark import Dark
from sceptical_cli.engines.exact.dark_spreads import Spreads
from sceptical_cli.engines.exact.densities import Common, Density, Sceptical, Weighted
from sceptical_cli.engines.exact.panels import Panels
from sceptical_cli.engines.exact.rescaling import Rescalings
from sceptical_cli.methods import dark_prior
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

IGNORES_DOF = "This model ignores the stated degrees of freedom; --model dark uses them."


def _ignores_dof(problem: Problem) -> list[str]:
    return [] if problem.dof is None else [IGNORES_DOF]


def _may_ignore_dof(problem: Problem) -> list[str]:
    if problem.dof is None:
        return []
    return ["A model file ignores the stated degrees of freedom unless it reads data.dof, which correlations rule out."]


@dataclass(frozen=True)
class Model:
    name: str  # of its file in models/, or the path of the user's
    title: str  # begins the sentence that quotes it; {prior} stands for delta and lambda
    density: Callable[[Problem, Prior], Density] | None = None  # of mu, for the exact engine
    nuisance: Callable[[Panels, Any], Nuisance] | None = None  # its other variables, from that density
    r: Literal["each", "common"] | None = None  # each result's r leaves correlated results no exact form
    uses_prior: bool | None = False  # None: only its PyMC graph can tell
    jump: Literal["omega", "fitted"] = "omega"  # how the other variables follow a jump in mu
    grows_with_scatter: bool = False  # if not, a run looks out for results that disagree as a group
    cautions: Callable[[Problem], list[str]] = _ignores_dof  # on what it makes of these results
    legend: Callable[[Problem], list[str]] | None = None  # what its variables stand for
    built_in: bool = True

    @property
    def file(self) -> Path:
        return bundled.folder("models") / f"{self.name}.py" if self.built_in else Path(self.name)

    def is_exact_for(self, problem: Problem) -> bool:
        return self.density is not None and not problem.doubted and (self.r != "each" or problem.correlation is None)


_SCEPTICAL = "The sceptical combination (G. D'Agostini, arXiv:2001.03466; {prior})"
_COMMON = "The combination, with one common rescaling of the uncertainties ({prior}),"
_DARK = "The combination with a dark uncertainty (the hierarchical model of the NIST Consensus Builder)"
BUILT_IN = (
    Model("sceptical", _SCEPTICAL, Sceptical, Rescalings, r="each", uses_prior=True),
    Model("weighted", "The weighted average", Weighted),
    Model("common", _COMMON, Common, Rescalings, r="common", uses_prior=True, grows_with_scatter=True),
    Model(
        "dark",
        _DARK,
        Dark,
        Spreads,
        jump="fitted",
        grows_with_scatter=True,
        cautions=dark_prior.cautions,
        legend=dark_prior.legend,
    ),
)


def model_named(name: str) -> Model:
    """A built-in model, or else the user's file, of which nothing is assumed."""
    for model in BUILT_IN:
        if model.name == name:
            return model
    title = f"The combination, with the model {Path(name).name},"
    return Model(
        name, title, uses_prior=None, jump="fitted", grows_with_scatter=True, cautions=_may_ignore_dof, built_in=False
    )
