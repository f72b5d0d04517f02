"""The rows of a summary plot: each bar, with the text that stands beside it. Both follow --expand."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from sceptical_cli.answers.quote import Quote
from sceptical_cli.answers.ratio import exp_of
from sceptical_cli.numerics.precise import WIDE, as_decimal, difference
from sceptical_cli.output.numbers import Number, Style, percent
from sceptical_cli.output.page import cell_text, shorten
from sceptical_cli.output.views.pieces import quotation, ratios, shared
from sceptical_cli.question.measurements import Measurement, Measurements

_WIDEST_LOG = 4  # of a bar or a value whose ratio is rounded like the others


class Bar(NamedTuple):
    """On the scale of mu. Under --log the text gives the ratio."""

    label: str
    value: Number
    plus: Number
    minus: Number
    text: str


def average(label: str, value: Number, plus: Number, minus: Number, data: Measurements, style: Style) -> Bar:
    text = ratios.average(value, plus, minus, data, style).text
    return Bar(label, value, style.expanded(plus), style.expanded(minus), text)


def quoted(label: str, quote: Quote, style: Style) -> list[Bar]:
    """One bar or, where the modes are separated, one for each."""
    mu = quote.mu
    if quote.value is None:
        modes = quote.modes[: quotation.MOST_MODES]
        return [average(f"{label}, mode ({shared.mass(mass)})", x, u, u, quote.data, style) for x, mass, u in modes]
    value, sides = (mu.median, mu.sides) if mu.ratio or mu.sd is None else (quote.value, (mu.sd, mu.sd))
    return [average(label, value, *sides, quote.data, style)]


def safe(quote: Quote, style: Style) -> Bar | None:
    """An interval is no ±, so it is never expanded."""
    if quote.safe is None:
        return None
    (low, high), middle = quote.safe.interval, quote.safe.median
    text = cell_text(quotation.safe_range(quote, style, unit=False))
    label = f"{quotation.SAFE}, {percent(quote.safe.level)}"
    return Bar(label, middle, difference(high, middle), difference(middle, low), text)


def results(rows: Sequence[Measurement], data: Measurements, style: Style) -> list[Bar]:
    """All end at the same digit: where the lower quartile of the uncertainties does, or sooner if the file does.

    A result whose uncertainty would be left with no digit to speak of, or with too many, is rounded by itself.
    """
    bars = [average(shorten(row.label, 28), row.value, row.plus, row.minus, data, style) for row in rows]
    numbers = {k: found for k, bar in enumerate(bars) if (found := _as_printed(bar, data.log))}
    if not numbers:
        return bars
    width = sorted(min(sides) for _, *sides in numbers.values())[len(numbers) // 4]
    last = _last_place(Decimal(style.value(width, width).text))
    if not data.log:
        last = max(last, min(_last_place(x) for row in rows for x in (row.value, row.plus, row.minus)))
    step = Decimal(1).scaleb(last)
    for k, three in numbers.items():
        rounded = [x.quantize(step, ROUND_HALF_UP, WIDE) for x in three]
        if (min(rounded[1:]) >= 3 * step or rounded[1:] == three[1:]) and max(rounded[1:]) < 10_000 * step:
            bars[k] = bars[k]._replace(text=style.standard.as_given(*rounded).text)
    return bars


def _as_printed(bar: Bar, log: bool) -> list[Decimal] | None:
    """The value and its two errors, as a ratio's where they are a logarithm's."""
    value, plus, minus = map(float, bar[1:4])
    if not (plus > 0 and minus > 0) or (log and max(abs(value), plus, minus) > _WIDEST_LOG):
        return None
    if not log:
        return [as_decimal(x) for x in bar[1:4]]
    ratio = exp_of(bar.value, plus)
    return [as_decimal(x) for x in (ratio, ratio * math.expm1(plus), -ratio * math.expm1(-minus))]


def _last_place(x: Decimal) -> int:
    return int(x.as_tuple().exponent)
