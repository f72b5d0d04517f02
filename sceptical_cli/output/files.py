"""What goes into each of an answer's files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from .. import defaults
from ..answers.result import Result
from ..errors import check_choice
from ..jobs.groups import Combinations
from ..numerics.arithmetic import usual_arithmetic
from ..process.workers import parallel_map
from ..question.prior import Prior
from .folder import Folder
from .formats import render
from .kinds import KINDS, Answer, viewable
from .machine import as_csv, rows_as_csv
from .numbers import Style
from .views.budget import source_records
from .views.groups import Groups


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

    That is `folder`/failed if the sampler failed its checks and `folder` holds an earlier result. No file in
    `inputs` is ever replaced or removed.
    """
    check_choice("--plot-format", plot_format, defaults.PLOT_FORMATS)
    answer = viewable(answer, Style(digits), json=True)
    return install(answer, render(answer, "json"), Path(folder), Style(digits), plot_format, inputs)


def install(answer: Answer, document: str, folder: Path, style: Style, plot_format: str, inputs: Iterable[Any]) -> Path:
    """`document` is the answer as JSON."""
    kind = KINDS[type(answer)]
    with Folder(folder, kind, inputs).staged() as stage:
        write(answer, document, stage.path, style, plot_format)
        return stage.commit(ok=not kind.view.failures(answer))


def write(answer: Answer, document: str, folder: Path, style: Style, plot_format: str) -> None:
    main = KINDS[type(answer)].main
    _put(folder / main, document)
    if isinstance(answer, Groups):
        _put(folder / "summary.csv", render(answer, "csv"))
        return
    from . import plots

    drawings = plots.of(answer, style)
    formats = {plot_format, "png"} if isinstance(answer, Result) else {plot_format}  # the report holds PNG
    tasks: list[Callable[[], Any]] = [partial(plots.draw, drawing, formats) for drawing in drawings.values()]
    if isinstance(answer, Result):
        from . import report

        tasks += [partial(_write_tables, answer, folder), partial(report.cross_checks, answer, style)]
    else:
        _put((folder / main).with_suffix(".csv"), render(answer, "csv"))
    cores = None if isinstance(answer, Prior) else answer.settings.cores
    done = parallel_map(lambda task, _: task(), tasks, cores=cores)
    images = dict(zip(drawings, done, strict=False))
    for name, image in images.items():
        _put(folder / f"{name}.{plot_format}", image[plot_format])
    if isinstance(answer, Result):
        pngs = {name: image["png"] for name, image in images.items()}
        _put(folder / "report.html", report.report(answer, style, pngs, done[-1]))


def _write_tables(result: Result, folder: Path) -> None:
    labels = result.labels
    summaries = [{"variable": name, **x.record(), "label": labels[name]} for name, x in result.variables.items()]
    _put(folder / "summary.csv", as_csv(summaries))
    _put(folder / "density.csv", _density(result))
    if result.data.budget:
        _put(folder / "sources.csv", as_csv(source_records(result.blue, result.data)))
    if (matrix := result.correlation_matrix) is not None:
        rows = [[name, *row] for name, row in zip(labels, matrix.tolist(), strict=True)]
        _put(folder / "correlation.csv", rows_as_csv([["variable", *labels], *rows]))
    if result.draws:
        from ..engines.nuts.arviz_bridge import netcdf
        from .views.sampler import arviz_summary

        _put(folder / "arviz_summary.csv", as_csv(arviz_summary(result)))
        _put(folder / "posterior.nc", netcdf(result.draws, result.data))


def _density(result: Result) -> str:
    """mu_offset = mu - the first mu, for programs that would round a 17-digit mu."""
    frame, (x, f) = result.mu.frame, result.mu.curve
    scale, width = float(frame.scale), min(result.mu.scaled.width, 1.0)
    points = zip(x.tolist(), (f / scale).tolist(), ((x - x[0]) * scale).tolist(), strict=True)
    return rows_as_csv([["mu", "density", "mu_offset"], *([frame.position(x, width), *rest] for x, *rest in points)])


def _put(path: Path, content: str | bytes) -> None:
    path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8", "backslashreplace"))
