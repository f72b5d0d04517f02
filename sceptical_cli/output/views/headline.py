"""The first table of a combination: the quoted line, the model's own, and the usual averages."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import DARK, SCHMELLING
from sceptical_cli.answers.result import Result
from sceptical_cli.output.numbers import CHI2, Style, percent, plain
from sceptical_cli.output.page import Cell, Table
from sceptical_cli.output.views.pieces import doubts, quotation, ratios, remarks, shared


def table(result: Result, style: Style) -> Table:
    rows = [*_lines(result, style), *_averages(result, style)]
    if not result.ratio:
        return Table(None, rows, notes(result, style))
    rows.append([f"{quotation.title(result.quote)}, {ratios.MU}", ratios.logarithm(result.quote.mu, style), ""])
    return Table(["", result.data.quantity or ratios.noun(result.data), ""], rows, notes(result, style))


def notes(result: Result, style: Style) -> list[str]:
    return [*doubts.remarks(result.data, result.settings), *remarks.remarks(result, style)]


def _lines(result: Result, style: Style) -> Iterator[list[Cell]]:
    quote, unit = result.quote, result.data.unit
    if not result.is_blue:
        yield _line(quotation.title(quote), quote.without_external.mu, unit, style)
        if new := result.prediction:
            ends = shared.ends(new.interval, result.data, style)
            yield ["  a new result's true value", "", (f"{percent(new.level)} in ", ends)]
        if quote.external:
            yield _line("  with the external error", quote.mu, unit, style)
    yield from _limits_and_chances(result, style)
    if quote.line in (DARK, SCHMELLING):
        name = Path(result.settings.model).name + doubts.suffix(result.data, result.settings)
        yield _line(f"{name} (not quoted)", result.mu, unit, style)


def _line(title: str, mu: Posterior, unit: str | None, style: Style) -> list[Cell]:
    """Between separated modes there is next to no probability, so a central value or interval would mislead."""
    if mu.is_separated:
        return [title, f"{len(mu.modes)} separated modes", remarks.modes(mu, style)]
    return [title, shared.in_unit(shared.mean_and_sd(mu, style), unit), shared.interval(mu, style)]


def _limits_and_chances(result: Result, style: Style) -> Iterator[list[Cell]]:
    """Of the quoted line. Each is followed by its counterpart with the bias."""
    mu, safe = result.quote.mu, result.quote.safe
    biased = shared.limits_and_chances(safe, result, style) if safe else {}
    for title, cell in shared.limits_and_chances(mu, result, style).items():
        unit, note = None, ""
        if title.endswith("limit"):
            unit = result.data.unit
            note = f"{percent(mu.level)}, one-sided{'' if mu.resolves(1 - mu.level) else ' (unresolved)'}"
        yield [title, shared.in_unit(cell, unit), note]
        if biased:
            yield ["  with the bias", shared.in_unit(biased[title], unit), note]


def _averages(result: Result, style: Style) -> Iterator[list[Cell]]:
    data, weighted, pdg, quote = result.data, result.weighted, result.pdg, result.quote

    def value(mean: float, plus: float, minus: float) -> Cell:
        return shared.in_unit(ratios.average(mean, plus, minus, data, style), data.unit)

    fit: Cell = ""
    if weighted.p_value is not None:
        p = ("= ", plain(weighted.p_value, 2)) if weighted.p_value > 1e-300 else ("< ", plain(1e-300, 1))
        fit = (CHI2, " = ", plain(weighted.chi2), f" for {weighted.dof:,} d.o.f., p ", *p)
    title = "weighted average" + (" (BLUE)" if result.mu.problem.correlation is not None or data.budget else "")
    if result.is_blue and not quote.external:  # its value stands just above
        yield [title, shared.interval(quote.mu, style), fit]
    else:
        yield [title, value(weighted.mean, weighted.sd, weighted.sd), fit]
    if size := result.blue_external:
        total = math.hypot(weighted.sd, size)
        yield ["  with the external error", value(weighted.mean, total, total), ""]
    if result.pdg_applies:
        yield [("PDG, S = ", plain(pdg.scale, 2)), value(pdg.mean, pdg.plus, pdg.minus), ""]


def external_json(result: Result) -> dict[str, Any] | None:
    """The standard uncertainties without the external error, and with it."""
    quote, size = result.quote, result.blue_external
    if not (quote.external and size):
        return None
    without = quote.without_external
    return {
        "size": quote.external.size,
        "own": without.u,
        "total": quote.u,
        "own_interval": shared.interval_json(quote.mu.level, without.interval),
        "weighted": {"size": size, "own": result.weighted.sd, "total": math.hypot(result.weighted.sd, size)},
    }
