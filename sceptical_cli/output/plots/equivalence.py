"""The graph of equivalence of a key-comparison report: each laboratory's D ± U, about the line D = 0."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sceptical_cli.jobs.equivalence import Degree, Equivalence
from sceptical_cli.jobs.equivalence.references import REFERENCES
from sceptical_cli.output.numbers import Style, percent, with_unit
from sceptical_cli.output.page import cell_text, shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREY, INK, RED, WIDTH, Figure, figure
from sceptical_cli.output.views.equivalence import reference, shown
from sceptical_cli.output.views.pieces import ratios

_LOOKS = {  # marker, colour, and the colour of its face
    "in the reference value": ("o", INK, INK),
    "|En| > 1": ("s", RED, RED),
    "masked: |En| > 1 if left out": ("D", RED, INK),
    "left out": ("o", GREY, "white"),
    "left out, with |En| > 1": ("s", RED, "white"),
}


def _kind(degree: Degree, included: bool) -> str:
    if not included:
        return "left out, with |En| > 1" if degree.outlying else "left out"
    if degree.masked:
        return "masked: |En| > 1 if left out"
    return "|En| > 1" if degree.outlying else "in the reference value"


def plot(answer: Equivalence, style: Style) -> Figure:
    data, degrees = answer.data, shown(answer)
    ends = [(degree.D or 0) + sign * (degree.U or 0) for degree in degrees for sign in (-1, 1)]
    axis = Axis.over([0, *ends], data, "D")
    if data.log:
        axis = replace(axis, name="D = ln(result / reference)")
    labels = [shorten(degree.label, 24) for degree in degrees]
    width, longest = max(WIDTH, 1 + 0.15 * len(labels)), 0.075 * max(map(len, labels))
    upright = longest * len(labels) > width - 1.5
    plot = figure(3.8 + longest if upright else 3.8, width)
    axes = plot.subplots()
    axes.axhline(0, color=BLUE, linewidth=1)

    for title, (marker, colour, face) in _LOOKS.items():
        points = [
            (x, degree.D / axis.step, (degree.U or np.nan) / axis.step)
            for x, degree in enumerate(degrees)
            if degree.D is not None and _kind(degree, data.rows[degree.row - 1].included) == title
        ]
        if points:
            x, D, U = np.transpose(points)
            axes.errorbar(x, D, U, fmt=marker, color=colour, mfc=face, ms=4.5, linewidth=1.1, capsize=2.5, label=title)
    axes.set_xticks(range(len(labels)), labels, rotation=90 if upright else 0, size=9 if len(labels) <= 30 else 8)
    axes.set(xlim=(-0.7, len(labels) - 0.3), ylim=axis.limits, ylabel=axis.label)
    axes.grid(axis="y", color="#e5e5e5", linewidth=0.6)

    axes.set_title(_title(answer, len(degrees), style), size=9.5)
    if len(axes.containers) > 1:
        plot.legend(loc="outside lower center", ncols=3)
    return plot


def _title(answer: Equivalence, count: int, style: Style) -> str:
    data = answer.data
    against = " against the other results" if answer.method == "sceptical" else ""
    which = f", the {count} largest |En| of {len(data.rows):,}" if count < len(data.rows) else ""
    value = with_unit(cell_text(reference(answer, style)), data.unit and shorten(data.unit, 20))
    kind = ratios.each(data)
    k = "" if answer.u is None else ", k = 1"
    return (
        f"Degrees of equivalence{against}, D ± U at {percent(answer.settings.level)}{which}\n"
        f"{REFERENCES[answer.method].title}: reference {kind} {value}{k}"
    )
