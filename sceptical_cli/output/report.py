"""report.html: one page that needs no other file and no network."""

from __future__ import annotations

import base64
import math
from pathlib import Path
from typing import NamedTuple

import jinja2

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.jobs.cross_checks import MOST_COMPARED, MOST_LEFT_OUT, other_methods, without_each
from sceptical_cli.jobs.methods import usual_methods
from sceptical_cli.output import plots
from sceptical_cli.output.numbers import Style, percent, with_unit
from sceptical_cli.output.ownership import CREATOR
from sceptical_cli.output.page import Table, cell_text, shorten
from sceptical_cli.output.provenance import footer, heading
from sceptical_cli.output.views import (
    bias,
    combination,
    comparison,
    doubts,
    engines,
    ratios,
    remarks,
    sensitivity,
    shared,
)
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.settings import Settings

_MOST_IN_MATRIX = 16  # beyond this the picture says it better than the numbers


class CrossChecks(NamedTuple):
    """The report's parts that come from `check` and `compare`."""

    verdict: list[str]
    images: dict[str, bytes]
    methods: Table | None
    missing: list[str]  # the titles of the methods that the table lacks


def cross_checks(data: Measurements, settings: Settings, known: Result | None, style: Style) -> CrossChecks:
    """`known` is the combination itself, unless its numbers come from NUTS."""
    verdict, images = [], {}
    if (rests := without_each(data, settings, known)) and (drawing := plots.of(rests, style).get("leave_one_out")):
        verdict, images = sensitivity.verdict(rests, style), {"leave_one_out": plots.draw(drawing, ["png"])["png"]}
    if not (others := other_methods(data, settings, known)):
        return CrossChecks(verdict, images, None, [])
    missing = [method.title for name, method in usual_methods(settings).items() if name not in others.methods]
    return CrossChecks(verdict, images, comparison.page(others, style).tables[0], missing)


def report(result: Result, style: Style, images: dict[str, bytes], cross: CrossChecks) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["cell"] = cell_text
    template = environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
    checks = None
    if result.draws:
        from sceptical_cli.output.views import sampler

        checks = sampler.checks(result)
    return template.render(
        creator=CREATOR,
        result=result,
        title=result.data.quantity or Path(result.data.source.name).name,
        value=_value(result.mu, result.data.unit, style),
        with_bias=result.with_bias and bias.cells(result.with_bias, result.data.unit, style)[0],
        quotation=_quotation(result, style),
        headline=combination.headline(result, style),
        results=combination.results(result, style),
        others=combination.other_variables(result, style),
        sources=combination.sources(result, style),
        matrix=_matrix(result),
        checks=checks,
        engine=" ".join(engines.lines(result)),
        failures=combination.failures(result),
        images={name: base64.b64encode(image).decode() for name, image in (images | cross.images).items()},
        cross=cross,
        most_left_out=MOST_LEFT_OUT,
        most_compared=MOST_COMPARED,
        read=heading(result.data),
        about=footer("combine", result.data, result.settings, sampled=result.draws is not None),
    )


def _separated(mu: Posterior) -> bool:
    """Whether the mean may lie where there is no probability."""
    return len(mu.modes) > 1 and len(mu.shortest) > 1


def _value(mu: Posterior, unit: str | None, style: Style) -> str:
    if _separated(mu):
        return f"{len(mu.modes)} separate modes{f', in {unit}' if unit else ''}: {remarks.modes(mu, style)}"
    return with_unit(cell_text(shared.mean_and_sd(mu, style)), unit)


def _statement(mu: Posterior, unit: str | None, style: Style) -> str:
    if _separated(mu):
        kind, where = "", remarks.region(mu, style)
    else:
        kind = " (posterior mean ± standard deviation)"
        if isinstance(mu, WithBias) and not mu.ratio:
            kind = " (median ± half the central 68% interval)"
        elif mu.ratio or mu.sd is None:
            kind = " (median and central 68%)"
        where = with_unit(ratios.between(mu, *mu.interval, style), unit)
    interval = f", with {percent(mu.level)} probability in {where}" if mu.resolves_level else ""
    return f"{_value(mu, unit, style)}{kind}{interval}."


def _quotation(result: Result, style: Style) -> str:
    mu, settings, n, unit = result.mu, result.settings, len(result.data.included), result.data.unit
    results = f"{n:,} {'' if result.data.correlation is None else 'correlated '}result{'s' * (n > 1)}"
    if result.ratio:
        results = f"the logarithms of {results}"
    method = result.model.title.replace("{prior}", _symbols(settings.prior))
    if result.doubted:
        which = doubts.listed(mu.problem.doubted, f"a gamma prior on 1/r², {_symbols(settings.prior)}")
        results += (
            f", with an unknown factor r on the uncertainty from {'each of ' * (len(result.doubted) > 1)}{which},"
        )
    gives = "gives the ratio" if mu.ratio and not _separated(mu) else "gives"
    text = f"{method} of {results} {gives} {_statement(mu, unit, style)}"
    if len(mu.modes) > 1 and not _separated(mu):
        text += f" The posterior has {len(mu.modes)} modes."
    if biased := result.with_bias:
        text += (
            " Allowing for a bias that all results share (Student's t with 2 degrees of freedom and the scale "
            f"{bias.size(biased, unit)}) gives {_statement(biased, unit, style)}"
        )
    if settings.constrains_mu:
        text += (
            f" It assumes {shared.assumptions(settings)}{', in conflict with the results' * bool(result.conflicts)}."
        )
    return text + " The results scatter more, as a group, than this model expects." * result.scatters


def _symbols(prior: Prior) -> str:
    return f"δ = {prior.delta:.6g}, λ = {prior.lam:.6g}"


def _matrix(result: Result) -> Table | None:
    matrix, names = result.correlation_matrix, list(result.variables)
    if matrix is None or not 1 < len(names) <= _MOST_IN_MATRIX:
        return None
    rows = [["-" if math.isnan(x) else f"{x:z.2f}" for x in row] for row in matrix]
    return Table(
        ["", *names],
        [[f"{name} {shorten(result.labels[name], 30)}", *row] for name, row in zip(names, rows, strict=True)],
    )
