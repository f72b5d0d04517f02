"""Do the intervals hold what was measured later? Prints the tables of docs/calibration.md."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from hindcast_cases import Case, history_cases, pdg_cases
from hindcast_scores import Lopsided, belief, score, score_priors
from hindcast_tables import DELTAS, LAMBDAS, Scored, by_kind, by_method, by_set, plot
from scipy.special import ndtri

import sceptical_cli
from sceptical_cli.errors import UserError
from sceptical_cli.process.workers import all_cores, parallel_map

SIMULATIONS = 2000
Pairs = dict[str, tuple[float, float]]  # two numbers for each method of `compare`


def for_each(work: Callable[[Any], Pairs], items: list[Any]) -> dict[str, np.ndarray]:
    answers = parallel_map(lambda item, _: work(item), items, cores=all_cores())
    return {name: np.array([answer[name] for answer in answers]) for name in answers[0]}


def hindcast(cases: list[Case]) -> Scored:
    def work(case: Case) -> Pairs:
        methods = sceptical_cli.compare(**case.columns).methods
        return {name: score(belief(method), case.target) for name, method in methods.items()}

    grid = np.array([score_priors(case.results, case.target, DELTAS, LAMBDAS).reshape(-1, 2) for case in cases])
    return Scored(cases, for_each(work, cases), grid)


def simulate(patterns: list[Case], count: int) -> dict[str, np.ndarray]:
    """Honest Gaussian errors, of the sizes that the real cases have, about a true value of 0."""

    def below_and_width(mu: Any) -> tuple[float, float]:
        if mu is None:
            return 0.0, np.nan
        width = mu.plus if isinstance(mu, Lopsided) else (mu.interval[1] - mu.interval[0]) / 2 / ndtri(0.975)
        return float(mu.cdf(np.zeros(()))), float(width)

    def work(data: tuple[np.ndarray, np.ndarray]) -> Pairs:
        return {name: below_and_width(belief(method)) for name, method in sceptical_cli.compare(*data).methods.items()}

    rng = np.random.default_rng(2)
    return for_each(work, [(rng.normal(0, patterns[k].s), patterns[k].s) for k in rng.choice(len(patterns), count)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--history", type=Path, metavar="FOLDER", help="data sets to add to the PDG's listings")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="where to draw the plot")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", ".*duplicate rows")
    try:
        history = history_cases(options.history) if options.history else []
    except UserError as error:
        parser.error(str(error))
    averaged, unvetted = pdg_cases()
    pool = hindcast(averaged + history)
    by_set(pool, hindcast(unvetted))
    by_kind(pool)
    by_method(pool, simulate(pool.cases, SIMULATIONS))
    if options.plot:
        plot(pool, options.plot)


if __name__ == "__main__":
    main()
