"""The files of a joint fit, beside its JSON."""

from __future__ import annotations

from pathlib import Path

from sceptical_cli.answers.joint import Joint
from sceptical_cli.output import plots, report
from sceptical_cli.output.kinds import Contents, Parts
from sceptical_cli.output.machine import as_csv, rows_as_csv
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.views import joint as view
from sceptical_cli.output.views.pieces import parts
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings


def before_the_draws(
    data: Measurements, settings: Settings, known: Joint | None, style: Style, plot_format: str
) -> Parts:
    """All plots but the trace can be made while NUTS runs, if the answer is known."""
    return _images(known, style, plot_format, {}) if known else {}


def _images(answer: Joint, style: Style, plot_format: str, made: Parts) -> Parts:
    """The report holds PNG."""
    drawings = plots.of(answer, style)
    return {name: made.get(name) or plots.draw(drawing, {plot_format, "png"}) for name, drawing in drawings.items()}


def contents(answer: Joint, style: Style, plot_format: str, made: Parts) -> Contents:
    drawn, names = _images(answer, style, plot_format, made), list(answer.quantities)
    covariance = [[name, *row] for name, row in zip(names, answer.covariance_matrix.tolist(), strict=True)]
    files: Contents = {f"{name}.{plot_format}": image[plot_format] for name, image in drawn.items()}
    files["joint.csv"] = as_csv(view.records(answer))
    files["covariance.csv"] = rows_as_csv([["joint covariance", *names], *covariance])
    files["report.html"] = _report(answer, style, drawn)
    if answer.draws:
        from sceptical_cli.engines.nuts.arviz_bridge import netcdf

        files["posterior.nc"] = netcdf(answer.draws, answer.data, answer.design)
    return files


def _report(answer: Joint, style: Style, drawn: Parts) -> str:
    return report.render(
        "joint_report.html",
        answer,
        {name: image["png"] for name, image in drawn.items()},
        title=Path(answer.data.source.name).name,
        view=view,
        style=style,
        in_parts=parts.tables(list(answer.quotes.values()), style),
        engine=" ".join(view.closing(answer)),
        about=view.footer(answer),
    )
