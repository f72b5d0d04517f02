"""What goes into each of an answer's files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from sceptical_cli import defaults
from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.result import Result
from sceptical_cli.errors import check_choice
from sceptical_cli.jobs.groups import Combinations
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.output.folder import Folder
from sceptical_cli.output.formats import render
from sceptical_cli.output.kinds import Answer, kind_of, style_of, viewable
from sceptical_cli.output.machine import as_csv, rows_as_csv
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.views.budget import source_records
from sceptical_cli.output.views.groups import Groups
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.settings import Settings

Parts = dict[str, Any]  # of the files, by name: each plot in each format, and the report's cross checks
_UNSAMPLED = ("rescaling", "correlation")  # the plots of a known answer that show no draws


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


def before_the_draws(
    data: Measurements, settings: Settings, known: Result | Joint | None, style: Style, plot_format: str
) -> Parts:
    """The parts of a combination's files that can be made while NUTS runs. `known` is its answer, if known."""
    from sceptical_cli.output import joint_files, plots, report

    if isinstance(known, Joint):
        return joint_files.images(known, style, plot_format, made={})
    drawings = plots.of(known, style) if known else {}
    made: Parts = {name: plots.draw(drawings[name], {plot_format, "png"}) for name in _UNSAMPLED if name in drawings}
    return made | {"cross checks": report.cross_checks(data, settings, known, style)}


def write(
    answer: Answer, document: str, folder: Path, style: Style, plot_format: str, made: Parts | None = None
) -> None:
    main = kind_of(type(answer)).main
    _put(folder / main, document)
    if isinstance(answer, Groups):
        _put(folder / "summary.csv", render(answer, "csv"))
        return
    if isinstance(answer, Joint):
        from sceptical_cli.output import joint_files

        for name, content in joint_files.contents(answer, style, plot_format, made).items():
            _put(folder / name, content)
        return
    from sceptical_cli.output import plots

    drawings = plots.of(answer, style)
    formats = {plot_format, "png"} if isinstance(answer, Result) else {plot_format}  # the report holds PNG
    tasks: dict[str, Callable[[], Any]] = {name: partial(plots.draw, x, formats) for name, x in drawings.items()}
    if isinstance(answer, Result):
        from sceptical_cli.output import report

        known = None if answer.engine == "nuts" else answer
        tasks["cross checks"] = partial(report.cross_checks, answer.data, answer.settings, known, style)
        tasks["tables"] = partial(_write_tables, answer, folder)
    else:
        _put((folder / main).with_suffix(".csv"), render(answer, "csv"))
    cores = None if isinstance(answer, Prior) else answer.settings.cores
    made = dict(made or {})
    missing = [name for name in tasks if name not in made]
    made.update(zip(missing, parallel_map(lambda name, _: tasks[name](), missing, cores=cores), strict=True))
    for name in drawings:
        _put(folder / f"{name}.{plot_format}", made[name][plot_format])
    if isinstance(answer, Result):
        pngs = {name: made[name]["png"] for name in drawings}
        _put(folder / "report.html", report.report(answer, style, pngs, made["cross checks"]))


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
        from sceptical_cli.engines.nuts.arviz_bridge import netcdf
        from sceptical_cli.output.views.sampler import arviz_summary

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
