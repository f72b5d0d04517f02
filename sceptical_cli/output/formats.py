"""Any answer in any format, and into its folder."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

from .. import defaults
from ..answers.result import Result
from ..errors import check_choice
from ..jobs.comparison import Comparison
from ..jobs.sensitivity import Sensitivity
from ..question.prior import Prior
from .latex import as_latex
from .machine import as_csv, as_json
from .numbers import Style
from .page import as_text
from .views import combination, comparison, groups, prior, sensitivity

Answer = Result | Comparison | Sensitivity | Prior | groups.Groups
_VIEWS = {Result: combination, Comparison: comparison, Sensitivity: sensitivity, Prior: prior, groups.Groups: groups}


def view_of(answer: Answer) -> ModuleType:
    return _VIEWS[type(answer)]


def render(answer: Answer, format: str = "text", *, digits: int | str = 2) -> str:
    """What the command prints with this --format and --digits."""
    view, style = view_of(answer), Style(digits)
    check_choice("--format", format, defaults.FORMATS)
    if format == "json":
        return as_json(view.document(answer)) + "\n"
    if format == "csv":
        return as_csv(view.records(answer))
    return (as_latex if format == "latex" else as_text)(view.page(answer, style))


def save(
    answer: Answer,
    folder: str | os.PathLike[str],
    *,
    plot_format: str = "png",
    digits: int | str = 2,
    inputs: Iterable[Any] = (),
) -> Path:
    """Write the files that the command writes, and return the folder that they went to.

    That is `folder`/failed if the sampler failed its checks and `folder` holds an earlier result. No file in
    `inputs` is ever replaced or removed.
    """
    from . import files
    from .folder import Folder

    check_choice("--plot-format", plot_format, defaults.PLOT_FORMATS)
    family, style = files.FAMILIES[type(answer)], Style(digits)
    with Folder(Path(folder), family, inputs).staged() as stage:
        files.write(answer, stage.path, style, plot_format)
        return stage.commit(ok=not view_of(answer).failures(answer))
