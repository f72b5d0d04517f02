"""The tables of docs/calibration.md, as Markdown, and its plot."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from hindcast_cases import Case
from hindcast_scores import holds
from matplotlib.figure import Figure

LEVELS = (math.erf(0.5**0.5), 0.95)
RESAMPLES = 2000
COLUMNS = {  # by the name in `beliefs`
    "weighted": "weighted",
    "pdg": "PDG",
    "sceptical": "sceptical",
    "dark": "dark",
    "quote": "quoted line",
    "least": "sceptical, bias of the least u",
    "with_bias": "sceptical, with the bias",
    "safe": "safe range",
}
LINES = {  # of the plot: colour and dashes
    "pdg": ("#E69F00", ":"),
    "sceptical": ("#0072B2", "-."),
    "dark": ("#009E73", (0, (5, 1))),
    "safe": ("#222222", "-"),
}
_TITLES = list(COLUMNS.values())


@dataclass(frozen=True, eq=False)
class Scored:
    cases: list[Case]
    methods: dict[str, np.ndarray]  # [case, 2]

    def where(self, keep: Iterable[bool]) -> Scored:
        rows = np.flatnonzero(list(keep))
        return Scored([self.cases[k] for k in rows], {name: scores[rows] for name, scores in self.methods.items()})

    def error(self, values: np.ndarray) -> float:
        """Of the mean, by a bootstrap that draws whole families."""
        names, family = np.unique([f"{case.source}/{case.family}" for case in self.cases], return_inverse=True)
        draws = np.random.default_rng(1).multinomial(len(names), np.full(len(names), 1 / len(names)), RESAMPLES)
        return float((draws[:, family] @ values / draws[:, family].sum(1)).std())


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")


def _both(scores: np.ndarray) -> str:
    return " / ".join(f"{100 * holds(scores, level).mean():.0f}" for level in LEVELS)


def _row(name: str, pool: Scored) -> list[object]:
    return [name, len(pool.cases), *(_both(pool.methods[method]) for method in COLUMNS)]


def by_set(pools: dict[str, Scored]) -> None:
    rows = []
    for name, pool in pools.items():
        rows.append(_row(f"**{name}**", pool))
        sources = dict.fromkeys(case.source for case in pool.cases)
        if len(sources) > 1:
            rows += [_row(source, pool.where(case.source == source for case in pool.cases)) for source in sources]
    table("Each folder, and its sets", ["set", "cases", *_TITLES], rows)


def by_kind(pools: dict[str, Scored]) -> None:
    rows = []
    for name, pool in pools.items():
        n, discrepant = np.transpose([(len(case.results), case.discrepant) for case in pool.cases])
        kinds = {
            "2 results": n == 2,
            "3 or 4": (n == 3) | (n == 4),
            "5 or more": n >= 5,
            "10 or more": n >= 10,
            "30 or more": n >= 30,
            "5 or more, one precise": (n >= 5) & [5 * case.s.min() < np.median(case.s) for case in pool.cases],
            "dark is quoted": (pool.methods["quote"] != pool.methods["sceptical"]).any(1),
            "agreeing": discrepant == 0,
            "discrepant": discrepant == 1,
        }
        rows += [_row(f"{name}: {kind}", pool.where(keep)) for kind, keep in kinds.items() if keep.any()]
    table("By number and by agreement", ["results", "cases", *_TITLES], rows)


def by_method(name: str, pool: Scored) -> None:
    def mean(values: np.ndarray, form: str) -> str:
        return f"{values.mean():{form}} ± {pool.error(values):{form}}"

    rows = [
        [method, *(mean(100.0 * holds(scores, level), ".0f") for level in LEVELS), mean(scores[:, 1], ".2f")]
        for method, scores in pool.methods.items()
    ]
    table(f"Every method: {name}", ["method", "68% holds", "95% holds", "log score"], rows)


def on_honest_errors(simulated: dict[int, dict[str, np.ndarray]]) -> None:
    """Each simulation gives the share of mu below the truth, and the relative width of the 95% interval."""

    def cell(found: np.ndarray) -> str:
        return f"{100 * holds(found, 0.95).mean():.0f}%, × {np.median(found[:, 1]):.1f}"

    rows = [[n, *(cell(methods[name]) for name in COLUMNS)] for n, methods in simulated.items()]
    table("Honest errors: 95% holds, and its width over the weighted average's", ["results", *_TITLES], rows)


def plot(pools: dict[str, Scored], path: Path) -> None:
    """A panel for each pool, and one more for the legend."""
    columns = min(len(pools) + 1, 3)
    rows = math.ceil((len(pools) + 1) / columns)
    figure, levels = Figure((3 * columns, 2.8 * rows), layout="constrained"), np.linspace(0.5, 0.995, 100)
    for k, (name, pool) in enumerate(pools.items(), 1):
        axes = figure.add_subplot(rows, columns, k)
        axes.plot([50, 100], [50, 100], color="#bbbbbb", linewidth=1, label="as claimed")
        for method, (colour, dashes) in LINES.items():
            held = [100 * holds(pool.methods[method], level).mean() for level in levels]
            axes.plot(100 * levels, held, color=colour, linestyle=dashes, label=COLUMNS[method])
        axes.set(xlabel="level of the interval (%)", ylabel="targets inside it (%)", xlim=(50, 100), ylim=(0, 100))
        axes.set_title(f"{name}: {len(pool.cases):,} cases", size=10)
    key = figure.add_subplot(rows, columns, len(pools) + 1)
    key.axis("off")
    key.legend(*axes.get_legend_handles_labels(), loc="center", frameon=False)
    figure.savefig(path, dpi=110)
