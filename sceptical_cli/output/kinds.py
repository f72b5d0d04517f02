"""Each kind of answer, with the modules that show and write it, and the files that it may write.

Kinds go by the name of their class, so that one command loads none of the others' jobs and views.
"""

from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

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
Contents = dict[str, str | bytes]  # by the name of the file
Parts = dict[str, Any]  # of the files, made ahead: each plot in each format, and the report's cross checks


class Kind(NamedTuple):
    command: str
    view_name: str  # of its module in views/
    main: str  # the JSON file
    others: tuple[str, ...]  # the first is its main table
    plots: tuple[str, ...]  # without the suffix
    files_name: str = "plain"  # of its module in files/

    @property
    def view(self) -> ModuleType:
        return importlib.import_module(f"sceptical_cli.output.views.{self.view_name}")

    @property
    def files(self) -> ModuleType:
        """Its `contents` gives every file but the JSON. If NUTS may run, it has `before_the_draws` too."""
        return importlib.import_module(f"sceptical_cli.output.files.{self.files_name}")

    @property
    def has_report(self) -> bool:
        return self.files_name != "plain"

    def names_in(self, *plot_formats: str) -> list[str]:
        return [*self.others, *(f"{name}.{suffix}" for name in self.plots for suffix in plot_formats), self.main]


_TABLES = ("summary.csv", "density.csv", "correlation.csv", "arviz_summary.csv", "sources.csv")
_PLOTS = ("forest", "posterior", "rescaling", "correlation", "trace", "sources", "tension")
_COMBINATION = Kind("combine", "combination", "result.json", (*_TABLES, "posterior.nc", "report.html"), _PLOTS)
_COMPARISON = Kind(
    "compare", "comparison", "compare.json", ("compare.csv",), ("compare", "ideogram", "compare_sources")
)
_KINDS = {
    "Result": _COMBINATION._replace(files_name="combination"),
    "Groups": _COMBINATION._replace(view_name="groups"),
    "Comparison": _COMPARISON,
    "Comparisons": _COMPARISON._replace(view_name="compared_groups"),
    "Sensitivity": Kind(
        "check",
        "sensitivity",
        "check.json",
        ("check.csv",),
        ("leave_one_out", "prior_sensitivity", "correlation_scan", "check_sources"),
    ),
    "Equivalence": Kind("equivalence", "equivalence", "equivalence.json", ("equivalence.csv",), ("equivalence",)),
    "Joint": Kind(
        "joint",
        "joint",
        "joint.json",
        ("joint.csv", "covariance.csv", "posterior.nc", "report.html"),
        ("forest", "regions", "corner", "quantities", "pulls", "joint_trace"),
        files_name="joint",
    ),
    "Prior": Kind("prior", "prior", "prior.json", ("prior.csv",), ("prior",)),
}


def kind_of(answer_class: type) -> Kind:
    return _KINDS[answer_class.__name__]


def style_of(answer: Answer | Combinations, digits: int | str) -> Style:
    settings = getattr(answer, "settings", None)  # a prior has none
    return Style(digits, settings and settings.expand)


def viewable(answer: Answer | Combinations, style: Style, *, json: bool = False) -> Answer:
    return groups.gathered(answer, style, json=json) if isinstance(answer, Combinations) else answer
