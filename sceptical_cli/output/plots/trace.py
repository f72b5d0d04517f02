"""Each chain's distribution, and its draws in order."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREEN, ORANGE, PURPLE, RED, SKY, Figure, figure
from sceptical_cli.output.plots.joint import regions

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED)
_MOST_OTHERS = 2
_MOST_QUANTITIES = 4
_MOST_POINTS = 600  # of each chain: more would only fill the same pixels


Series = dict[str, tuple[str, np.ndarray]]  # by the name of the variable: its label, and its chains


def plot(result: Result) -> Figure:
    """mu, and the other variables that mixed the worst."""
    draws, report = result.draws, result.sampler
    assert draws and report
    others = sorted(
        (name for name in report.diagnostics if name != "mu"), key=lambda x: report.diagnostics[x]["ess_bulk"]
    )
    axis = Axis.over([draws.frame.position(x) for x in np.quantile(draws.mu, [0.001, 0.999])], result.data)
    series = {"mu": (axis.label, axis.scaled(draws.mu, draws.frame))}
    for name in others[:_MOST_OTHERS]:
        series[name] = (f"{shorten(name, 20)}  {shorten(result.labels.get(name, ''), 24)}", draws.columns[name])
        if draws.is_position(name):
            offsets = draws.columns[name] / float(draws.frame.scale)
            own = Axis.over(
                map(draws.frame.position, np.quantile(offsets, [0.001, 0.999])), result.data, series[name][0]
            )
            series[name] = (own.label, own.scaled(offsets, draws.frame))
    return _panels(series, report)


def of_joint(answer: Joint) -> Figure:
    """The quantities that mixed the worst."""
    draws, report, design = answer.draws, answer.sampler, answer.design
    assert draws and report
    worst = sorted(design.names, key=lambda name: report.diagnostics[name]["ess_bulk"])[:_MOST_QUANTITIES]
    series: Series = {}
    for k, name in enumerate(design.names):
        if name in worst:
            axis = regions.axis_of(answer, k)
            series[name] = axis.label, axis.scaled(draws.mu @ design.readout[k], design.frames[k])
    return _panels(series, report)


def _panels(series: Series, report: SamplerReport) -> Figure:
    plot = figure(1.55 * len(series) + 0.6)
    grid = plot.subplots(len(series), 2, width_ratios=[1, 4], sharey="row", squeeze=False)
    for (left, right), (name, (label, chains)) in zip(grid, series.items(), strict=True):
        stride = math.ceil(chains.shape[1] / _MOST_POINTS)
        low, high = np.quantile(chains, [0.001, 0.998])
        for k, chain in enumerate(chains):
            colour = _COLOURS[k % len(_COLOURS)]
            counts, edges = np.histogram(chain, 35, (low, high))
            left.stairs(counts, edges, orientation="horizontal", color=colour, linewidth=0.8)
            right.plot(np.arange(0, len(chain), stride), chain[::stride], color=colour, linewidth=0.4, alpha=0.75)
        row = report.diagnostics[name]
        right.set_title(f"R-hat {row['r_hat']:.3f}, ESS {row['ess_bulk']:,.0f}", loc="right", size=9)
        left.text(0, 1.06, label, transform=left.transAxes, in_layout=False)
        left.set(xticks=[], ylim=(edges[0], edges[-1]))
        left.locator_params(axis="y", nbins=4)
        right.tick_params(axis="y", length=0)
        right.set_xlim(0, chains.shape[1])
    for _, right in grid[:-1]:
        right.set_xticks([])
    grid[-1, 0].set_xlabel("share of draws")
    grid[-1, 1].set_xlabel("draw" + (f" (1 in {stride} shown)" if stride > 1 else "") + "; one colour for each chain")
    return plot
