"""The combination without each result, under each prior, and with other correlations."""

from __future__ import annotations

from pathlib import Path

from sceptical_cli.jobs.sensitivity import Sensitivity
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.axis import Axis
from sceptical_cli.output.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, ROW, SKY, Figure, figure
from sceptical_cli.output.plots.forest import Line, band, forest
from sceptical_cli.output.plots.posterior import axis_for, density
from sceptical_cli.output.views.sensitivity import by_effect, prior_title, shown
from sceptical_cli.question.read_options import ALL

_MOST_SOURCES = 12


def _model(sensitivity: Sensitivity) -> str:
    """The band is this model's, whichever line `combine` quotes."""
    return shorten(Path(sensitivity.settings.model).name, 20)


def leave_one_out(sensitivity: Sensitivity) -> Figure:
    data, chosen = sensitivity.data, shown(sensitivity)
    rests = [rest for rest in chosen if rest.sd]
    whole = Line.of_posterior(f"all results, {_model(sensitivity)}", sensitivity.result.mu, BLUE)
    lines, gaps = [], []
    for rest in rests:
        sd, gap_sd = rest.sd or 0, rest.difference_sd or 0
        lines.append(Line(shorten(rest.result.label, 26), rest.mean or 0, sd, sd))
        gaps.append(Line(lines[-1].label, rest.difference or 0, gap_sd, gap_sd))
    plot = figure(ROW * (len(lines) + 1) + 1.1, 8)
    left, right = plot.subplots(1, 2, sharey=True)
    forest(right, Axis.over([0, *(end for gap in gaps for end in gap.ends)], data, "result − rest"), gaps)
    right.axvline(0, color=GREY, linewidth=0.8, linestyle="--")
    right.set_title("result − rest, ± 1 sd", size=10)
    axis = Axis.of_mu([end for line in (*lines, whole) for end in line.ends], data)
    band(left, axis, whole)
    forest(left, axis, [*lines, whole], ticks=4)
    left.set_title("combination without this result", size=10)
    if len(chosen) < len(sensitivity.leave_one_out):
        plot.suptitle(f"the {len(chosen)} of {len(sensitivity.leave_one_out):,} results that move it most", size=9)
    return plot


def priors(sensitivity: Sensitivity) -> Figure:
    used = sensitivity.result
    runs = {f"{used.settings.prior.name or 'your'} prior": used.mu}
    runs |= {prior_title(other): other.result.mu for other in sensitivity.priors}
    colours = (INK, ORANGE, GREEN, PURPLE, SKY, RED)
    lines = [Line.of_posterior(*run, colour) for run, colour in zip(runs.items(), colours, strict=True)]
    axis = axis_for(used.mu, lines, used.data)
    plot = figure(5.2)
    top, bottom = plot.subplots(2, 1, sharex=True, height_ratios=[2.5, ROW * len(lines)])
    for (title, mu), colour, dashes in zip(
        runs.items(), colours, ("-", "--", ":", "-.", (0, (5, 1)), (0, (1, 1))), strict=True
    ):
        density(top, axis, mu, color=colour, linestyle=dashes, linewidth=1.5, label=title)
    top.set_ylim(0, None)
    plot.legend(loc="outside upper center", ncols=3)
    forest(bottom, axis, lines)
    return plot


def correlations(sensitivity: Sensitivity) -> Figure:
    """A bar for each step, with the sources that matter most first."""
    data, steps = sensitivity.data, by_effect(sensitivity)
    sources = list(dict.fromkeys(step.source for step in steps))
    whole = Line.of_posterior(f"as stated, {_model(sensitivity)}", sensitivity.result.mu, BLUE)
    lines = [whole]
    for step in sorted(steps, key=lambda step: (sources.index(step.source), step.rho)):
        if step.source not in sources[:_MOST_SOURCES] or (step.shift == 0 and step.sd == sensitivity.result.mu.sd):
            continue  # too far down the list, or as stated
        name = "all sources" if step.source == ALL else shorten(step.source, 26)
        label = f"{name}, ρ = {step.rho:g}" if data.budget else f"correlations × {step.rho:g}"
        lines.append(Line(label, step.mean or 0, step.sd or 0, step.sd or 0, hollow=not step.rho))
    axis = Axis.of_mu([end for line in lines for end in line.ends], data)
    plot = figure(0.8 * ROW * len(lines) + 1.1)
    axes = plot.subplots()
    band(axes, axis, whole)
    forest(axes, axis, lines)
    some = f": the {_MOST_SOURCES} sources that matter most" if sources[_MOST_SOURCES:] else ""
    axes.set_title(f"with other correlations, ± 1 sd{some}", size=10)
    return plot
