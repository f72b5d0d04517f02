"""The files of an answer that has no report: one table, and its plots."""

from __future__ import annotations

from sceptical_cli.output import plots
from sceptical_cli.output.formats import render
from sceptical_cli.output.kinds import Answer, Contents, Parts, kind_of
from sceptical_cli.output.numbers import Style
from sceptical_cli.process.workers import parallel_map


def contents(answer: Answer, style: Style, plot_format: str, made: Parts) -> Contents:
    drawings, settings = plots.of(answer, style), getattr(answer, "settings", None)  # a prior has none
    images = parallel_map(
        lambda name, _: plots.draw(drawings[name], [plot_format]), list(drawings), cores=settings and settings.cores
    )
    files: Contents = {kind_of(type(answer)).others[0]: render(answer, "csv")}
    return files | {f"{name}.{plot_format}": image[plot_format] for name, image in zip(drawings, images, strict=True)}
