"""Values with error bars, one labelled line each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.numerics.precise import WIDE, as_decimal
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import GREY, INK, Axes
from sceptical_cli.question.measurements import Measurement


@dataclass(frozen=True)
class Line:
    label: str
    value: float | Decimal
    plus: float | Decimal
    minus: float | Decimal
    colour: str = INK
    marker: str = "o"
    hollow: bool = False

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

    @property
    def ends(self) -> tuple[Decimal, Decimal]:
        value = as_decimal(self.value)
        return WIDE.subtract(value, as_decimal(self.minus)), WIDE.add(value, as_decimal(self.plus))


def forest(axes: Axes, axis: Axis, lines: Sequence[Line], ticks: int = 6) -> None:
    """A value beyond the axis becomes an arrowhead at its edge."""
    left, right = axis.limits
    low, high = ([min(max(axis.place(line.ends[side]), left), right) for line in lines] for side in (0, 1))
    axes.hlines(range(len(lines)), low, high, colors=[line.colour for line in lines], linewidth=1.3)
    for y, line in enumerate(lines):
        x = axis.place(line.value)
        marker = "<" if x < left else ">" if x > right else line.marker
        face = "white" if line.hollow else line.colour
        axes.plot(
            min(max(x, left), right), y, marker, ms=4.5, color=line.colour, mfc=face, clip_on=False, in_layout=False
        )
    axes.set_yticks(range(len(lines)), [line.label for line in lines])
    axes.tick_params(axis="y", length=0, pad=7)
    axis.dress(axes, ticks)
    axes.spines["left"].set_visible(False)
    axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel=axis.label)


def band(axes: Axes, axis: Axis, line: Line) -> None:
    """One line's value and error, behind all the others."""
    axes.axvspan(*map(axis.place, line.ends), color=line.colour, alpha=0.12, linewidth=0)
    axes.axvline(axis.place(line.value), color=line.colour, linewidth=0.8, alpha=0.6, zorder=1)
