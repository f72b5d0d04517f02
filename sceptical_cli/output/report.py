"""report.html: one page that needs no other file and no network."""

from __future__ import annotations

import base64
import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.quote import DARK, SCHMELLING
from sceptical_cli.answers.result import Result
from sceptical_cli.jobs.cross_checks import (
    MOST_COMPARED,
    MOST_LEFT_OUT,
    other_correlations,
    other_methods,
    without_each,
)
from sceptical_cli.jobs.methods import usual_methods
from sceptical_cli.output import plots
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.ownership import CREATOR
from sceptical_cli.output.page import Table, cell_text, shorten
from sceptical_cli.output.provenance import footer, heading
from sceptical_cli.output.views import combination, comparison, headline, sensitivity, tension
from sceptical_cli.output.views.pieces import engines, parts, quotation
from sceptical_cli.output.views.reading import account
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

_MOST_IN_MATRIX = 16  # beyond this the picture says it better than the numbers
_OF_CHECK = ("leave_one_out", "correlation_scan")


class CrossChecks(NamedTuple):
    """The report's parts that come from `check` and `compare`."""

    verdict: list[str]
    images: dict[str, bytes]
    methods: Table | None
    missing: list[str]  # the titles of the methods that the table lacks
    scan: list[str]  # what other correlations would do


def cross_checks(data: Measurements, settings: Settings, known: Result | None, style: Style) -> CrossChecks:
    """`known` is the combination itself, unless its numbers come from NUTS."""
    verdict, images, scan = [], {}, []
    line = known.quote.line if known else None
    dark = replace(settings, model=DARK, doubt=())
    if rests := without_each(data, dark, None) if line == DARK else without_each(data, settings, known):
        varied = other_correlations(rests.result)
        drawings = plots.of(rests, style) | plots.of(varied, style)
        images = {name: plots.draw(drawings[name], ["png"])["png"] for name in _OF_CHECK if name in drawings}
        verdict, scan = sensitivity.verdict(rests, style), list(sensitivity.scan_verdict(varied, style))
        if line == SCHMELLING:
            verdict.insert(0, "This is of the sceptical line, which is not the one quoted.")
        if varied.result is not rests.result:
            scan.insert(0, "This section is of BLUE, the weighted average; sceptical check gives it for the model.")
    if not (others := other_methods(data, settings, known)):
        return CrossChecks(verdict, images, None, [], scan)
    missing = [method.title for name, method in usual_methods(settings).items() if name not in others.methods]
    return CrossChecks(verdict, images, comparison.page(others, style).tables[0], missing, scan)


def render(template: str, answer: Result | Joint, images: dict[str, bytes], **findings: Any) -> str:
    """Fill in a report's template. `findings` are the values that only this kind of report has."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["cell"] = cell_text
    checks = None
    if answer.draws:
        from sceptical_cli.output.views.pieces import sampler

        checks = sampler.checks(answer)
    return environment.get_template(template).render(
        creator=CREATOR,
        result=answer,
        checks=checks,
        images={name: base64.b64encode(image).decode() for name, image in images.items()},
        read=heading(answer.data),
        account=account(answer.data),
        **findings,
    )


def report(result: Result, style: Style, images: dict[str, bytes], cross: CrossChecks) -> str:
    return render(
        "report.html",
        result,
        images | cross.images,
        title=result.data.quantity or Path(result.data.source.name).name,
        value=quotation.value(result.quote, style),
        advice=quotation.advice(result.quote, style),
        quotation=quotation.sentence(result.quote, style),
        headline=[headline.table(result, style), *parts.tables([result.quote], style)],
        tension=tension.tables(result, style),
        results=combination.results(result, style),
        others=combination.other_variables(result, style),
        sources=combination.sources(result, style),
        matrix=_matrix(result),
        engine=" ".join(engines.lines(result)),
        failures=combination.failures(result),
        cross=cross,
        scatter=comparison.scatter(result.weighted),
        most_left_out=MOST_LEFT_OUT,
        most_compared=MOST_COMPARED,
        about=footer("combine", result.data, result.settings, sampled=result.draws is not None),
    )


def _matrix(result: Result) -> Table | None:
    matrix, names = result.correlation_matrix, list(result.variables)
    if matrix is None or not 1 < len(names) <= _MOST_IN_MATRIX:
        return None
    rows = [["-" if math.isnan(x) else f"{x:z.2f}" for x in row] for row in matrix]
    return Table(
        ["", *names],
        [[f"{name} {shorten(result.labels[name], 30)}", *row] for name, row in zip(names, rows, strict=True)],
    )
