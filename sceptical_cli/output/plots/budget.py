"""The uncertainty of BLUE, source by source."""

from __future__ import annotations

from dataclasses import replace

from sceptical_cli.answers.budget import Blue
from sceptical_cli.output.numbers import Style, with_unit
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREY, INK, RED, ROW, Figure, figure
from sceptical_cli.output.views.pieces.budget import share, size
from sceptical_cli.output.views.pieces.ratios import unit_of_mu
from sceptical_cli.output.views.pieces.shared import most_telling
from sceptical_cli.question.measurements import Measurements


def plot(data: Measurements, style: Style) -> Figure:
    blue = Blue.of(data)
    sources = [blue.sources[k] for k in most_telling([abs(source.share) for source in blue.sources])]
    sources.sort(key=lambda source: -source.share)
    sources = [replace(source, uncertainty=float(style.expanded(source.uncertainty))) for source in sources]
    blue = replace(blue, sd=float(style.expanded(blue.sd)))
    lengths = [blue.sd, *(source.uncertainty for source in sources)]
    coverage = style.coverage and f", {style.coverage}"
    axis = replace(Axis.over([0, *lengths], data), name=f"uncertainty of BLUE{coverage}")
    places = [axis.place(length) for length in lengths]
    texts = [style.value(blue.sd, blue.sd).text, *(f"{size(x, blue.sd, style)}  ({share(x.share)})" for x in sources)]

    plot = figure(ROW * len(places) + 1.1)
    axes = plot.subplots()
    axes.barh(range(len(places)), places, 0.7, color=[GREY, *(RED if x.share < 0 else BLUE for x in sources)])
    for y, (x, text) in enumerate(zip(places, texts, strict=True)):
        axes.annotate(text.replace("-", "−"), (max(x, 0), y), (4, 0), textcoords="offset points", va="center", size=8)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set_yticks(range(len(places)), ["total", *(shorten(source.name, 30) for source in sources)])
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.set(xlim=(1.05 * min(0, *places), 1.2 * max(places)), ylim=(len(places) - 0.4, -0.6), xlabel=axis.label)
    name, unit = "BLUE of the logarithms" if data.log else "BLUE", unit_of_mu(data)
    title = f"{name} {with_unit(style.standard.quote(blue.mean, blue.sd), unit and shorten(unit, 30))}"
    title += "; in brackets, the share of its variance"
    if len(sources) < len(blue.sources):
        title += f"\nthe {len(sources)} largest of {len(blue.sources):,} sources"
    if sources[-1].share < 0:
        title += "\na bar to the left is a negative variance: it subtracts in quadrature"
    axes.set_title(title, size=9)
    return plot
