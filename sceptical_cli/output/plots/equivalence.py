"""The graph of equivalence of a key-comparison report: each laboratory's D ± U, about the line D = 0."""

from __future__ import annotations

import numpy as np

from sceptical_cli.jobs.equivalence import Equivalence
from sceptical_cli.jobs.references import REFERENCES
from sceptical_cli.output.numbers import Style, percent, with_unit
from sceptical_cli.output.page import cell_text, shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREY, INK, RED, WIDTH, Figure, figure
from sceptical_cli.output.views.equivalence import outlying, reference, shown


def plot(answer: Equivalence, style: Style) -> Figure:
    data, degrees = answer.data, shown(answer)
    ends = [(degree.D or 0) + sign * (degree.U or 0) for degree in degrees for sign in (-1, 1)]
    axis = Axis.over([0, *ends], data, "D")
    labels = [shorten(degree.label, 24) for degree in degrees]
    width, longest = max(WIDTH, 1 + 0.15 * len(labels)), 0.075 * max(map(len, labels))
    upright = longest * len(labels) > width - 1.5
    plot = figure(3.8 + longest * upright, width)
    axes = plot.subplots()
    axes.axhline(0, color=BLUE, linewidth=1)

    kinds = {
        (True, False): ("in the reference value", "o", INK),
        (True, True): ("in it, with |En| > 1", "s", RED),
        (False, False): ("left out", "o", GREY),
        (False, True): ("left out, with |En| > 1", "s", RED),
    }
    for (included, outside), (title, marker, colour) in kinds.items():
        points = [
            (x, degree.D / axis.step, (degree.U or np.nan) / axis.step)
            for x, degree in enumerate(degrees)
            if degree.D is not None and (data.rows[degree.row - 1].included, outlying(degree)) == (included, outside)
        ]
        if points:
            x, D, U = np.transpose(points)
            face = colour if included else "white"
            axes.errorbar(x, D, U, fmt=marker, color=colour, mfc=face, ms=4.5, linewidth=1.1, capsize=2.5, label=title)
    axes.set_xticks(range(len(labels)), labels, rotation=90 * upright, size=9 if len(labels) <= 30 else 8)
    axes.set(xlim=(-0.7, len(labels) - 0.3), ylim=axis.limits, ylabel=axis.label)
    axes.grid(axis="y", color="#e5e5e5", linewidth=0.6)

    count = f", the {len(degrees)} largest |En| of {len(data.rows):,}" * (len(degrees) < len(data.rows))
    against = " against the other results" * (answer.method == "sceptical")
    value = with_unit(cell_text(reference(answer, style)), data.unit and shorten(data.unit, 20))
    axes.set_title(
        f"Degrees of equivalence{against}, D ± U at {percent(answer.settings.level)}{count}\n"
        f"{REFERENCES[answer.method].title}: reference value {value}{', k = 1' * (answer.u is not None)}",
        size=9.5,
    )
    if len(axes.containers) > 1:
        plot.legend(loc="outside lower center", ncols=4)
    return plot
