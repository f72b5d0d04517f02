"""Each kind of answer, with the module that shows it and the files that it may write.

Kinds go by the name of their class, so that one command loads none of the others' jobs and views.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from sceptical_cli.jobs.groups import Combinations
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.views import groups

if TYPE_CHECKING:
    from sceptical_cli.answers.joint import Joint
    from sceptical_cli.answers.result import Result
    from sceptical_cli.jobs.comparison import Comparison, Comparisons
    from sceptical_cli.jobs.equivalence import Equivalence
    from sceptical_cli.jobs.sensitivity import Sensitivity
    from sceptical_cli.question.prior import Prior

Answer: TypeAlias = "Result | Comparison | Comparisons | Sensitivity | Equivalence | Joint | Prior | groups.Groups"


class Kind(NamedTuple):
    view_name: str  # of its module in views/
    main: str  # the JSON file
    others: tuple[str, ...]
    plots: tuple[str, ...]  # without the suffix

    @property
    def view(self) -> ModuleType:
        return importlib.import_module(f"sceptical_cli.output.views.{self.view_name}")

    def names_in(self, *plot_formats: str) -> list[str]:
        return [*self.others, *(f"{name}.{suffix}" for name in self.plots for suffix in plot_formats), self.main]


_TABLES = ("summary.csv", "density.csv", "correlation.csv", "arviz_summary.csv", "sources.csv")
_PLOTS = ("posterior", "rescaling", "correlation", "trace", "sources")
_COMBINATION = Kind("combination", "result.json", (*_TABLES, "posterior.nc", "report.html"), _PLOTS)
_COMPARISON = Kind("comparison", "compare.json", ("compare.csv",), ("compare", "ideogram", "compare_sources"))
_KINDS = {
    "Result": _COMBINATION,
    "Groups": _COMBINATION._replace(view_name="groups"),
    "Comparison": _COMPARISON,
    "Comparisons": _COMPARISON._replace(view_name="compared_groups"),
    "Sensitivity": Kind(
        "sensitivity",
        "check.json",
        ("check.csv",),
        ("leave_one_out", "prior_sensitivity", "correlation_scan", "check_sources"),
    ),
    "Equivalence": Kind("equivalence", "equivalence.json", ("equivalence.csv",), ("equivalence",)),
    "Joint": Kind(
        "joint",
        "joint.json",
        ("joint.csv", "covariance.csv", "posterior.nc", "report.html"),
        ("regions", "corner", "quantities", "pulls", "joint_trace"),
    ),
    "Prior": Kind("prior", "prior.json", ("prior.csv",), ("prior",)),
}


def kind_of(answer_class: type) -> Kind:
    return _KINDS[answer_class.__name__]


def style_of(answer: Answer | Combinations, digits: int | str) -> Style:
    settings = getattr(answer, "settings", None)  # a prior has none
    return Style(digits, settings and settings.expand)


def viewable(answer: Answer | Combinations, style: Style, *, json: bool = False) -> Answer:
    return groups.gathered(answer, style, json=json) if isinstance(answer, Combinations) else answer
