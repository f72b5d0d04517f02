"""Do the intervals hold what was measured later? Prints the tables of docs/calibration.md.

Usage: python benchmarks/hindcast.py [PLOT.png]
"""

from __future__ import annotations

import math
import sys
import warnings

import numpy as np
from hindcast_cases import LEAST_SCORE, Case, Lopsided, belief, cases, score
from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar

import sceptical_cli
from sceptical_cli import Prior

LEVELS = (math.erf(0.5**0.5), 0.95)
DELTAS = (0.5, 0.7, 1, 1.3, 1.6, 2, 2.5, 3, 5, 10, 20, 50)
RESAMPLES = 2000
SIMULATIONS = 4000
Scores = dict[str, np.ndarray]  # by method: for each case, the share below and the log score


def bootstrap(chosen: list[Case], values: np.ndarray) -> float:
    """The error of the mean. Whole particles are drawn, since the quantities of one share experiments."""
    names, particle = np.unique([case.id[:4] for case in chosen], return_inverse=True)
    draws = np.random.default_rng(1).multinomial(len(names), np.full(len(names), 1 / len(names)), RESAMPLES)
    return float((draws[:, particle] @ values / draws[:, particle].sum(1)).std())


def under(prior: Prior, chosen: list[Case]) -> np.ndarray:
    results = (sceptical_cli.combine(**case.earlier, prior=prior, engine="exact") for case in chosen)
    return np.array([score(result.mu, case.later) for result, case in zip(results, chosen, strict=True)])


def calibrate(training: list[Case]) -> tuple[Prior, Prior]:
    """The prior with the best log score, and the one with the heaviest tails within one error of it.

    The score hardly depends on delta, and a large delta gives no protection against an outlier.
    """

    def best_for(delta: float) -> Prior:
        def loss(ratio: float) -> float:
            return -under(Prior(delta, ratio * delta), training)[:, 1].mean()

        return Prior(delta, delta * float(minimize_scalar(loss, bounds=(0.5, 3), options={"xatol": 0.01}).x))

    scores = {prior: under(prior, training)[:, 1] for prior in map(best_for, DELTAS)}
    best, close = max(scores, key=lambda prior: scores[prior].mean()), []
    print(f"### Training half: {len(training)} cases\n\n| delta | best lambda | log score | against the best |")
    print("|---|---|---|---|")
    for prior, log_score in scores.items():
        gap, error = (log_score - scores[best]).mean(), bootstrap(training, log_score - scores[best])
        print(f"| {prior.delta:g} | {prior.lam:.2f} | {log_score.mean():.3f} | {gap:+.3f} ± {error:.3f} |")
        close += [prior] if gap >= -error else []
    return best, close[0]


def hindcast(chosen: list[Case]) -> Scores:
    answers = [sceptical_cli.compare(**case.earlier).methods for case in chosen]
    pairs = list(zip(answers, chosen, strict=True))
    return {
        name: np.array([score(belief(methods[name]), case.later) for methods, case in pairs]) for name in answers[0]
    }


def holds(below: np.ndarray, level: float) -> np.ndarray:
    return np.abs(below - 0.5) < level / 2


def table(title: str, chosen: list[Case], scores: Scores) -> None:
    def mean(values: np.ndarray, form: str) -> str:
        return f"{values.mean():{form}} ± {bootstrap(chosen, values):{form.lstrip('+')}}"

    print(f"\n### {title}: {len(chosen)} cases\n")
    print(
        "| method | 68% holds | 95% holds | log score | against the PDG's | at the floor |\n|---|---|---|---|---|---|"
    )
    for name, (below, log_score) in ((name, rows.T) for name, rows in scores.items()):
        cells = [mean(100.0 * holds(below, level), ".1f") for level in LEVELS] + [mean(log_score, ".2f")]
        cells.append("" if name == "pdg" else mean(log_score - scores["pdg"][:, 1], "+.2f"))
        print(f"| {name} | {' | '.join(cells)} | {np.sum(log_score <= LEAST_SCORE)} |")


def simulate(patterns: list[Case]) -> None:
    """Honest Gaussian errors, of the sizes that the real cases have, about a true value of 0."""
    rng = np.random.default_rng(2)
    found: dict[str, list[tuple[float, float]]] = {}
    for k in range(SIMULATIONS):
        earlier = patterns[k % len(patterns)].earlier
        s = (earlier["plus"] + earlier["minus"]) / 2
        for name, method in sceptical_cli.compare(rng.normal(0, s), s).methods.items():
            mu = belief(method)
            width = mu.plus if isinstance(mu, Lopsided) else (mu.interval[1] - mu.interval[0]) / 2 / 1.959964
            found.setdefault(name, []).append((float(mu.cdf(np.zeros(()))), width))
    print(f"\n### Honest errors: {SIMULATIONS} simulations\n")
    print("| method | 68% holds the truth | 95% holds the truth | median width of 95% |\n|---|---|---|---|")
    for name, (below, widths) in ((name, np.transpose(rows)) for name, rows in found.items()):
        shares = [holds(below, level).mean() for level in LEVELS]
        cells = [f"{100 * p:.1f} ± {100 * math.sqrt(p * (1 - p) / SIMULATIONS):.1f}" for p in shares]
        error = np.median(rng.choice(widths, (RESAMPLES, SIMULATIONS)), axis=1).std()
        print(f"| {name} | {' | '.join(cells)} | {np.median(widths):.2f} ± {error:.2f} |")


def plot(panels: dict[str, Scores], path: str) -> None:
    looks = {
        "weighted": ("weighted average", "#E69F00", "--"),
        "pdg": ("PDG scale factor", "#009E73", ":"),
        "sceptical": ("sceptical, paper's prior", "#0072B2", "-."),
        "calibrated": ("sceptical, calibrated prior", "#222222", "-"),
        "conservative": ("conservative (Sivia)", "#CC79A7", (0, (5, 1))),
    }
    figure, levels = Figure((8, 4.1), layout="constrained"), np.linspace(0.5, 0.995, 100)
    for axes, (title, scores) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
        axes.plot([50, 100], [50, 100], color="#bbbbbb", linewidth=1, label="as claimed")
        for name, (label, colour, dashes) in looks.items():
            held = [100 * holds(scores[name][:, 0], level).mean() for level in levels]
            axes.plot(100 * levels, held, color=colour, linestyle=dashes, label=label)
        axes.set(xlabel="level of the interval (%)", xlim=(50, 100), ylim=(30, 100))
        axes.set_title(title, size=10)
    figure.axes[0].set_ylabel("later results inside it (%)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    warnings.filterwarnings("ignore", ".*duplicate rows")
    survivors, everything = cases(survivors_only=True), cases(survivors_only=False)
    training = [case for case in survivors if not case.unseen]
    best, heaviest = calibrate(training)
    print(f"\nBest: {best}. Chosen: {heaviest}.")
    shipped = sceptical_cli.combine([0], [1], prior="calibrated", engine="exact").settings.prior
    print(f"Shipped, and used below: {shipped}.")
    panels = {}
    for title, chosen in ("Averaged results", survivors), ("With those no longer averaged", everything):
        unseen = [case for case in chosen if case.unseen]
        panels[f"{title}, unseen half"] = scores = hindcast(unseen) | {f"delta {best.delta:g}": under(best, unseen)}
        table(f"{title}, unseen half", unseen, scores)
    table("Averaged results, both halves", survivors, hindcast(survivors))
    simulate(survivors)
    if len(sys.argv) > 1:
        plot(panels, sys.argv[1])


if __name__ == "__main__":
    main()
