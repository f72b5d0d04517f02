"""The methods side by side, and the PDG's ideogram."""

from __future__ import annotations

import numpy as np

from sceptical_cli.jobs.comparison import Comparison
from sceptical_cli.jobs.methods import Estimate
from sceptical_cli.methods import weighted
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import cell_text
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREY, INK, ROW, Figure, figure
from sceptical_cli.output.plots.forest import Line, band, forest
from sceptical_cli.output.views.comparison import TITLES, by_family, cells
from sceptical_cli.output.views.pieces.shared import most_telling

_WIDEST = 6  # times the median uncertainty


def _line(title: str, method: Estimate, colour: str) -> Line:
    if method.posterior:
        return Line.of_posterior(title, method.posterior, colour)
    plus, minus = (method.details.get(side) or method.sd or 0.0 for side in ("plus", "minus"))
    return Line(title, method.mean or 0.0, plus, minus, colour)


def _text(method: Estimate, comparison: Comparison, style: Style) -> str:
    value, interval, _ = map(cell_text, cells(method, comparison, style))
    return value or f"{interval}\n(the bar is 68%)"


def answered(comparison: Comparison) -> dict[str, dict[str, Estimate]]:
    """The methods that give a value, by heading and title."""
    methods = {name: x for name, x in comparison.methods.items() if x.posterior or x.mean is not None}
    families = {family: {TITLES[name]: x for name, x in some.items()} for family, some in by_family(methods).items()}
    return families | ({"Groups scaled first": {"all groups": comparison.prescaled}} if comparison.prescaled else {})


def plot(comparison: Comparison, style: Style) -> Figure:
    lines: list[Line] = []
    texts, headings = [], []
    for family, methods in answered(comparison).items():
        headings.append(len(lines))
        lines += [Line(family, 0, 0, 0, "#00000000")]
        lines += [_line(title, x, BLUE if title.startswith("sceptical") else INK) for title, x in methods.items()]
        texts += ["", *(_text(method, comparison, style) for method in methods.values())]
    drawn = [line for k, line in enumerate(lines) if k not in headings]
    # A bar many times wider than the others runs off the axis, rather than shrink them all to dots.
    widest = _WIDEST * np.median([float(line.plus) for line in drawn if line.plus] or [0.0])
    places = [place for line in drawn for place in (line.ends if line.plus <= widest else [line.value])]
    axis = Axis.of_mu(places, comparison.data)
    plot = figure(1.05 * ROW * len(lines) + 0.7, 6.3 + 0.07 * max(len(text.partition("\n")[0]) for text in texts))
    axes = plot.subplots()
    if "sceptical" in comparison.methods:
        band(axes, axis, _line("", comparison.methods["sceptical"], BLUE))
        axes.set_title("the band is the sceptical model's", size=9)
    forest(axes, axis, lines, ticks=5)
    for k in headings:
        axes.get_yticklabels()[k].set(weight="bold")
        axes.axhline(k, color=GREY, linewidth=0.4, zorder=0)
    numbers = axes.secondary_yaxis("right")
    numbers.set_ticks(range(len(lines)), texts)
    numbers.tick_params(length=0)
    numbers.spines["right"].set_visible(False)
    return plot


def ideogram(comparison: Comparison) -> Figure:
    data, problem = comparison.data, comparison.problem
    lines = [Line.of_result(data.rows[k]) for k in most_telling([-float(row.plus + row.minus) for row in data.rows])]
    strong = problem.s < 7 * problem.s.min()  # the others are 50 times lower
    reach = np.array([(problem.d - 3 * problem.minus)[strong].min(), (problem.d + 3 * problem.plus)[strong].max()])
    axis = Axis.of_mu(map(problem.frame.position, reach), data)
    peaks = np.argsort(problem.s)[:50, None]
    x = np.unique(np.append(axis.grid(problem.frame), problem.d[peaks] + problem.s[peaks] * np.linspace(-5, 5, 61)))
    height = weighted.ideogram(problem, x)

    heights = [2.0, ROW * (len(lines) + 0.5)]
    plot = figure(sum(heights) + 0.9)
    top, bottom = plot.subplots(2, 1, sharex=True, height_ratios=heights)
    top.fill_between(axis.scaled(x, problem.frame), height, facecolor=(GREY, 0.25), edgecolor=INK)
    top.set(yticks=[], ylim=(0, None), ylabel="arbitrary units")
    top.set_title("PDG ideogram: it has no probabilistic meaning", size=10)
    forest(bottom, axis, lines)
    if len(lines) < len(data.rows):
        bottom.set_title(f"the {len(lines)} most precise of {len(data.rows):,} results", size=9)
    return plot
