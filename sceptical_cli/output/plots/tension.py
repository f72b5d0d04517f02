"""The posteriors of the groups, and of the difference of the two that lie farthest apart."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.answers.tension import Pair
from sceptical_cli.numerics.precise import difference
from sceptical_cli.output.page import cell_text, shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Axes, Figure, figure
from sceptical_cli.output.views.tension import pair_title, sigma
from sceptical_cli.question.measurements import Measurements

_COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE)  # of more groups, only the two are drawn
_SHARES = (np.arange(1000) + 0.5) / 1000


def plot(result: Result) -> Figure:
    assert result.tension
    plot, pair, groups = figure(3.4), result.tension.worst, result.tension.groups
    left, right = plot.subplots(1, 2)
    shown = [x for x in groups if len(groups) <= len(_COLOURS) or x.name in (pair.first, pair.second)]
    axis = Axis.of_mu([x.quote.mu.quantile(p) for x in shown for p in (0.005, 0.995)], result.data)
    for group, colour in zip(shown, _COLOURS, strict=False):
        mu = group.quote.mu
        x, f = axis.scaled(mu.curve[0], mu.frame), mu.curve[1] * axis.step / float(mu.frame.scale)
        left.plot(
            x, f, color=colour, label=f" {shorten(group.name, 22)}"
        )  # matplotlib hides a label that starts with _
        left.fill_between(x, f, color=colour, alpha=0.15, linewidth=0)
    axis.dress(left, 4)
    left.set(xlabel=axis.label, ylabel=axis.density_label, ylim=(0, None))
    left.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=1 + (len(shown) > 3))
    _difference(right, pair, result.data)
    return plot


def _difference(axes: Axes, pair: Pair, data: Measurements) -> None:
    stated, quoted = pair.weighted, pair.posterior
    assert stated.u and quoted.sides
    first, second = quoted.sides
    ends = [difference(first.quantile(p), second.quantile(1 - p)) for p in (0.005, 0.995)]
    ends += [0.0, stated.difference - 3 * stated.u, stated.difference + 3 * stated.u]
    axis = Axis.over(ends, data, shorten(pair_title(pair, data.log), 36))
    centres = [(x.difference / axis.step + np.linspace(-4, 4, 80) * (x.u or 0) / axis.step) for x in (stated, quoted)]
    x = np.unique(np.concatenate([np.linspace(*axis.limits, 400), *centres]))
    gaussian = np.exp(-(((x * axis.step - stated.difference) / stated.u) ** 2) / 2) / stated.u / math.sqrt(2 * math.pi)
    lines = [
        ("as stated", stated, GREY, "--"),
        ("as quoted", quoted, INK, "-"),
        ("with a bias", pair.with_bias, INK, ":"),
    ]
    for title, found, colour, dashes in lines:
        if found:
            f = _density(*found.sides, x * axis.step) if found.sides else gaussian
            axes.plot(x, f * axis.step, dashes, color=colour, label=f"{title}: {cell_text(sigma(found))}σ")
    axes.axvline(0, color=RED, linewidth=1)
    axis.dress(axes, 4)
    axes.set(xlabel=axis.label, ylim=(0, None))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1))


def _density(first: Posterior, second: Posterior, gaps: np.ndarray) -> np.ndarray:
    """Of first - second: the wider one's density, averaged over quantiles of the narrower one."""
    if first.width < second.width:
        return _density(second, first, -gaps)
    places = second.scaled.quantile(_SHARES) * float(second.frame.scale) + gaps[:, None]
    scale, shift = float(first.frame.scale), difference(second.frame.origin, first.frame.origin)
    return np.interp((places + shift) / scale, *first.curve, left=0, right=0).mean(1) / scale
