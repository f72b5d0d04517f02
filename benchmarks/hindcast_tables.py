"""The tables of docs/calibration.md, as Markdown, and its plot."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from hindcast_cases import PDG, Case
from hindcast_scores import holds
from matplotlib.figure import Figure

LEVELS = (math.erf(0.5**0.5), 0.95)
DELTAS = (0.6, 0.75, 1, 1.3, 2, 3, 5, 10)  # above 1/2, so that r has a mean
LAMBDAS = (0.3, 0.6, 1, 1.5, 2, 3, 5, 8, 12, 20, 35)
GRID = list(product(DELTAS, LAMBDAS))
RESAMPLES = 2000
PRIORS = {"paper": "sceptical", "calibrated": "calibrated", "cautious": "cautious"}  # and their names in `compare`


@dataclass(frozen=True, eq=False)
class Scored:
    cases: list[Case]
    methods: dict[str, np.ndarray]  # [case, 2]
    grid: np.ndarray  # [case, prior of GRID, 2]

    def where(self, keep: Iterable[bool]) -> Scored:
        rows = np.flatnonzero(list(keep))
        return Scored([self.cases[k] for k in rows], {n: s[rows] for n, s in self.methods.items()}, self.grid[rows])

    @property
    def sources(self) -> np.ndarray:
        return np.array([case.source for case in self.cases])

    def error(self, values: np.ndarray) -> float:
        """Of the mean, by a bootstrap that draws whole families."""
        names, family = np.unique([f"{case.source}/{case.family}" for case in self.cases], return_inverse=True)
        draws = np.random.default_rng(1).multinomial(len(names), np.full(len(names), 1 / len(names)), RESAMPLES)
        return float((draws[:, family] @ values / draws[:, family].sum(1)).std())


def choose(grid: np.ndarray) -> int:
    """The prior with the best log score among those whose 95% holds 95%, or else among those that come nearest."""
    held = holds(grid, 0.95).mean(0)
    return int(np.where(held >= min(0.95, held.max()), grid[..., 1].mean(0), -np.inf).argmax())


def held_out(sources: np.ndarray, grid: np.ndarray) -> tuple[dict[str, int], np.ndarray]:
    """For each set the prior chosen on the other sets, and for each case its scores under that prior."""
    chosen = {name: choose(grid[sources != name]) for name in dict.fromkeys(sources)}
    return chosen, grid[np.arange(len(sources)), [chosen[name] for name in sources]]


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")


def _percent(scores: np.ndarray, level: float = 0.95) -> str:
    return f"{100 * holds(scores, level).mean():.0f}" if len(scores) else ""


def _both(scores: np.ndarray) -> str:
    return " / ".join(_percent(scores, level) for level in LEVELS)


def by_set(pool: Scored, unvetted: Scored) -> None:
    sources = pool.sources
    parts = {name: sources == name for name in dict.fromkeys(sources)}
    header, several = ["set", "cases", *PRIORS], len(parts) > 1
    if several:
        chosen, scores = held_out(sources, pool.grid)
        priors = {name: "{:g}, {:g}".format(*GRID[k]) for name, k in chosen.items()}
        parts |= {"**all but the PDG listings**": sources != PDG, "**all**": np.full(len(sources), True)}
        header += ["chosen on the other sets", "its delta, lambda"]
    rows = []
    for name, keep in parts.items():
        rows.append([name, keep.sum(), *(_both(pool.methods[method][keep]) for method in PRIORS.values())])
        rows[-1] += [_both(scores[keep]), priors.get(name, "")] if several else []
    cells = [_both(unvetted.methods[method]) for method in PRIORS.values()] + ["", ""] * several
    table("Each set", header, [*rows, [f"{PDG}, with the results no longer averaged", len(unvetted.cases), *cells]])
    best = choose(pool.grid)
    print("\nChosen on all: delta {:g}, lambda {:g},".format(*GRID[best]), end=" ")
    print(f"which holds {_both(pool.grid[:, best])} with a log score of {pool.grid[:, best, 1].mean():.2f}.")


def by_kind(pool: Scored) -> None:
    n, discrepant = np.transpose([(len(case.results), case.discrepant) for case in pool.cases])
    kinds = {"agreeing": discrepant == 0, "discrepant": discrepant == 1}
    kinds |= {"2": n == 2, "3 or 4": (n == 3) | (n == 4), "5 or more": n >= 5}
    outside = pool.sources != PDG
    header = ["results", "cases", *PRIORS] + ["cases outside the PDG listings", "cautious there"] * bool(outside.any())
    rows = []
    for name, keep in kinds.items():
        if keep.any():
            rows.append([name, keep.sum(), *(_both(pool.methods[method][keep]) for method in PRIORS.values())])
            there = pool.methods["cautious"][keep & outside]
            rows[-1] += [len(there), _both(there) if len(there) else ""] if outside.any() else []
    table("By agreement and by number", header, rows)


def by_method(pool: Scored, honest: dict[str, np.ndarray]) -> None:
    """`honest` has, for each simulation, the share of mu below the truth and the relative width of the 95% interval."""

    def mean(values: np.ndarray, form: str) -> str:
        return f"{values.mean():{form}} ± {pool.error(values):{form}}"

    rows = [
        [
            name,
            *(mean(100.0 * holds(scores, level), ".0f") for level in LEVELS),
            mean(scores[:, 1], ".2f"),
            _both(honest[name]),
            f"{np.nanmedian(honest[name][:, 1]):.2f}",
        ]
        for name, scores in pool.methods.items()
    ]
    header = ["method", "68% holds", "95% holds", "log score", "honest errors: holds", "honest errors: width"]
    table("Every method, and what caution costs", header, rows)


def plot(pool: Scored, path: Path) -> None:
    looks = {
        "weighted": ("weighted average", "#E69F00", "--"),
        "pdg": ("PDG scale factor", "#009E73", ":"),
        "sceptical": ("paper's prior", "#0072B2", "-."),
        "calibrated": ("calibrated prior", "#CC79A7", (0, (5, 1))),
        "cautious": ("cautious prior", "#222222", "-"),
    }
    parts = {PDG: pool.where(pool.sources == PDG), "The other sets": pool.where(pool.sources != PDG)}
    panels = {title: part for title, part in parts.items() if part.cases}
    figure, levels = Figure((8, 4.1), layout="constrained"), np.linspace(0.5, 0.995, 100)
    figure.subplots(1, len(panels), sharey=True)
    for axes, (title, part) in zip(figure.axes, panels.items(), strict=True):
        axes.plot([50, 100], [50, 100], color="#bbbbbb", linewidth=1, label="as claimed")
        for name, (label, colour, dashes) in looks.items():
            held = [100 * holds(part.methods[name], level).mean() for level in levels]
            axes.plot(100 * levels, held, color=colour, linestyle=dashes, label=label)
        axes.set(xlabel="level of the interval (%)", xlim=(50, 100), ylim=(20, 100))
        axes.set_title(f"{title}: {len(part.cases)} cases", size=10)
    figure.axes[0].set_ylabel("targets inside it (%)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
