"""Do the intervals hold what was measured later? Prints the tables of docs/calibration.md."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from hindcast_cases import PDG, Case, history_cases, pdg_cases
from hindcast_scores import Lopsided, belief, score
from hindcast_tables import COLUMNS, Scored, by_kind, by_method, by_set, on_honest_errors, plot
from scipy.special import ndtri

import sceptical_cli
from sceptical_cli.answers.bias import WithBias
from sceptical_cli.errors import UserError
from sceptical_cli.process.workers import all_cores, parallel_map

SIMULATIONS = 500  # for each of SIZES
SIZES = (2, 5, 20, 100)
# They would swamp a total: a few catalogues supply all the cases of the clusters, and judgements are no measurements.
APART = ["cluster_dist", "cluster_pm", "experts"]
Pairs = dict[str, tuple[float, float]]  # two numbers for each method of `compare`


def for_each(work: Callable[[Any], Pairs], items: list[Any], cores: int) -> dict[str, np.ndarray]:
    answers = parallel_map(lambda item, _: work(item), items, cores=cores)
    return {name: np.array([answer[name] for answer in answers]) for name in answers[0]}


def beliefs(*results: Any, **options: Any) -> dict[str, Any]:
    """What each method of `compare` says of mu, and what `combine` quotes.

    "least" has a bias whose scale is simply the least stated uncertainty, to show what the default scale gains.
    """
    methods = sceptical_cli.compare(*results, **options).methods
    result = methods["sceptical"].result
    assert result
    least = WithBias.of(result.mu, result.mu.frame.width(result.problem.s.min()))
    quoted = {"quote": result.quote.mu, "safe": result.quote.safe, "least": least}
    return {name: belief(method) for name, method in methods.items()} | quoted


def hindcast(cases: list[Case], cores: int) -> Scored:
    def work(case: Case) -> Pairs:
        return {name: score(mu, case.target) for name, mu in beliefs(**case.columns).items()}

    return Scored(cases, for_each(work, cases, cores))


def simulate(n: int, cores: int) -> dict[str, np.ndarray]:
    """n results about a true value of 0, with equal, honest, Gaussian errors. Their average has an error of 1."""

    def below_and_width(mu: Any) -> tuple[float, float]:
        width = mu.plus if isinstance(mu, Lopsided) else (mu.interval[1] - mu.interval[0]) / 2 / ndtri(0.975)
        return float(mu.cdf(np.zeros(()))), float(width)

    def work(d: np.ndarray) -> Pairs:
        found = beliefs(d, s, method=[name for name in COLUMNS if name not in ("quote", "safe", "least")])
        return {name: below_and_width(mu) for name, mu in found.items()}

    s = np.full(n, n**0.5)
    return for_each(work, list(np.random.default_rng(2).normal(0, s, (SIMULATIONS, n))), cores)


def pools(folders: list[Path], apart: list[str]) -> dict[str, list[Case]]:
    """The cases that are counted together: those of each folder, and of each set that is kept apart."""
    found: dict[str, list[Case]] = {}
    for folder in folders:
        own: dict[str, list[Case]] = {}
        for case in sorted(history_cases(folder), key=lambda case: case.source in apart):
            own.setdefault(case.source if case.source in apart else folder.resolve().name, []).append(case)
        if twice := own.keys() & found.keys():
            raise UserError(f'{folder}: "{min(twice)}" is the name of two folders or sets. Give each once.')
        found |= own
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--history",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FOLDER",
        help="data sets besides the PDG's listings; each folder is reported apart",
    )
    parser.add_argument(
        "--apart",
        nargs="*",
        default=APART,
        metavar="NAME",
        help=f"sets to keep out of their folder's total (default: {' '.join(APART)})",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="where to draw the plot")
    parser.add_argument("--cores", type=int, default=all_cores(), metavar="N", help="processes to use (default: all)")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*duplicate rows")
    try:
        history = pools(options.history, options.apart)
    except UserError as error:
        parser.error(str(error))
    averaged, unvetted = pdg_cases()
    scored = {name: hindcast(cases, options.cores) for name, cases in ({PDG: averaged} | history).items()}
    by_set(scored | {f"{PDG}, with the results no longer averaged": hindcast(unvetted, options.cores)})
    by_kind(scored)
    for name, pool in scored.items():
        by_method(name, pool)
    on_honest_errors({n: simulate(n, options.cores) for n in SIZES})
    if options.plot:
        plot(scored, options.plot)


if __name__ == "__main__":
    main()
