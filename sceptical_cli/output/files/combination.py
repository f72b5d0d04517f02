"""The files of a combination, beside its JSON."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from sceptical_cli.answers.result import Result
from sceptical_cli.output import plots, report
from sceptical_cli.output.kinds import Contents, Parts
from sceptical_cli.output.machine import as_csv, rows_as_csv
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.views.pieces.budget import source_records
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

_WITH_DRAWS = ("posterior", "trace")  # the plots that must wait for NUTS


def before_the_draws(
    data: Measurements, settings: Settings, known: Result | None, style: Style, plot_format: str
) -> Parts:
    """What can be made while NUTS runs. `known` is the answer, if known."""
    drawings = plots.of(known, style) if known else {}
    made = {name: plots.draw(x, {plot_format, "png"}) for name, x in drawings.items() if name not in _WITH_DRAWS}
    return {**made, "cross checks": report.cross_checks(data, settings, known, style)}


def contents(result: Result, style: Style, plot_format: str, made: Parts) -> Contents:
    drawings, known = plots.of(result, style), None if result.engine == "nuts" else result
    formats = {plot_format, "png"}  # the report holds PNG
    tasks: dict[str, Callable[[], Any]] = {name: partial(plots.draw, x, formats) for name, x in drawings.items()}
    tasks["cross checks"] = partial(report.cross_checks, result.data, result.settings, known, style)
    tasks["tables"] = partial(_tables, result)
    missing = [name for name in tasks if name not in made]
    done = parallel_map(lambda name, _: tasks[name](), missing, cores=result.settings.cores)
    made = made | dict(zip(missing, done, strict=True))
    page = report.report(result, style, {name: made[name]["png"] for name in drawings}, made["cross checks"])
    images = {f"{name}.{plot_format}": made[name][plot_format] for name in drawings}
    return {**made["tables"], **images, "report.html": page}


def _tables(result: Result) -> Contents:
    labels = result.labels
    summaries = [{"variable": name, **x.record(), "label": labels[name]} for name, x in result.variables.items()]
    files: Contents = {"summary.csv": as_csv(summaries), "density.csv": _density(result)}
    if result.data.budget:
        files["sources.csv"] = as_csv(source_records(result.blue, result.data))
    if (matrix := result.correlation_matrix) is not None:
        rows = [[name, *row] for name, row in zip(labels, matrix.tolist(), strict=True)]
        files["correlation.csv"] = rows_as_csv([["variable", *labels], *rows])
    if result.draws:
        from sceptical_cli.engines.nuts.arviz_bridge import netcdf
        from sceptical_cli.output.views.pieces.sampler import arviz_summary

        files["arviz_summary.csv"] = as_csv(arviz_summary(result))
        files["posterior.nc"] = netcdf(result.draws, result.data)
    return files


def _density(result: Result) -> str:
    """mu_offset = mu - the first mu, for programs that would round a 17-digit mu."""
    frame, (x, f) = result.mu.frame, result.mu.curve
    scale, width = float(frame.scale), min(result.mu.scaled.width, 1.0)
    points = zip(x.tolist(), (f / scale).tolist(), ((x - x[0]) * scale).tolist(), strict=True)
    return rows_as_csv([["mu", "density", "mu_offset"], *([frame.position(x, width), *rest] for x, *rest in points)])
