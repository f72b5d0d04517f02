"""The sources that --doubt gives a factor of their own."""

from __future__ import annotations

from typing import Any

from sceptical_cli.answers.factors import SharedFactors
from sceptical_cli.answers.result import Result
from sceptical_cli.output.numbers import Style, percent
from sceptical_cli.output.page import Cell, Table
from sceptical_cli.output.views.pieces import shared
from sceptical_cli.question.doubts import Doubted, doubted
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

_HEADER = ("doubted source", "rescaling r", "95% of r", "prior", "95% of the prior")


def tables(result: Result, style: Style) -> list[Table]:
    return [Table(_HEADER, _rows(result, style))] if result.doubted else []


def by_method(results: dict[str, Result], style: Style) -> list[Table]:
    rows = [[title, *row] for title, result in results.items() for row in _rows(result, style)]
    return [Table(["method", *_HEADER], rows)] if rows else []


def _rows(result: Result, style: Style) -> list[list[Cell]]:
    prior = result.settings.prior
    return [
        [
            source.name,
            *shared.summary_cells(result.variables[name], style),
            (prior.name or "the run's") if source.eps is None else f"eps = {source.eps:g}",
            shared.summary_cells(source.prior(prior).r, style)[1],
        ]
        for name, source in result.doubted.items()
    ]


def suffix(data: Measurements, settings: Settings) -> str:
    """After the name of a model."""
    return ", with --doubt" if any(source.part.any() for source in doubted(data, settings.doubt)) else ""


def listed(sources: tuple[Doubted, ...], prior: str) -> str:
    """`prior` is that of the run, in words."""
    return " and ".join(
        f"{source.name} ({prior if source.eps is None else f'an error on the error of {percent(source.eps)}'})"
        for source in sources
    )


def remarks(data: Measurements, settings: Settings, prior: str = "the run's prior") -> list[str]:
    sources = doubted(data, settings.doubt)
    used = tuple(source for source in sources if source.part.any())
    idle = [f"--doubt {x.name} has no effect: no included result has that source." for x in sources if x not in used]
    if not used:
        return idle
    each = " for each" if len(used) > 1 else ""
    return [f"Doubted, with a factor r of its own{each}: {listed(used, prior)}.", *idle]


def document(result: SharedFactors) -> list[dict[str, Any]]:
    return [
        {
            "name": source.name,
            "eps": source.eps,
            "prior": shared.prior_json(source.prior(result.settings.prior)),
            "r": shared.summary_json(result.variables[name]),
        }
        for name, source in result.doubted.items()
    ]


def columns(result: Result) -> dict[str, float | None]:
    """The last columns of a CSV row."""
    return {
        f"r_{what}[{name}]": x
        for name, r in result.source_rescalings.items()
        for what, x in {"mean": r.mean, "sd": r.sd, "lower": r.quantiles[0.025], "upper": r.quantiles[0.975]}.items()
    }
