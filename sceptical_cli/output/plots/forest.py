"""Values with error bars, one labelled line each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import Quote
from sceptical_cli.numerics.precise import WIDE, as_decimal, difference
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREY, INK, Axes
from sceptical_cli.output.views.pieces import quotation
from sceptical_cli.output.views.pieces.bars import Bar, quoted, safe
from sceptical_cli.question.measurements import Measurement

BAND = 0.17  # how opaque it is
STAR = "*"  # the marker of a prediction
_RANGE = "|"  # in place of a marker: the bar is an interval, with a tick at each end
_SIZES = {STAR: 9, _RANGE: 6}  # of markers that would look small


@dataclass(frozen=True)
class Line:
    label: str
    value: float | Decimal
    plus: float | Decimal
    minus: float | Decimal
    colour: str = INK
    marker: str = "o"
    hollow: bool = False
    bold: bool = False  # it is the answer
    text: str = ""  # its numbers
    extra: str = ""  # such as its weight
    inner: float | None = None  # the length of an inner bar, as a share of the whole
    safe: Bar | None = None  # a range to shade behind it

    @classmethod
    def of(cls, bar: Bar, colour: str = INK, marker: str = "o") -> Line:
        return cls(bar.label, bar.value, bar.plus, bar.minus, colour, marker, text=bar.text)

    @classmethod
    def of_result(cls, row: Measurement) -> Line:
        label = shorten(row.label, 30) + ("" if row.included else " (left out)")
        return cls(label, row.value, row.plus, row.minus, INK if row.included else GREY, hollow=not row.included)

    @classmethod
    def of_posterior(cls, label: str, mu: Posterior, colour: str) -> Line:
        if isinstance(mu, WithBias) or mu.ratio:
            return cls(label, mu.median, *mu.sides, colour, "D")
        if mu.mean is None or mu.sd is None:
            return cls(f"{label} (median, 68%)", mu.median, *mu.sides, colour, "D")
        return cls(label, mu.mean, mu.sd, mu.sd, colour, "D")

    def expanded(self, style: Style) -> Line:
        return replace(self, plus=style.expanded(self.plus), minus=style.expanded(self.minus))

    @property
    def ends(self) -> tuple[Decimal, Decimal]:
        value = as_decimal(self.value)
        return WIDE.subtract(value, as_decimal(self.minus)), WIDE.add(value, as_decimal(self.plus))


def answer_lines(quote: Quote, style: Style) -> list[Line]:
    """The quoted answer, and its safe range."""
    found = quoted(shorten(quotation.title(quote), 24), quote, style)
    lines = [replace(Line.of(bar, BLUE, "D"), bold=True) for bar in found]
    return [*lines, Line.of(ends, BLUE, _RANGE)] if (ends := safe(quote, style)) else lines


def near(places: Sequence[Decimal], core: Sequence[Decimal], spans: float) -> list[Decimal]:
    """Those that lie no farther outside the core than so many times its span."""
    low, high = min(core), max(core)
    return [x for x in places if max(difference(low, x), difference(x, high)) <= spans * difference(high, low)]


def bars(axes: Axes, axis: Axis, lines: Sequence[Line], heights: Sequence[float]) -> None:
    """A bar that leaves the axis ends in an arrow. A value beyond the axis is only that arrow."""
    left, right = axis.limits
    marks = defaultdict(list)  # by their look
    strokes = []

    def stroke(line: Line, y: float, thickness: float, colour: Any) -> list[float]:
        ends = [axis.place(end) for end in line.ends]
        strokes.append((y, *np.clip(ends, left, right), thickness, colour))
        return ends

    for y, line in zip(heights, lines, strict=True):
        behind = stroke(Line.of(line.safe), y, 7, (line.colour, BAND)) if line.safe else []
        low, *_, high = sorted(behind + stroke(line, y, 2 if line.bold else 1.2, line.colour))
        if line.inner is not None:
            inner = replace(line, plus=line.inner * float(line.plus), minus=line.inner * float(line.minus))
            stroke(inner, y, 3.4, line.colour)
        inside = [low, high] if line.marker == _RANGE else [axis.place(line.value)]
        points = [(x, line.marker) for x in inside if left <= x <= right]
        points += [(left, "<")] * (low < left) + [(right, ">")] * (high > right)
        for x, marker in points:
            marks[marker, line.colour, line.hollow, _SIZES.get(marker, 4.8 + line.bold)].append((x, y))
    ys, lows, highs, thicknesses, colours = map(list, zip(*strokes, strict=True))
    axes.hlines(ys, lows, highs, colors=colours, linewidths=thicknesses)
    for (marker, colour, hollow, size), places in marks.items():
        look: dict[str, Any] = {"marker": marker, "ms": size, "color": colour, "mfc": "white" if hollow else colour}
        axes.plot(*zip(*places, strict=True), linestyle="", clip_on=False, in_layout=False, **look)


def forest(axes: Axes, axis: Axis, lines: Sequence[Line], ticks: int = 6) -> None:
    """The bars, their labels and the axis."""
    bars(axes, axis, lines, range(len(lines)))
    axes.set_yticks(range(len(lines)), [line.label for line in lines])
    axes.tick_params(axis="y", length=0, pad=7)
    axis.dress(axes, ticks)
    axes.spines["left"].set_visible(False)
    axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel=axis.label)


def band(axes: Axes, axis: Axis, line: Line) -> None:
    """One line's value and error, behind all the others."""
    axes.axvspan(*map(axis.place, line.ends), color=line.colour, alpha=BAND, linewidth=0)
    axes.axvline(axis.place(line.value), color=line.colour, linewidth=0.8, alpha=0.6, zorder=1)
