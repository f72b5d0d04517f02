"""The density of mu above the results that it comes from."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.numerics.precise import as_decimal
from sceptical_cli.output.numbers import Style, percent, plain
from sceptical_cli.output.page import cell_text, shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, ROW, Axes, Figure, figure
from sceptical_cli.output.plots.forest import Line, answer_lines, forest, near
from sceptical_cli.output.views import combination
from sceptical_cli.output.views.pieces import doubts, quotation, shared
from sceptical_cli.question.measurements import Measurements

_FARTHEST = 2  # a result this many widths of the posterior's own range away is off the axis


def axis_for(mu: Posterior, lines: list[Line], data: Measurements) -> Axis:
    tail = 0.002 if mu.sd else 0.02
    core = [as_decimal(mu.quantile(p)) for p in (tail, 1 - tail)]
    values, ends = [as_decimal(line.value) for line in lines], [end for line in lines for end in line.ends]
    return Axis.of_mu([*core, *near(values, core, _FARTHEST), *near(ends, core, 0.75)], data)


def density(axes: Axes, axis: Axis, mu: Posterior, **look: object) -> tuple[np.ndarray, np.ndarray]:
    """Draw the curve across the whole axis, and return it."""
    x, f = mu.curve
    rest = axis.grid(mu.frame, 300)
    rest = rest[(rest < x[0]) | (rest > x[-1])]
    x, f = np.append(x, rest), np.append(f, mu.scaled.pdf(rest))
    order = x.argsort()
    x, f = axis.scaled(x[order], mu.frame), f[order] * axis.step / float(mu.frame.scale)
    axes.plot(x, f, **look)  # type: ignore[arg-type]
    axes.set_ylabel(axis.density_label)
    return x, f


def plot(result: Result, style: Style) -> Figure:
    data, quote, weighted, pdg = result.data, result.quote, result.weighted, result.pdg
    mu = quote.mu
    averages = [Line("weighted average", weighted.mean, weighted.sd, weighted.sd, ORANGE, "s")]
    if result.pdg_applies:
        averages.append(Line(f"PDG, S = {plain(pdg.scale, 2)}", pdg.mean, pdg.plus, pdg.minus, GREEN, "^"))
    lines = [Line.of_result(data.rows[k]).expanded(style) for k in combination.shown_rows(result)]
    combined = [*(line.expanded(style) for line in averages), *answer_lines(quote, style)]
    lines += combined
    axis = forest_axis = axis_for(mu, lines, data)
    beyond = [not axis.limits[0] < axis.place(line.value) < axis.limits[1] for line in lines]
    if sum(beyond) > max(1, len(lines) / 10):  # many results make a posterior much narrower than their scatter
        ends = sorted(end for line in lines for end in line.ends)
        trim = len(ends) // 50
        axis = axis_for(mu, combined, result.data)
        forest_axis = Axis.of_mu([*ends[trim : len(ends) - trim], *mu.interval], result.data)

    heights = [2.5, ROW * (len(lines) + 0.5)]
    plot = figure(sum(heights) + 1.0)
    top, bottom = plot.subplots(2, 1, height_ratios=heights)
    value = f"{len(quote.modes)} separated modes" if mu.is_separated else cell_text(shared.mean_and_sd(mu, style))
    notes = ", ".join(filter(None, [quote.external and "with the external error", style.coverage]))
    label = f"{shorten(quotation.title(quote), 24)}: {value}" + (f" ({notes})" if notes else "")
    x, f = density(top, axis, mu, color=BLUE, linewidth=1.8, zorder=4, label=label)
    low, high = map(axis.place, mu.interval)
    inside = np.concatenate([[low], x[(x > low) & (x < high)], [high]])
    top.fill_between(
        inside, np.interp(inside, x, f), color=BLUE, alpha=0.15, lw=0, label=f"central {percent(mu.level)}"
    )
    if quote.safe:
        safe = f"with a shared bias: {quotation.SAFE} {cell_text(quotation.safe_range(quote, style, unit=False))}"
        density(top, axis, quote.safe, color=PURPLE, linewidth=1.4, linestyle="-.", zorder=3, label=safe)
    peaks = [_gaussian(top, axis, line, dashes) for line, dashes in zip(averages, ("--", ":"), strict=False)]
    own = f
    if result.mu is not mu:  # the draws are of this one
        name = shorten(Path(result.settings.model).name, 24) + doubts.suffix(data, result.settings)
        _, own = density(top, axis, result.mu, color=GREY, linewidth=1.2, label=f"{name} alone (not quoted)")
        peaks.append(own.max())
    if result.draws:
        _histogram(top, axis, result.draws.mu.ravel(), result.mu, own.max())
    top.set_ylim(0, 1.08 * max([f.max(), *(peak for peak in peaks if peak < 2 * f.max())]))
    axis.dress(top, 6)
    top.set_xlabel("" if axis is forest_axis else f"{axis.label}, magnified")
    plot.legend(loc="outside upper center", ncols=2 if len(label) < 60 else 1)
    forest(bottom, forest_axis, lines)
    for tick, line in zip(bottom.get_yticklabels(), lines, strict=True):
        tick.set(weight="bold" if line.bold else "normal")
    titles = [combination.selection(result)] if len(lines) - len(combined) < len(data.rows) else []
    bottom.set_title("\n".join(titles + shared.expansion(style)), size=9)
    return plot


def _histogram(axes: Axes, axis: Axis, draws: np.ndarray, mu: Posterior, peak: float) -> None:
    """The draws are in the frame of `mu`. The higher the peak of its density, the finer the bins."""
    (left, right), to_axis = axis.grid(mu.frame, 2), float(mu.frame.scale) / axis.step
    width = (right - left) / np.clip(15 * (right - left) * to_axis * peak, 60, 400)
    counts, edges = np.histogram(draws, np.arange(max(left, mu.problem.lower), right + width, width))
    heights = counts / (draws.size * width * to_axis)
    axes.stairs(heights, axis.scaled(edges, mu.frame), color=GREY, linewidth=0.8, label="NUTS draws")


def _gaussian(axes: Axes, axis: Axis, line: Line, dashes: str) -> float:
    """Draw it, and return its height."""
    z = np.linspace(-5, 5, 201)
    plus, minus = float(line.plus) / axis.step, float(line.minus) / axis.step
    height = np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * (plus + minus) / 2)
    x = axis.around(line.value, z * np.where(z > 0, plus, minus) * axis.step)
    axes.plot(x, height, dashes, color=line.colour, linewidth=1.3, label=line.label)
    return float(height.max())
