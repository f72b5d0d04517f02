"""Under --log, mu is a logarithm, and people are shown exp(mu): a ratio, or a geometric mean.

Every argument here is on the scale of mu.
"""

from __future__ import annotations

import math
from typing import Any

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.ratio import LARGEST_LOG, Ratio, exp_of
from sceptical_cli.numerics.precise import difference
from sceptical_cli.output.numbers import NONE, Figure, Number, Style, plain
from sceptical_cli.output.page import Cell
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.reading.account import ReadSource

MU = "mu = its logarithm"
_WIDEST = math.log(1e4)  # ratios farther apart than this cannot share their last digit


def unit_of_mu(data: Measurements) -> str | None:
    """A logarithm has none."""
    return None if data.log else data.unit


def noun(data: Measurements) -> str:
    """What exp(mu) is called."""
    return "ratio" if isinstance(data.source, ReadSource) and data.source.is_ratio else "geometric mean"


def each(data: Measurements) -> str:
    """What one result is called."""
    return "ratio" if data.log and noun(data) == "ratio" else "value"


def note(data: Measurements) -> list[str]:
    if not data.log:
        return []
    return [f"The logarithms were combined, mu = ln({noun(data)}). Each result is a median, with its central 68%."]


def average(mean: Number | None, plus: Number | None, minus: Number | None, data: Measurements, style: Style) -> Figure:
    """A value and its uncertainty, as a ratio where they are a logarithm's."""
    if mean is None or plus is None:
        return NONE
    return quote(mean, plus, plus if minus is None else minus, style) if data.log else style.quote(mean, plus, minus)


def logarithm(mu: Posterior, style: Style) -> Cell:
    """mu itself."""
    return style.quote(mu.mean, mu.sd) if mu.sd is not None else ("median ", style.quote(mu.median, *mu.sides))


def place(mu: Posterior, x: float, width: float, style: Style) -> Figure:
    """A value of mu, as a ratio where it is a logarithm."""
    return value(x, width, style) if mu.problem.log else style.value(x, width)


def between(mu: Posterior, low: float, high: float, style: Style, width: float | None = None) -> Figure:
    """An interval of mu, as ratios where it is a logarithm. `width` sets the last digit."""
    width = width or mu.width
    return interval(low, high, width, style) if mu.problem.log else style.interval(low, high, width)


def quote(log: Number, plus: Number, minus: Number, style: Style) -> Figure:
    """
    >>> print(quote(0.0, 0.5, 0.5, Style()), quote(2.0, 40.0, 40.0, Style()), sep="; ")
    1.00 +0.65 -0.39; exp(2 ± 40)
    """
    up, down = float(style.expanded(plus)), float(style.expanded(minus))
    if max(up, down) > _WIDEST or abs(float(log)) + _WIDEST > LARGEST_LOG:
        return _exp(style.quote(log, plus, minus))
    ratio = exp_of(log, min(up, down) or 1)
    return style.standard.quote(ratio, ratio * math.expm1(up), -ratio * math.expm1(-down))


def value(log: Number, width: float, style: Style) -> Figure:
    if abs(float(log)) > LARGEST_LOG:
        return _exp(style.value(log, width))
    ratio = exp_of(log, width)
    return style.value(ratio, ratio * min(width, 1))


def interval(low: Number, high: Number, width: float, style: Style) -> Figure:
    """
    >>> print(interval(-1.0, 1.0, 0.5, Style()), interval(-20.0, 900.0, 50.0, Style()), sep="; ")
    [0.37, 2.72]; [2.1e-9, exp(900)]
    """
    span = difference(high, low)
    if span > _WIDEST or max(abs(float(low)), abs(float(high))) > LARGEST_LOG:
        a, b = value(low, width, style), value(high, width, style)
        return Figure(f"[{a}, {b}]", f"[{a.latex}, {b.latex}]")
    least = exp_of(low, width)
    return style.interval(least, exp_of(high, width), least * min(width * math.exp(span / 2), 1))


def given(log: Number, width: Number) -> Figure:
    """A result's own ratio, to about the digits that it was written with."""
    return plain(exp_of(log), 4) if width > 0.01 or not width else value(log, float(width), Style())


def _exp(log: Figure) -> Figure:
    return Figure(f"exp({log})", rf"$\exp$({log.latex})")


def document(ratio: Ratio | None) -> dict[str, Any] | None:
    if ratio is None:
        return None
    return {
        "median": ratio.median,
        "interval": {"level": ratio.level, "lower": ratio.interval[0], "upper": ratio.interval[1]},
        "upper_limit": ratio.upper_limit,
        "lower_limit": ratio.lower_limit,
    }


def columns(ratio: Ratio | None, prefix: str = "ratio") -> dict[str, float | None]:
    """The last columns of a CSV row, under --log."""
    values = (ratio.median, *ratio.interval) if ratio else (None, None, None)
    return {f"{prefix}_{name}": x for name, x in zip(("median", "lower", "upper"), values, strict=True)}
