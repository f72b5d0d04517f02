"""Each r against its prior."""

from __future__ import annotations

import numpy as np

from sceptical_cli.answers.result import Result
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.canvas import BLUE, GREY, RED, ROW, Axes, Figure, figure
from sceptical_cli.output.plots.forest import Line
from sceptical_cli.output.views.combination import shown_rows
from sceptical_cli.output.views.pieces import blocks


def _lines(result: Result) -> list[tuple[str, Summary | None, str]]:
    """Each label, r and colour. A doubted source stands above its own prior."""
    lines = [(Line.of_result(result.data.rows[k]).label, result.rescalings[k], BLUE) for k in shown_rows(result)]
    lines = lines if any(result.rescalings) else []
    lines += [(_title(result, block), result.variables[block], BLUE) for block in blocks.shown(result)]
    if "r" in result.variables:
        lines = [("all undoubted sources" if result.doubted else "all results", result.variables["r"], BLUE)]
    if result.model.factors:  # a model file has priors of its own
        lines.append(("prior", result.settings.prior.r, GREY))
    for name, source in result.doubted.items():
        title = "its prior" if source.eps is None else f"its prior, eps = {source.eps:g}"
        lines.append((f"source {shorten(source.name, 26)}", result.variables[name], RED))
        lines.append((title, source.prior(result.settings.prior).r, GREY))
    return lines


def _title(result: Result, block: str) -> str:
    sharers, count = result.sharers(block), len(result.blocks[block])
    if not result.data.budget:
        return f"shared by {shorten(sharers, 22)}"
    sharers = shorten(sharers, 22) if len(sharers) <= 22 or count == 1 else f"{count} results"
    return f"{shorten(blocks.source_title(result, block), 16)}: {sharers}"


def plot(result: Result) -> Figure:
    lines = _lines(result)
    y = np.array([k for k, (_, r, _) in enumerate(lines) if r])
    q = np.clip([list(r.quantiles.values()) for _, r, _ in lines if r], 1e-30, 1e30).T
    colours = [colour for _, r, colour in lines if r]

    plot = figure(ROW * len(lines) + 1.2)
    axes = plot.subplots()
    if result.model.factors:
        k = colours.index(GREY)
        down_to = 1 - (y[k] + (1 if result.doubted else 1.2)) / (len(lines) + 0.2)
        axes.axvspan(q[0, k], q[4, k], down_to, color=GREY, alpha=0.13, linewidth=0, label="95% of the prior")
    axes.axvline(1, color=GREY, linewidth=0.8, linestyle="--")
    axes.hlines(y, q[0], q[4], colors=colours, linewidth=1.2, label="95%")
    axes.hlines(y, q[1], q[3], colors=colours, linewidth=4.5, label="50%")
    axes.scatter(q[2], y, 24, "white", edgecolors=colours, zorder=3, label="median")
    axes.set_yticks(range(len(lines)), [label for label, _, _ in lines])
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel="rescaling r = true uncertainty / stated uncertainty")
    log_axis(axes)
    plot.legend(loc="outside upper center", ncols=4)
    return plot


def log_axis(axes: Axes) -> None:
    """With plain numbers at the ticks; linear where there is less than a factor 4 to show."""
    from matplotlib import ticker

    low, high = axes.dataLim.intervalx
    if high > 4 * low:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 3000 * low else (1,), numticks=12))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(ticker.NullLocator())
