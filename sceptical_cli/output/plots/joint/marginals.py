"""The plots of several quantities: each one's posterior, each pair's regions, and each result's pull."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.answers.joint import Joint
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREY, INK, ROW, WIDTH, Axes, Figure, figure
from sceptical_cli.output.plots.joint import regions
from sceptical_cli.output.plots.rescaling import log_axis
from sceptical_cli.output.views.joint_tables import shown_rows

_COLUMNS = 4


def _marginal(axes: Axes, answer: Joint, k: int, axis: Axis) -> None:
    quote, x = answer.quotes[answer.design.names[k]], np.linspace(*axis.limits, 400)
    density, own = (
        mu.scaled.pdf(axis.grid(mu.frame, len(x))) * axis.step / float(mu.frame.scale)
        for mu in (quote.mu, answer.watched[k])
    )
    axes.fill_between(x, density, color=BLUE, alpha=0.25, linewidth=0)
    axes.plot(x, density, color=BLUE, linewidth=1.2, label=_quoted_title(answer))
    if not regions.all_quoted(answer):
        axes.plot(x, own, color=GREY, linewidth=1, zorder=1, label=regions.model_title(answer))
    sd = answer.weighted.sds[k] / axis.step
    normal = np.exp(-(((x - axis.place(answer.weighted.means[k])) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))
    axes.plot(x, normal, color=INK, linewidth=0.9, linestyle="--", label="least squares")
    highest = max(density.max(), min(max(normal.max(), own.max()), 2 * density.max()))
    axes.set(xlim=axis.limits, ylim=(0, 1.05 * highest), yticks=[])
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", nbins=3)


def _quoted_title(answer: Joint) -> str:
    return regions.model_title(answer) if regions.all_quoted(answer) else "quoted"


def quantities(answer: Joint) -> Figure:
    count = len(answer.quantities)
    lines = math.ceil(count / _COLUMNS)
    plot = figure(1.3 * lines + 0.4)
    grid = plot.subplots(lines, _COLUMNS).ravel()
    for k, axes in enumerate(grid[:count]):
        axis = regions.axis_of(answer, k)
        _marginal(axes, answer, k, axis)
        axes.set_xlabel(axis.label, size=8)
        axes.tick_params(labelsize=7)
        axes.locator_params(axis="x", nbins=2, min_n_ticks=2)
    for axes in grid[count:]:
        axes.set_visible(False)
    plot.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return plot


def corner(answer: Joint) -> Figure:
    count = len(answer.quantities)
    side = min(2.0 * count + 1.2, max(WIDTH, 1.4 * count))
    plot = figure(side, side)
    grid = plot.subplots(count, count, squeeze=False)
    axis = [regions.axis_of(answer, k) for k in range(count)]
    for (i, j), axes in np.ndenumerate(grid):
        if j > i:
            axes.set_visible(False)
            continue
        if i == j:
            _marginal(axes, answer, i, axis[i])
        else:
            regions.posterior(axes, answer, (j, i), (axis[j], axis[i]))
            axes.locator_params(nbins=3)
        axes.tick_params(labelbottom=i == count - 1, labelleft=j == 0, labelsize=8)
        if i == count - 1:
            axes.set_xlabel(axis[j].label.replace("  (", "\n("))
            axes.tick_params(axis="x", labelrotation=45)
        if j == 0 and i:
            axes.set_ylabel(axis[i].label.replace("  (", "\n("))
    whose = "" if regions.all_quoted(answer) else f"\nof {regions.model_title(answer)} (not quoted)"
    title = f"regions: 68% and 95%{whose}" if count > 1 else None
    plot.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper right", title=title)
    return plot


def pulls(answer: Joint) -> Figure:
    data, rescalings = answer.data, answer.rescalings
    by_row = dict(zip(data.numbers, answer.weighted.pulls, strict=True))
    shown = [k for k in shown_rows(answer) if data.rows[k].included]
    with_r = {y: r for y, k in enumerate(shown) if (r := rescalings[k])}
    plot = figure(ROW * len(shown) + 1.1)
    left, *right = plot.subplots(1, 2 if with_r else 1, sharey=True, squeeze=False)[0]
    left.axvspan(-2, 2, color=GREY, alpha=0.13, linewidth=0)
    left.axvline(0, color=GREY, linewidth=0.8)
    left.barh(range(len(shown)), [by_row[k + 1] or 0 for k in shown], 0.55, color=BLUE)
    labels = [f"{shorten(data.rows[k].label, 24)}: {shorten(data.rows[k].group or '', 20)}" for k in shown]
    left.set_yticks(range(len(shown)), labels)
    left.set(ylim=(len(shown) - 0.4, -0.6), xlabel="pull from least squares (shaded: ± 2)")
    left.use_sticky_edges = False
    for axes in right:
        y, q = list(with_r), np.clip([list(r.quantiles.values()) for r in with_r.values()], 1e-30, 1e30).T
        axes.axvline(1, color=GREY, linewidth=0.8, linestyle="--")
        axes.hlines(y, q[0], q[4], colors=BLUE, linewidth=1.2)
        axes.hlines(y, q[1], q[3], colors=BLUE, linewidth=4.5)
        axes.scatter(q[2], y, 24, "white", edgecolors=BLUE, zorder=3)
        axes.set_xlabel("rescaling r: median, 50% and 95%")
        log_axis(axes)
    for axes in (left, *right):
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    return plot
