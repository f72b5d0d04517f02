"""Each r_i against its prior."""

from __future__ import annotations

import numpy as np

from ...answers.result import Result
from ..page import shorten
from ..views.combination import shown_rows
from .canvas import BLUE, GREY, ROW, Axes, Figure, figure
from .forest import Line


def plot(result: Result) -> Figure:
    lines = [(Line.of_result(result.data.rows[k]).label, result.rescalings[k]) for k in shown_rows(result)]
    lines += [(f"shared by {shorten(result.labels[name], 22)}", result.variables[name]) for name in result.blocks]
    if "r" in result.variables:
        lines = [("all results", result.variables["r"])]
    prior = result.settings.prior.r if result.model.r else None  # a model file has priors of its own
    lines += [("prior", prior)] if prior else []
    y = np.array([k for k, (_, r) in enumerate(lines) if r])
    q = np.clip([list(r.quantiles.values()) for _, r in lines if r], 1e-30, 1e30).T
    colours = [GREY if r is prior else BLUE for _, r in lines if r]

    plot = figure(ROW * len(lines) + 1.2)
    axes = plot.subplots()
    if prior:
        axes.axvspan(q[0, -1], q[4, -1], color=GREY, alpha=0.13, linewidth=0, label="95% of the prior")
    axes.axvline(1, color=GREY, linewidth=0.8, linestyle="--")
    axes.hlines(y, q[0], q[4], colors=colours, linewidth=1.2, label="95%")
    axes.hlines(y, q[1], q[3], colors=colours, linewidth=4.5, label="50%")
    axes.scatter(q[2], y, 24, "white", edgecolors=colours, zorder=3, label="median")
    axes.set_yticks(range(len(lines)), [label for label, _ in lines])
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
