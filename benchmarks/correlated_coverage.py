"""How often do the intervals hold the truth, on data drawn from the stated covariance? Prints a table for the docs.

Usage: python benchmarks/correlated_coverage.py [--sets N] [--budgets FOLDER]. The folder holds pairs NAME.csv and
NAME_correlations.csv, such as published top-mass combinations. The run fails if a budget's 95% interval holds under
93%, or under 92% where a shared error follows the values. The paper's prior holds less than 93% on independent
results, so a matrix or a joint fit fails only where it is under 92% and also two standard errors below those. Rows
under their aim are marked.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sceptical_cli.answers.quote import Quote
from sceptical_cli.jobs import joint
from sceptical_cli.jobs.combination import combine
from sceptical_cli.jobs.loading import load
from sceptical_cli.process.workers import all_cores, parallel_map
from sceptical_cli.question.design import Design as JointDesign
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

ROOT = Path(__file__).resolve().parent.parent
LEAST_FOR_MATRIX, LEAST_FOR_BUDGET = 0.92, 0.93
_SETTINGS = Settings(engine="gibbs", draws=1000)  # with fewer chains, R-hat takes longer to settle
Design = Callable[[np.random.Generator], Measurements]  # gives the uncertainties and the correlations
Held = tuple[bool, bool, bool]  # whether the quoted 68% and 95% intervals, and the safe range, hold the truth


def equal(n: int, rho: float) -> np.ndarray:
    return rho + (1 - rho) * np.eye(n)


def chained(n: int, rho: float) -> np.ndarray:
    return rho ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))


KINDS = {  # the correlations, and the ratio of the largest uncertainty to the smallest
    "none; n = 10": (np.eye(10), 2),
    "equal, 0.5; n = 10": (equal(10, 0.5), 2),
    "equal, 0.9; n = 10": (equal(10, 0.9), 2),
    "equal, 0.9, uncertainties within 25%; n = 10": (equal(10, 0.9), 1.25),
    "equal, 0.92, like uncertainties; n = 20": (equal(20, 0.92), 1),
    "three blocks, 0.8; n = 12": (np.kron(np.eye(3), equal(4, 0.8)), 2),
    "AR(1), 0.7; n = 10": (chained(10, 0.7), 2),
    "AR(1), 0.95; n = 10": (chained(10, 0.95), 2),
}


def matrix_design(correlation: np.ndarray, ratio: float, rng: np.random.Generator) -> Measurements:
    s = ratio ** rng.random(len(correlation))
    return load(0 * s, s, correlation=correlation)[0]


def budget_design(path: Path, **options: Any) -> Design:
    data = load(path, budget=True, **options)[0]
    return lambda rng: data


def budgets(folder: Path | None) -> dict[str, Design]:
    found = {
        "the example `budget`": budget_design(ROOT / "data/budget.csv"),
        "a precise and a vague result, one systematic": budget_design(
            ROOT / "tests/inputs/shared_errors/precise_and_vague.csv", shared="syst"
        ),
    }
    for pairs in sorted(folder.glob("*_correlations.csv")) if folder else []:
        name = pairs.name.removesuffix("_correlations.csv")
        found[f"`{name}`"] = budget_design(pairs.with_name(f"{name}.csv"), correlation=pairs)
    return found


def hyperons(rng: np.random.Generator) -> Measurements:
    return joint.load(ROOT / "data/hyperon_masses.csv", "quantity")[0]


def pairs_design(rng: np.random.Generator) -> Measurements:
    """Five experiments that each measure two quantities, as for R(D) and R(D*)."""
    table = pd.DataFrame({"quantity": ["a", "b"] * 5, "value": 0.0, "uncertainty": 2 ** rng.random(10)})
    return joint.load(table, "quantity", correlation=np.kron(np.eye(5), equal(2, -0.4)))[0]


JOINT = {"`joint`: the example `hyperon_masses`": hyperons, "`joint`: five pairs, each with -0.4": pairs_design}


FOLLOWING = {  # the stated size of a shared error from each value, its true size, and that of the own errors
    "1% of each value, stated in per cent": (None, 1.0, 1.0),
    "1% of each value, stated in its unit": (lambda d: d / 100, 1.0, 1.0),
    "1.05% of each value, rounded to 1.0 or 1.1": (lambda d: np.round(1.05 * d / 100, 1), 1.05, 1.0),
    "0.5 plus 0.5% of each value": (lambda d: 0.5 + d / 200, 1.0, 1.0),
    "10% of each value, stated in its unit; own errors of 12%": (lambda d: d / 10, 10.0, 12.0),
}


def following(stated: Callable[[np.ndarray], np.ndarray] | None, true: float, own: float, n: int, seed: int) -> Held:
    """Honest results of a true value 100, whose authors worked out the shared error from their own values."""
    rng = np.random.default_rng(seed)
    s = own * rng.uniform(0.7, 1.3, n)
    d = 100 + true * rng.standard_normal() + s * rng.standard_normal(n)
    shared = {"syst": stated(d)} if stated else {"syst (%)": true}
    data = load(pd.DataFrame({"value": d, "stat": s, **shared}), shared="syst")[0]
    return _held(combine(data, _SETTINGS).quote, 100.0)


def drawn(design: Design, seed: int) -> Held:
    """Honest results of a true value 0. Of several quantities each is taken in turn, so the sets stay independent."""
    rng = np.random.default_rng(seed)
    data = design(rng)
    s = np.array([float(row.plus) for row in data.rows])
    d = s * rng.multivariate_normal(0 * s, np.eye(len(s)) if data.correlation is None else data.correlation)
    data = replace(
        data, rows=tuple(replace(row, value=Decimal(x)) for row, x in zip(data.rows, d.tolist(), strict=True))
    )
    if design not in JOINT.values():
        return _held(combine(data, _SETTINGS).quote, 0.0)
    fit = joint.joint(data, _SETTINGS, JointDesign.of(data, _SETTINGS), "quantity")
    return _held(fit.quotes[fit.design.names[seed % len(fit.quantities)]], 0.0)


def _held(quote: Quote, truth: float) -> Held:
    assert quote.safe
    level = 2 * abs(float(quote.mu.cdf(truth)) - 0.5)
    return level < 0.6827, level < 0.95, quote.safe.lower < truth < quote.safe.upper


def row(title: str, experiment: Callable[[int], Held], count: int, least: float) -> float:
    """Print how often the intervals hold, and return that of the 95% one."""
    outcomes = parallel_map(lambda seed, _: experiment(seed), list(range(count)), cores=all_cores())
    held = np.mean(outcomes, axis=0).tolist()
    cells = [f"{100 * p:.1f}" for p in held]
    cells[1] = cells[1] if held[1] >= least else f"**{cells[1]}**"
    print(f"| {title} | {' | '.join(cells)} |", flush=True)
    return held[1]


def main(count: int, folder: Path | None) -> bool:
    print("| shared error, correlations or budget | 68% holds | 95% holds | the safe range holds |\n|---|---|---|---|")
    follow = [
        row(f"{title}; n = {n}", partial(following, *kind, n), count, LEAST_FOR_MATRIX)
        for title, kind in FOLLOWING.items()
        for n in (5, 30)
    ]
    designs = {title: partial(matrix_design, *kind) for title, kind in KINDS.items()} | JOINT
    matrices = [row(title, partial(drawn, design), count, LEAST_FOR_MATRIX) for title, design in designs.items()]
    by_source = [
        row(title, partial(drawn, design), count, LEAST_FOR_BUDGET) for title, design in budgets(folder).items()
    ]
    independent = matrices[0]
    error = (2 * independent * (1 - independent) / count) ** 0.5  # of a difference
    return (
        min(follow) >= LEAST_FOR_MATRIX
        and min(matrices) >= min(LEAST_FOR_MATRIX, independent - 2 * error)
        and min(by_source) >= LEAST_FOR_BUDGET
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=500)
    parser.add_argument("--budgets", type=Path)
    arguments = parser.parse_args()
    sys.exit(not main(arguments.sets, arguments.budgets))
