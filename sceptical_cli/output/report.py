"""report.html: one page that needs no other file and no network."""

from __future__ import annotations

import base64
import math
from pathlib import Path

import jinja2

from ..result import Result
from .numbers import Style, percent, with_unit
from .ownership import CREATOR
from .page import Table, cell_text
from .provenance import footer, heading
from .views import combination, shared

_MOST_IN_MATRIX = 16  # beyond this the picture says it better than the numbers


def report(result: Result, style: Style, images: dict[str, bytes]) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["cell"] = cell_text
    template = environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
    checks = None
    if result.sampler:
        from .views import sampler

        checks = sampler.checks(result)
    return template.render(
        creator=CREATOR,
        result=result,
        title=result.data.quantity or Path(result.data.source.name).name,
        value=_value(result, style),
        quotation=_quotation(result, style),
        headline=combination.headline(result, style),
        results=combination.results(result, style),
        others=combination.other_variables(result, style),
        matrix=_matrix(result),
        checks=checks,
        engine=combination.engine_line(result),
        failures=combination.failures(result),
        images={name: base64.b64encode(image).decode() for name, image in images.items()},
        read=heading(result.data),
        about=footer("combine", result.data, result.settings, sampled=result.draws is not None),
    )


def _value(result: Result, style: Style) -> str:
    return with_unit(cell_text(shared.mean_and_sd(result.mu, style)), result.data.unit)


def _quotation(result: Result, style: Style) -> str:
    mu, settings, n = result.mu, result.settings, len(result.data.included)
    results = f"{n:,} {'' if result.data.correlation is None else 'correlated '}result{'s' * (n > 1)}"
    interval = with_unit(style.interval(*mu.interval, mu.width), result.data.unit)
    prior = f"δ = {settings.prior.delta:.6g}, λ = {settings.prior.lam:.6g}"
    method = {
        "sceptical": f"The sceptical combination (G. D'Agostini, arXiv:2001.03466; {prior})",
        "common": f"The combination, with one common rescaling of the uncertainties ({prior}),",
        "weighted": "The weighted average",
    }.get(settings.model, f"The combination, with the model {Path(settings.model).name},")
    kind = "median and central 68%" if mu.sd is None else "posterior mean ± standard deviation"
    text = f"{method} of {results} gives {_value(result, style)} ({kind}),"
    text += f" with {percent(mu.level)} probability in {interval}."
    text += f" The posterior has {len(mu.modes)} modes." if len(mu.modes) > 1 else ""
    return text + (f" It assumes {shared.assumptions(settings)}." if settings.constrains_mu else "")


def _matrix(result: Result) -> Table | None:
    matrix, names = result.correlation_matrix, list(result.variables)
    if matrix is None or not 1 < len(names) <= _MOST_IN_MATRIX:
        return None
    rows = [["-" if math.isnan(x) else f"{x:z.2f}" for x in row] for row in matrix]
    return Table(["", *names], [[f"{name} {result.labels[name]}", *row] for name, row in zip(names, rows, strict=True)])
