"""Which files each answer has, and what goes in them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..answers.result import Result
from ..jobs.comparison import Comparison
from ..jobs.sensitivity import Sensitivity
from ..process.workers import parallel_map
from ..question.prior import Prior
from .folder import Family
from .formats import Answer, render
from .machine import as_csv, rows_as_csv
from .numbers import Style
from .views.groups import Groups

_TABLES = ("summary.csv", "density.csv", "correlation.csv", "arviz_summary.csv", "posterior.nc", "report.html")
_COMBINATION = Family("result.json", _TABLES, ("posterior", "rescaling", "correlation", "trace"))
FAMILIES = {
    Result: _COMBINATION,
    Groups: _COMBINATION,
    Comparison: Family("compare.json", ("compare.csv",), ("compare", "ideogram")),
    Sensitivity: Family("check.json", ("check.csv",), ("leave_one_out", "prior_sensitivity")),
    Prior: Family("prior.json", ("prior.csv",), ("prior",)),
}


def write(answer: Answer, folder: Path, style: Style, plot_format: str) -> None:
    main = FAMILIES[type(answer)].main
    _put(folder / main, render(answer, "json"))
    if isinstance(answer, Groups):
        _put(folder / "summary.csv", render(answer, "csv"))
        return
    from . import plots

    drawings = plots.of(answer, style)
    formats = {plot_format, "png"} if isinstance(answer, Result) else {plot_format}  # the report holds PNG
    tasks: list[Callable[[], Any]] = [partial(plots.draw, drawing, formats) for drawing in drawings.values()]
    if isinstance(answer, Result):
        tasks.append(partial(_write_tables, answer, folder))
    else:
        _put((folder / main).with_suffix(".csv"), render(answer, "csv"))
    cores = None if isinstance(answer, Prior) else answer.settings.cores
    images = dict(zip(drawings, parallel_map(lambda task, _: task(), tasks, cores=cores), strict=False))
    for name, image in images.items():
        _put(folder / f"{name}.{plot_format}", image[plot_format])
    if isinstance(answer, Result):
        from .report import report

        _put(folder / "report.html", report(answer, style, {name: image["png"] for name, image in images.items()}))


def _write_tables(result: Result, folder: Path) -> None:
    labels = result.labels
    summaries = [{"variable": name, **x.record(), "label": labels[name]} for name, x in result.variables.items()]
    _put(folder / "summary.csv", as_csv(summaries))
    _put(folder / "density.csv", _density(result))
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
