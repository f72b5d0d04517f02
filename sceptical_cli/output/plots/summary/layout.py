"""Lay a summary plot out: labels, bars and columns of text, in one panel or several, above a legend.

It is as narrow as its text allows, so that it can be read at one column's width. The places are worked out from the
widths of the texts, which takes half the time of matplotlib's own layout.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import mean
from typing import NamedTuple

from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from sceptical_cli.numerics.precise import as_decimal, difference
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREY, INK, Axes, Figure, Plot, figure
from sceptical_cli.output.plots.canvas.fonts import width
from sceptical_cli.output.plots.forest import BAND, STAR, Line, band, bars, near
from sceptical_cli.output.views.pieces import ratios
from sceptical_cli.question.measurements import Measurements

# In inches.
_BARS, _ROW, _GAP, _BELOW_AXIS, _LEGEND_LINE = 2.15, 0.19, 0.12, 0.5, 0.165
_MOST_ROWS = 70  # in one column of panels
_SMALL = 8  # points
_SLACK = 1.07  # letters that are fitted to whole pixels may be this much wider


class Panel(NamedTuple):
    data: Measurements  # gives the name and the unit of the axis
    lines: list[Line]
    below: list[Line]  # the rule; those in bold have a band
    column: str  # the title of the lines' `extra`

    @property
    def every(self) -> list[Line]:
        return self.lines + self.below


class _Columns(NamedTuple):
    """The width of the labels, and distances from the right edge of the bars."""

    labels: float
    errors: float  # where the values end and their errors begin
    end: float

    @classmethod
    def of(cls, panels: Sequence[Panel]) -> _Columns:
        lines = [line for panel in panels for line in panel.every]
        values, errors = zip(*((width(x, bold=line.bold) for x in _halves(line.text)) for line in lines), strict=True)
        labels = max(width(line.label, bold=line.bold) for line in lines)
        extra = max(map(width, [*(line.extra for line in lines), *(panel.column for panel in panels)]))
        split = _GAP + max(values)
        after = max(*errors, *(width(_heading(panel), _SMALL) - max(values) for panel in panels))
        return cls(_SLACK * labels + _GAP, split, split + _SLACK * after + (extra and _GAP + extra))


def draw(panels: Sequence[Panel], style: Style, notes: list[str], bar: str = "result", command: str = "") -> Figure:
    """`bar` says what the bars above the rule are."""
    columns, handles = _Columns.of(panels), _legend(panels, style, bar)
    across = min(math.ceil(sum(len(panel.every) + 3 for panel in panels) / _MOST_ROWS), len(panels), 3)
    rows = [panels[k : k + across] for k in range(0, len(panels), across)]
    heights = [_ROW * max(len(panel.every) + 0.7 for panel in row) for row in rows]
    legend = _LEGEND_LINE * (math.ceil(len(handles) / 2) + len(notes)) + 0.12
    beside, between = columns.labels + columns.end + _GAP, _BELOW_AXIS + _ROW + 0.08
    least = max(2 * max(width(str(x.get_label()), _SMALL) for x in handles) + 1, *(width(x, _SMALL) for x in notes), 0)
    wide = max(across * (_BARS + beside), least + 2 * _GAP)
    high = sum(heights) + between * len(rows) + legend

    plot = figure(high, wide)
    grid = plot.subplots(len(rows), across, squeeze=False, height_ratios=heights).ravel()
    if isinstance(plot, Plot):  # and not the user's own figure
        plot.command = command
        plot.set_layout_engine(None)
        left, right = (columns.labels + _GAP / 2) / wide, 1 - (columns.end + _GAP / 2) / wide
        bottom, top = (legend + _BELOW_AXIS) / high, 1 - (between - _BELOW_AXIS) / high
        plot.subplots_adjust(left, bottom, right, top, beside / (wide / across - beside), between / mean(heights))
    for k, panel in enumerate(panels):
        _panel(grid[k], panel, columns, heights[k // across] / _ROW)
    for axes in grid[len(panels) :]:
        axes.set_visible(False)
    look = {"fontsize": _SMALL, "title_fontsize": _SMALL, "labelspacing": 0.35, "borderaxespad": 0.2}
    plot.legend(handles=handles, loc="lower center", ncols=2, title="\n".join(notes), alignment="left", **look)
    return plot


def _panel(axes: Axes, panel: Panel, columns: _Columns, height: float) -> None:
    axis, rule = _axis(panel), len(panel.lines)
    places = [k + 0.5 * (k >= rule) for k in range(len(panel.every))]
    for line in panel.below:
        if line.bold:
            band(axes, axis, line)
        elif line.marker == STAR and axis.limits[0] < axis.place(line.value) < axis.limits[1]:
            axes.axvline(axis.place(line.value), color=INK, linewidth=0.7, linestyle=":", zorder=1)
    bars(axes, axis, panel.every, places)
    _dress(axes, axis)
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.set(ylim=(height - 0.5, -0.6), yticks=[], xlabel=axis.label)
    if panel.lines and panel.below:
        axes.axhline(rule - 0.25, color=INK, linewidth=0.7)

    def write(text: str, y: float, edge: int, inches: float, **look: object) -> None:
        where = offset_copy(axes.get_yaxis_transform(), axes.figure.figure, 72 * inches, units="points")
        axes.text(edge, y, text, transform=where, va="center_baseline", **look)  # type: ignore[arg-type]

    for y, line in zip(places, panel.every, strict=True):
        look = {"weight": "bold" if line.bold else "normal", "color": "#666666" if line.hollow else INK}
        write(line.label, y, 0, -_GAP, ha="right", **look)
        write(_signs(line.text), y, 1, columns.errors - width(_halves(line.text)[0], bold=line.bold), **look)
        if line.extra:
            write(line.extra if panel.column == "line" else _signs(line.extra), y, 1, columns.end, ha="right", **look)
    write(_heading(panel), -1.1, 1, _GAP, size=_SMALL, style="italic")
    write(panel.column, -1.1, 1, columns.end, size=_SMALL, style="italic", ha="right")


def _heading(panel: Panel) -> str:
    unit = panel.data.unit
    return ratios.each(panel.data) + (f" ({shorten(unit, 20)})" if unit else "")


def _signs(text: str) -> str:
    return text.replace("-", "−")


def _halves(text: str) -> tuple[str, str]:
    """The value, and all that follows it."""
    value = re.split(",? ", _signs(text))[0]
    return value, _signs(text)[len(value) :]


def _dress(axes: Axes, axis: Axis) -> None:
    """With as many ticks as leave a gap between their numbers."""
    for count in 5, 4, 3, 2, 1:
        axis.dress(axes, count)
        ticks = [x for x in axes.xaxis.get_majorticklocs() if axis.limits[0] <= x <= axis.limits[1]]
        texts = axes.xaxis.get_major_formatter().format_ticks(ticks)
        shares = (axes.transScale + axes.transLimits).transform([(x, 0) for x in ticks or axis.limits])[:, 0]
        if all(_BARS * (b - a) > _GAP + max(map(width, texts), default=0) for a, b in pairwise(shares)):
            return


def _axis(panel: Panel) -> Axis:
    """It holds the answers and most results. A far value or a vague bar must not shrink the others to dots."""
    ends = sorted(end for line in panel.lines for end in (Line.of(line.safe) if line.safe else line).ends)
    quarter = len(ends) // 4 if len(panel.lines) > 3 else 0
    answers = [end for line in panel.below if line.marker != STAR for end in line.ends]
    core = ends[quarter : len(ends) - quarter] + answers
    inside = [line for line in panel.every if near([as_decimal(line.value)], core, 4)]
    core += [as_decimal(line.value) for line in inside]
    room = 0.15 * difference(max(core), min(core))  # between a marker and its arrow
    for line in inside:
        core += replace(line, plus=min(float(line.plus), room), minus=min(float(line.minus), room)).ends
    return Axis.of_mu(core + near(ends + [end for line in panel.below for end in line.ends], core, 0.4), panel.data)


def _legend(panels: Sequence[Panel], style: Style, bar: str) -> list[Line2D | Patch]:
    lines, below = ([line for panel in panels for line in getattr(panel, part)] for part in ("lines", "below"))
    sigma = f"± {style.expand or 1}σ" + (f" ({style.coverage})" if style.coverage else "")
    inner = any(line.inner is not None for line in lines)
    colour, marker = (INK, "o") if below else (BLUE, "D")
    label = f"{'total' if inner else bar} {sigma}"
    handles: list[Line2D | Patch] = [Line2D([], [], color=colour, marker=marker, ms=4.5, linewidth=1.3, label=label)]
    if inner:
        handles.append(Line2D([], [], color=INK, linewidth=3.4, label=f"own, unshared {sigma}"))
    if below:
        handles.append(Patch(color=BLUE, alpha=BAND, linewidth=0, label=f"quoted answer {sigma}"))
    if safe := next((line.safe for line in lines if line.safe), None):
        handles.append(Patch(color=BLUE, alpha=BAND, linewidth=0, label=safe.label))
    if any(line.hollow for line in lines):
        handles.append(Line2D([], [], color=GREY, marker="o", ms=4.5, mfc="white", linewidth=1.3, label="left out"))
    return handles
