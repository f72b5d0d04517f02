"""The prior by itself."""

from __future__ import annotations

import math
from typing import Any

from sceptical_cli.numerics.summary import QUANTILES
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table
from sceptical_cli.output.views.pieces import shared
from sceptical_cli.question.prior import Prior


def _remarks(prior: Prior) -> list[str]:
    huge = (
        ["Some quantiles of r lie beyond the range of floating point."]
        if math.inf in prior.r.quantiles.values()
        else []
    )
    return [*prior.remarks, *huge]


def page(prior: Prior, style: Style) -> Page:
    digits = max(4, int(style.digits) if style.digits != "pdg" else 0)
    rows: list[list[Cell]] = [
        [name, *("does not exist" if x is None else plain(x, digits) for x in summary.record().values())]
        for name, summary in (("omega", prior.omega), ("r", prior.r))
    ]
    which = f"the prior {prior}" if prior.name else prior
    heading = [f"omega ~ Gamma(delta, lambda) and r = omega^(-1/2), with {which}"]
    return Page(heading, [Table(["", "mean", "sd", *map(percent, QUANTILES)], rows, _remarks(prior))])


def failures(prior: Prior) -> list[str]:
    return []


def document(prior: Prior) -> dict[str, Any]:
    return {
        "schema": provenance.SCHEMA,
        **shared.prior_json(prior),
        "omega": shared.summary_json(prior.omega),
        "r": shared.summary_json(prior.r),
        "remarks": _remarks(prior),
        "versions": provenance.versions(False),
    }


def records(prior: Prior) -> list[Record]:
    numbers = {"delta": prior.delta, "lambda": prior.lam}
    return [
        {"variable": name, **summary.record(), **numbers} for name, summary in (("omega", prior.omega), ("r", prior.r))
    ]
