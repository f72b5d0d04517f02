"""Combine measurements that disagree. docs/python.md describes these names, which are imported on first use."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from sceptical_cli.answers.shown import Shown as _Shown
from sceptical_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from sceptical_cli.answers.joint import Joint as Joint
    from sceptical_cli.answers.result import Result as Result
    from sceptical_cli.api import check as check
    from sceptical_cli.api import combine as combine
    from sceptical_cli.api import combine_groups as combine_groups
    from sceptical_cli.api import compare as compare
    from sceptical_cli.api import equivalence as equivalence
    from sceptical_cli.api import joint as joint
    from sceptical_cli.errors import FontWarning as FontWarning
    from sceptical_cli.errors import SamplerWarning as SamplerWarning
    from sceptical_cli.errors import UserError as UserError
    from sceptical_cli.jobs.comparison import Comparison as Comparison
    from sceptical_cli.jobs.equivalence import Equivalence as Equivalence
    from sceptical_cli.jobs.sensitivity import Sensitivity as Sensitivity
    from sceptical_cli.output.files import save as save
    from sceptical_cli.output.formats import render as render
    from sceptical_cli.question.measurements import Measurements as Measurements
    from sceptical_cli.question.prior import Prior as Prior
    from sceptical_cli.reading.pdg_listings import pdg as pdg

_MODULES = {
    "api": ("check", "combine", "combine_groups", "compare", "equivalence", "joint"),
    "errors": ("FontWarning", "SamplerWarning", "UserError"),
    "jobs.comparison": ("Comparison",),
    "jobs.equivalence": ("Equivalence",),
    "jobs.sensitivity": ("Sensitivity",),
    "question.measurements": ("Measurements",),
    "output.files": ("save",),
    "output.formats": ("render",),
    "reading.pdg_listings": ("pdg",),
    "question.prior": ("Prior",),
    "answers.joint": ("Joint",),
    "answers.result": ("Result",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = list(_HOMES)
_Shown.presenter = staticmethod(lambda: importlib.import_module(".output.notebook", __name__))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
