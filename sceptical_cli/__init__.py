"""Combine measurements that disagree. docs/python.md describes these names, which are imported on first use."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

if TYPE_CHECKING:
    from .answers.result import Result as Result
    from .api import check as check
    from .api import combine as combine
    from .api import combine_groups as combine_groups
    from .api import compare as compare
    from .api import equivalence as equivalence
    from .errors import FontWarning as FontWarning
    from .errors import SamplerWarning as SamplerWarning
    from .errors import UserError as UserError
    from .jobs.comparison import Comparison as Comparison
    from .jobs.equivalence import Equivalence as Equivalence
    from .jobs.sensitivity import Sensitivity as Sensitivity
    from .output.files import save as save
    from .output.formats import render as render
    from .question.measurements import Measurements as Measurements
    from .question.prior import Prior as Prior
    from .reading.pdg_listings import pdg as pdg

_MODULES = {
    "api": ("check", "combine", "combine_groups", "compare", "equivalence"),
    "errors": ("FontWarning", "SamplerWarning", "UserError"),
    "jobs.comparison": ("Comparison",),
    "jobs.equivalence": ("Equivalence",),
    "jobs.sensitivity": ("Sensitivity",),
    "question.measurements": ("Measurements",),
    "output.files": ("save",),
    "output.formats": ("render",),
    "reading.pdg_listings": ("pdg",),
    "question.prior": ("Prior",),
    "answers.result": ("Result",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
