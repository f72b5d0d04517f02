"""The files of a joint fit, beside its JSON."""

from __future__ import annotations

import base64
from pathlib import Path

import jinja2

from sceptical_cli.answers.joint import Joint
from sceptical_cli.output import plots, provenance
from sceptical_cli.output.machine import as_csv, rows_as_csv
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.ownership import CREATOR
from sceptical_cli.output.page import cell_text
from sceptical_cli.output.views import joint as view

Images = dict[str, dict[str, bytes]]  # each plot in each format


def images(answer: Joint, style: Style, plot_format: str) -> Images:
    """They need no NUTS draws, so they can be made while it runs. The report holds PNG."""
    return {name: plots.draw(drawing, {plot_format, "png"}) for name, drawing in plots.of(answer, style).items()}


def contents(answer: Joint, style: Style, plot_format: str, made: Images | None) -> dict[str, str | bytes]:
    drawn, names = made or images(answer, style, plot_format), list(answer.quantities)
    covariance = [[name, *row] for name, row in zip(names, answer.covariance_matrix.tolist(), strict=True)]
    files: dict[str, str | bytes] = {f"{name}.{plot_format}": image[plot_format] for name, image in drawn.items()}
    files["joint.csv"] = as_csv(view.records(answer))
    files["covariance.csv"] = rows_as_csv([["joint covariance", *names], *covariance])
    files["report.html"] = _report(answer, style, drawn)
    if answer.draws:
        from sceptical_cli.engines.nuts.arviz_bridge import netcdf

        files["posterior.nc"] = netcdf(answer.draws, answer.data, answer.design)
    return files


def _report(answer: Joint, style: Style, drawn: Images) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["cell"] = cell_text
    checks = None
    if answer.draws:
        from sceptical_cli.output.views import sampler

        checks = sampler.checks(answer)
    return environment.get_template("joint_report.html").render(
        creator=CREATOR,
        result=answer,
        title=Path(answer.data.source.name).name,
        view=view,
        style=style,
        checks=checks,
        engine=" ".join(view.closing(answer)),
        images={name: base64.b64encode(image["png"]).decode() for name, image in drawn.items()},
        read=provenance.heading(answer.data),
        about=view.footer(answer),
    )
