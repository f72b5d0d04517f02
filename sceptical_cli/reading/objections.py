"""Refusals and warnings, with the changes of options that may settle them. `remedies` tries those, and words them."""

from __future__ import annotations

import re
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.table import Table

Remedy = dict[str, Any]  # fields of ReadOptions, or "by"; a list is added to what the user gave

_FACTOR_OF_LEVEL = {"68": "1", "90": "1.645", "95": "1.96", "99": "2.576"}


class Refusal(UserError):
    def __init__(self, message: str, *remedies: Remedy) -> None:
        super().__init__(message)
        self.remedies = remedies


class NoReading(Refusal):
    """The table, or its columns, could not be made out. The message gains the first lines, and the way out."""


class Caution(str):
    """A warning. No remedy is offered that ends in a `grave` one, since its number is probably wrong."""

    remedies: tuple[Remedy, ...]
    grave: bool

    def __new__(cls, message: str, *remedies: Remedy, grave: bool = False) -> Caution:
        caution = super().__new__(cls, message)
        caution.remedies, caution.grave = remedies, grave
        return caution


def option_for(table: Table, column: int) -> str:
    """How an option names a column: by its title if that is short and its own, else by its number."""
    title = table.title(column)
    is_handy = 0 < len(title) <= 40 and title.isprintable() and not re.search(r"[=!\\$`]|^[-0-9. ]+$", title)
    return str.__str__(title) if is_handy and table.header and table.header.cells.count(title) == 1 else str(column + 1)


def naming(table: Table, errors: list[tuple[int, int]]) -> Remedy:
    """The options for these uncertainties, each given by its upward and its downward column."""
    return {
        "uncertainty": [option_for(table, plus) for plus, minus in errors if plus == minus],
        "plus": [option_for(table, plus) for plus, minus in errors if plus != minus],
        "minus": [option_for(table, minus) for plus, minus in errors if plus != minus],
    }


def ask_for_log(problem: str) -> Refusal:
    advice = "Give --log to combine the logarithms, as is usual for such ratios, or --no-log to average the numbers."
    return Refusal(f"{problem} {advice}", {"log": True})


def forms(*names: str) -> list[Remedy]:
    return [{"uncertainty_as": name} for name in names]


def factors(text: str, *otherwise: str) -> list[Remedy]:
    """The coverage factor that a text points to; if it points to none, the others.

    >>> factors("95% CI", "1"), factors("errors are 3σ", "1"), factors("U", "2")
    ([{'coverage_factor': '1.96'}], [{'coverage_factor': '3'}], [{'coverage_factor': '2'}])
    """
    sigmas = re.search(r"(?i)(?<![0-9.])([123])[ _-]?(?:σ|sig|s\.?[de]?\b)|\bk ?= ?([1-3](?:[.,][0-9]+)?)", text)
    level = re.search(r"(?<![0-9])(?:68|9[059])(?![0-9])", text)
    if sigmas:
        return [{"coverage_factor": (sigmas[1] or sigmas[2]).replace(",", ".")}]
    return [{"coverage_factor": k} for k in ([_FACTOR_OF_LEVEL[level[0]]] if level else otherwise)]
