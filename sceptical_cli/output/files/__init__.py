"""Write an answer's files. Its `Kind` names the module that says what goes into them; `folder` puts them in place."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sceptical_cli import defaults
from sceptical_cli.errors import check_choice
from sceptical_cli.jobs.groups import Combinations
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.output.files.folder import Folder
from sceptical_cli.output.formats import render
from sceptical_cli.output.kinds import Answer, Parts, kind_of, style_of, viewable
from sceptical_cli.output.numbers import Style


@usual_arithmetic()
def save(
    answer: Answer | Combinations,
    folder: str | os.PathLike[str],
    *,
    plot_format: str = "png",
    digits: int | str = 2,
    inputs: Iterable[Any] = (),
) -> Path:
    """Write the files that the command writes, and return the folder that they went to.

    That is `folder`/failed if the sampler failed its checks and `folder` holds an earlier result.

    Parameters
    ----------
    answer
        What `combine`, or another of the functions, returned.
    folder
        Where to write. It is made if need be.
    plot_format
        "png", "pdf" or "svg".
    digits
        Significant digits of a printed uncertainty, or "pdg" for the PDG's rule.
    inputs
        Files that must never be replaced or removed.
    """
    check_choice("--plot-format", plot_format, defaults.PLOT_FORMATS)
    style = style_of(answer, digits)
    answer = viewable(answer, style, json=True)
    return install(answer, render(answer, "json"), Path(folder), style, plot_format, inputs)


def install(
    answer: Answer,
    document: str,
    folder: Path,
    style: Style,
    plot_format: str,
    inputs: Iterable[Any],
    made: Parts | None = None,
) -> Path:
    """`document` is the answer as JSON."""
    kind = kind_of(type(answer))
    with Folder(folder, kind, inputs).staged() as stage:
        write(answer, document, stage.path, style, plot_format, made)
        return stage.commit(ok=not kind.view.failures(answer))


def write(
    answer: Answer, document: str, folder: Path, style: Style, plot_format: str, made: Parts | None = None
) -> None:
    kind = kind_of(type(answer))
    for name, content in {kind.main: document, **kind.files.contents(answer, style, plot_format, made or {})}.items():
        encoded = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
        (folder / name).write_bytes(encoded)
