"""The prior densities of omega and of r."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.output.plots.canvas import BLUE, GREY, Figure, figure
from sceptical_cli.question.prior import Prior


def plot(prior: Prior) -> Figure:
    def log_pdf(omega: np.ndarray) -> np.ndarray:
        return prior.delta * np.log(prior.lam * omega) - prior.lam * omega - math.lgamma(prior.delta) - np.log(omega)

    plot = figure(3.0)
    panels = [
        ("ω", prior.omega, lambda omega: np.exp(log_pdf(omega))),
        ("rescaling r = 1 / √ω", prior.r, lambda r: np.exp(log_pdf(r**-2)) * 2 / r**3),
    ]
    for axes, (name, summary, pdf) in zip(plot.subplots(1, 2), panels, strict=True):
        low, _, median, third, high = np.clip(list(summary.quantiles.values()), 1e-30, 1e30)
        high = max(min(high, 6 * third), 2e-30)
        x = np.linspace(max(low - 0.4 * (high - low), 0), high + 0.4 * (high - low), 601)[1:]
        inside = x[(x >= low) & (x <= summary.quantiles[0.975])]
        axes.plot(x, pdf(x), color=BLUE)
        axes.fill_between(inside, pdf(inside), color=BLUE, alpha=0.15, linewidth=0, label="central 95%")
        axes.axvline(median, color=GREY, linestyle="--", linewidth=1, label=f"median {summary.quantiles[0.5]:.3g}")
        axes.set(xlabel=name, ylabel="probability density", xlim=(2 * x[0] - x[1], x[-1]), ylim=(0, None))
        axes.locator_params(axis="x", nbins=5)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    plot.suptitle(f"ω ~ Gamma(δ = {prior.delta:.6g}, λ = {prior.lam:.6g})", size=10)
    return plot
