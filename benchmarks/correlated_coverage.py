"""How often do the intervals hold the truth, on data drawn from the stated covariance? Prints a table for the docs.

Usage: python benchmarks/correlated_coverage.py [--sets N] [--budgets FOLDER]. The folder holds pairs NAME.csv and
NAME_correlations.csv, such as published top-mass combinations. The run fails if a budget's 95% interval holds under
93%. The paper's prior holds less than that on independent results, so a matrix or a joint fit fails only where it is
under 92% and also two standard errors below those. Rows under their aim are marked.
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


def below_truth(design: Design, seed: int) -> tuple[float, float]:
    """P(mu < 0) under the sceptical model and with the shared bias, for honest results of a true value 0.

    Of several quantities one is taken, each in turn, so that the sets stay independent.
    """
    rng = np.random.default_rng(seed)
    data = design(rng)
    s = np.array([float(row.plus) for row in data.rows])
    d = s * rng.multivariate_normal(0 * s, np.eye(len(s)) if data.correlation is None else data.correlation)
    data = replace(
        data, rows=tuple(replace(row, value=Decimal(x)) for row, x in zip(data.rows, d.tolist(), strict=True))
    )
    if design in JOINT.values():
        fit = joint.joint(data, _SETTINGS, JointDesign.of(data, _SETTINGS), "quantity")
        name = fit.design.names[seed % len(fit.quantities)]
        mu, biased = fit.quantities[name], fit.with_bias.get(name)
    else:
        result = combine(data, _SETTINGS)
        assert result.with_bias
        mu, biased = result.mu, result.with_bias
    return float(mu.cdf(0.0)), float(biased.cdf(0.0)) if biased else np.nan


def row(title: str, design: Design, count: int, least: float) -> float:
    """Print how often the intervals hold, and return that of the 95% one."""
    below = parallel_map(lambda seed, _: below_truth(design, seed), list(range(count)), cores=all_cores())
    paper, with_bias = np.abs(np.transpose(below) - 0.5) * 2
    with_bias = with_bias[~np.isnan(with_bias)]
    held = [float(np.mean(inside)) for inside in (paper < 0.6827, paper < 0.95, with_bias < 0.95)]
    cells = [f"{100 * p:.1f}" for p in held]
    cells[1] = cells[1] if held[1] >= least else f"**{cells[1]}**"
    print(f"| {title} | {' | '.join(cells)} |", flush=True)
    return held[1]


def main(count: int, folder: Path | None) -> bool:
    print("| correlations or budget | 68% holds | 95% holds | with the bias: 95% holds |\n|---|---|---|---|")
    matrices = [row(title, partial(matrix_design, *kind), count, LEAST_FOR_MATRIX) for title, kind in KINDS.items()]
    matrices += [row(title, design, count, LEAST_FOR_MATRIX) for title, design in JOINT.items()]
    by_source = [row(title, design, count, LEAST_FOR_BUDGET) for title, design in budgets(folder).items()]
    independent = matrices[0]
    error = (2 * independent * (1 - independent) / count) ** 0.5  # of a difference
    return min(matrices) >= min(LEAST_FOR_MATRIX, independent - 2 * error) and min(by_source) >= LEAST_FOR_BUDGET


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=500)
    parser.add_argument("--budgets", type=Path)
    arguments = parser.parse_args()
    sys.exit(not main(arguments.sets, arguments.budgets))
