"""What each built-in model has, in a module or folder with the name of its file in models/."""

from __future__ import annotations

import importlib
import importlib.util
from pathlib import Path

from sceptical_cli import bundled
from sceptical_cli.engines.family import Family
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


def family_of(model: str) -> Family:
    """Of a model that declares nothing, as the user's own file does not, nothing is assumed."""
    built_in = model in bundled.models()
    if built_in and importlib.util.find_spec(f"{__name__}.{model}"):
        return importlib.import_module(f"{__name__}.{model}").FAMILY
    return Family(model, f"The combination, with the model {Path(model).name},", cautions=_cautions, built_in=built_in)


def _cautions(problem: Problem, prior: Prior) -> list[str]:
    if problem.dof is None:
        return []
    return ["A model file ignores the stated degrees of freedom unless it reads data.dof, which correlations rule out."]
