"""The regions that hold 68% and 95% of the posterior of two quantities, and the experiments beneath them."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, cycle, product
from typing import Any

import numpy as np

from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.posterior import ONE_SIGMA
from sceptical_cli.numerics.precise import WIDE, as_decimal, difference
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, Axes, Figure, figure
from sceptical_cli.output.views.pieces import bars, doubts

_CELLS = 160
_SMOOTHING = 0.3  # in units of the posterior's width
_TURN = np.linspace(0, 2 * math.pi, 200)
_CIRCLE = math.sqrt(-2 * math.log(1 - ONE_SIGMA)) * np.array([np.cos(_TURN), np.sin(_TURN)])  # holds 68%
_LOOKS = [(colour, line) for line in ("-", "-.", ":") for colour in (ORANGE, GREEN, RED, PURPLE, SKY, GREY)]


def axis_of(answer: Joint, k: int, more: tuple[Decimal, ...] = ()) -> Axis:
    """For quantity k: over nearly all of its posterior, least squares, and any more places."""
    mu, mean, sd = answer.watched[k], as_decimal(answer.weighted.means[k]), as_decimal(answer.weighted.sds[k])
    low, high = (as_decimal(mu.quantiles[p]) for p in (0.025, 0.975))
    margin = WIDE.subtract(high, low) / 4
    places = [WIDE.subtract(low, margin), WIDE.add(high, margin), WIDE.fma(2, sd, mean), WIDE.fma(-2, sd, mean), *more]
    name = answer.design.names[k]
    if (quoted := answer.quotes[name].mu) is not mu:
        places += [as_decimal(quoted.quantiles[p]) for p in (0.025, 0.975)]
    return Axis.over(places, replace(answer.data, unit=answer.design.units[k]), shorten(name, 24))


def all_quoted(answer: Joint) -> bool:
    """Whether the model's own posterior is what every quantity quotes."""
    return all(answer.quotes[name].mu is mu for name, mu in answer.quantities.items())


def model_title(answer: Joint) -> str:
    return answer.settings.model + doubts.suffix(answer.data, answer.settings)


def posterior(axes: Axes, answer: Joint, pair: tuple[int, int], axis: tuple[Axis, Axis]) -> None:
    """The filled regions, and the 68% ellipse of least squares."""
    cloud, fit = answer.cloud, answer.weighted
    points = np.array([a.scaled(cloud.mu[:, k], answer.design.frames[k]) for k, a in zip(pair, axis, strict=True)])
    root = _root([fit.sds[k] / a.step for k, a in zip(pair, axis, strict=True)], fit.correlation[pair])
    x, y, density, levels = _density(points, cloud.weights, root)
    axes.contourf(x, y, density, [*levels, np.inf], colors=[(BLUE, 0.3), (BLUE, 0.65)], zorder=3)
    axes.contour(x, y, density, levels, colors=BLUE, linewidths=0.8, zorder=3)
    centre = [[a.place(fit.means[k])] for k, a in zip(pair, axis, strict=True)]
    axes.plot(
        *(centre + root @ _CIRCLE), color=INK, linewidth=0.9, linestyle="--", zorder=4, label="least squares, 68%"
    )
    axes.set(xlim=axis[0].limits, ylim=axis[1].limits)


def _root(sds: list[float], rho: float) -> np.ndarray:
    return np.array([[sds[0], 0], [rho * sds[1], math.sqrt(max(1 - rho**2, 1e-12)) * sds[1]]])


def _density(points: np.ndarray, weights: np.ndarray, root: np.ndarray) -> tuple[np.ndarray, ...]:
    """A smoothed histogram, on a grid along the axes of least squares, and the heights that enclose 95% and 68%.

    The heights are set by counting draws, so the smoothing cannot widen the regions.
    """
    white = np.linalg.solve(root, points)
    blurs, cells, middles = [], [], []
    for values in white:
        q = np.quantile(values, np.linspace(0.004, 0.996, 21), weights=weights, method="inverted_cdf")
        width = _SMOOTHING * np.median(np.diff(q)) / 0.16  # the ratio is the sd of a Gaussian, or of one mode of many
        edges = np.linspace(1.2 * q[0] - 0.2 * q[-1], 1.2 * q[-1] - 0.2 * q[0], _CELLS + 1)
        middles.append((edges[1:] + edges[:-1]) / 2)
        cells.append(np.clip(edges.searchsorted(values), 0, _CELLS + 1))  # the two outer ones are beyond the grid
        width = max(width, 0.7 * (edges[1] - edges[0]))
        blurs.append(np.exp(-((np.subtract.outer(middles[-1], middles[-1]) / width) ** 2) / 2))
    counts = np.bincount(cells[0] * (_CELLS + 2) + cells[1], weights, (_CELLS + 2) ** 2).reshape(_CELLS + 2, -1)
    density = blurs[0] @ counts[1:-1, 1:-1] @ blurs[1]
    heights = np.pad(density, 1).ravel()
    levels = np.quantile(heights, [0.05, 1 - ONE_SIGMA], weights=counts.ravel(), method="inverted_cdf")
    x, y = np.tensordot(root, np.meshgrid(*middles, indexing="ij"), 1)
    return x, y, density, levels * [1, 1 + 1e-9]


def experiments(answer: Joint) -> list[tuple[str, list[int]]]:
    """Two results of different things are one experiment's if their labels agree but for the quantity, or else if
    each is correlated most with the other. Any other result stands alone."""
    rows, design = answer.data.included, answer.design.problem.design
    strength = np.zeros((len(rows),) * 2) if answer.data.correlation is None else np.abs(answer.data.correlation)
    np.fill_diagonal(strength, 0)
    stems = [re.sub(rf"(^|[\s_:]+){re.escape(row.group or '')}($|[\s_:]+)", " ", row.label).strip() for row in rows]
    pairs = [(i, j) for i, j in combinations(range(len(rows)), 2) if np.linalg.det(design[[i, j]])]
    named = [(stems[i], [i, j]) for i, j in pairs if stems[i] and stems[i] == stems[j]]
    tied = [(i, j) for i, j in pairs if 0 < strength[i, j] == strength[[i, j]].max()]
    found, taken = [], set[int]()
    for label, members in (
        *named,
        *((f"{rows[i].label}, {rows[j].label}", [i, j]) for i, j in tied),
        *((stem or rows[i].label, [i]) for i, stem in enumerate(stems)),
    ):
        if taken.isdisjoint(members):
            found.append((label, members))
            taken.update(members)
    return sorted(found, key=lambda experiment: experiment[1])


def plot(answer: Joint, style: Style) -> Figure:
    """Of many experiments, the most precise."""
    rows, design, fit = answer.data.included, answer.design, answer.weighted
    # Each result as a @ (mu - least squares) = gap ± s.
    a = np.array([[float(terms.get(name, 0)) for name in design.names] for terms in design.terms])
    s = np.array([float(row.plus) for row in rows])
    gaps = np.array([difference(row.value, _dot(x, fit.means)) for row, x in zip(rows, a, strict=True)])
    every = experiments(answer)
    vagueness = s / np.linalg.norm(a * fit.sds, axis=1)
    shown = sorted(sorted(every, key=lambda x: vagueness[x[1]].min())[: len(_LOOKS)], key=every.index)

    ellipses = {}
    for k, (_, members) in enumerate(shown):
        if len(members) == 2:
            rho = 0.0 if answer.data.correlation is None else answer.data.correlation[*members]
            ellipses[k] = np.linalg.solve(a[members], gaps[members, None] + _root(s[members].tolist(), rho) @ _CIRCLE)
    axis = []
    for k in range(2):
        alone = [i for _, members in shown for i in members if not a[i, 1 - k]]
        reach = [(gaps[i] + side * s[i]) / a[i, k] for i in alone for side in (-1, 1)]
        reach += [end for curve in ellipses.values() for end in (curve[k].min(), curve[k].max())]
        limit = 10 * answer.watched[k].width  # a vague result must not shrink the regions to a dot
        places = (WIDE.add(as_decimal(fit.means[k]), as_decimal(x)) for x in np.clip(reach, -limit, limit))
        axis.append(axis_of(answer, k, tuple(places)))
    centre = np.array([[x.place(mean)] for x, mean in zip(axis, fit.means, strict=True)])
    steps, spans = np.array([[x.step] for x in axis]), np.array([np.ptp(x.limits) * x.step for x in axis])

    plot = figure(4.8)
    axes = plot.subplots()
    handles, labels = list[Any](), []
    for k, ((label, [i, *_]), (colour, line)) in enumerate(zip(shown, cycle(_LOOKS))):
        outline = ellipses[k] if k in ellipses else _band(a[i] * spans, gaps[i], s[i]) * spans[:, None]
        handles += axes.fill(*(centre + outline / steps), fc=(colour, 0.045), ec=colour, linestyle=line, linewidth=1.1)
        labels.append(shorten(label, 26))
    posterior(axes, answer, (0, 1), (axis[0], axis[1]))
    handles += [*axes.fill([], [], color=BLUE, alpha=0.65), *axes.fill([], [], color=BLUE, alpha=0.3), axes.lines[-1]]
    model = model_title(answer) + ("" if all_quoted(answer) else " (not quoted)")
    labels += [f"{model}, 68%", f"{model}, 95%", "least squares, 68%"]
    if not all_quoted(answer):
        handles.append(_quoted(axes, answer, axis, style))
        labels.append(f"quoted ± {style.expand or 1}σ")
    axes.set(xlabel=axis[0].label, ylabel=axis[1].label)
    cut = f"\nthe {len(shown)} most precise of {len(every)}" if len(shown) < len(every) else ""
    # A leading space keeps a label that starts with _ in the legend.
    plot.legend(handles, [f" {x}" for x in labels], loc="outside right upper", title=f"ellipses and bands: 68%{cut}")
    return plot


def _quoted(axes: Axes, answer: Joint, axis: list[Axis], style: Style) -> Any:
    """A cross at the answer, or at each pair of its modes."""
    for x, y in product(*(bars.quoted("", quote, style) for quote in answer.quotes.values())):
        xerr, yerr = (
            [[float(bar.minus) / a.step], [float(bar.plus) / a.step]] for bar, a in zip((x, y), axis, strict=True)
        )
        cross = axes.errorbar(axis[0].place(x.value), axis[1].place(y.value), yerr, xerr, "D", color=INK, zorder=5)
    return cross[0]


def _dot(coefficients: np.ndarray, places: list[float]) -> Decimal:
    first, second = (WIDE.multiply(as_decimal(x), as_decimal(y)) for x, y in zip(coefficients, places, strict=True))
    return WIDE.add(first, second)


def _band(a: np.ndarray, gap: float, s: float) -> np.ndarray:
    """The corners of the strip a @ x = gap ± s, long enough to cross a plot whose sides are 1."""
    normal, along = a / (a @ a), 3 * np.array([-a[1], a[0]]) / np.linalg.norm(a)
    return np.transpose([normal * (gap + i * s) + j * along for i, j in ((-1, -1), (-1, 1), (1, 1), (1, -1))])
