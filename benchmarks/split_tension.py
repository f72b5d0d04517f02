"""How often do two groups of results of one quantity seem to disagree? Prints the last table of docs/calibration.md."""

from __future__ import annotations

import argparse
import math
import warnings
from collections import defaultdict
from copy import copy
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
from hindcast_cases import Row, history_sets

import sceptical_cli
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.against import significance
from sceptical_cli.jobs.tension import stated_errors
from sceptical_cli.numerics.precise import WIDE, Frame, difference
from sceptical_cli.process.workers import all_cores, parallel_map

THRESHOLDS = (2, 3, 5)
SHIFTS = (5, 10)  # planted, in units of the stated uncertainty of the difference
FEWEST = 2  # results in each group
MOST = 60  # quantities of one set, so that no set swamps its folder
HONEST = 300  # simulated quantities
Halves = tuple[list[Row], list[Row]]


def at_random(rows: list[Row], rng: np.random.Generator) -> Halves:
    shuffled = [rows[k] for k in rng.permutation(len(rows))]
    return shuffled[: len(rows) // 2], shuffled[len(rows) // 2 :]


def by_year(rows: list[Row]) -> Halves | None:
    """As evenly as can be, without parting the results of one year."""
    dated = [row for row in rows if not np.isnan(row.year)]
    years = sorted({row.year for row in dated})
    splits = [([x for x in dated if x.year < year], [x for x in dated if x.year >= year]) for year in years]
    even = max(splits, key=lambda halves: min(map(len, halves)), default=None)
    return even if even and min(map(len, even)) >= FEWEST else None


def combined(rows: list[Row]) -> Result:
    _, values, plus, minus, _ = zip(*rows, strict=True)
    return sceptical_cli.combine(values, plus=plus, minus=minus, engine="exact")


def moved(mu: Posterior, shift: float) -> Posterior:
    """What the same results would give if each were higher by `shift`. It saves combining them again."""
    scaled = copy(mu.scaled)
    assert isinstance(scaled, ExactDistribution)
    frame = scaled.problem.frame
    scaled.problem = replace(scaled.problem, frame=Frame(WIDE.add(frame.origin, Decimal(shift)), frame.scale))
    return Posterior(scaled, scaled.problem, mu.level)


def compare(a: Result, b: Result, shift: float = 0.0) -> list[float]:
    """The three sigmas of `combine --between`, with the first group moved by `shift`."""
    assert a.quote.safe and b.quote.safe
    gap = difference(a.weighted.mean, b.weighted.mean) + shift
    stated = abs(gap) / math.hypot(stated_errors(a)[gap > 0], stated_errors(b)[gap <= 0])
    lines = (a.quote.mu, b.quote.mu), (a.quote.safe, b.quote.safe)
    return [stated, *(significance(moved(first, shift), second).sigma for first, second in lines)]


def sigmas(rows: list[Row], seed: int) -> dict[str, list[float]]:
    """Of each split of one quantity."""
    a, b = map(combined, at_random(rows, np.random.default_rng(seed)))
    found = {"at random": compare(a, b)}
    if dated := by_year(rows):
        found["early and late"] = compare(combined(dated[0]), combined(dated[1]))
    u = math.hypot(a.weighted.sd, b.weighted.sd)
    return found | {f"a shift of {size} planted": compare(a, b, size * u) for size in SHIFTS}


def quantities(folder: Path, most: int) -> list[list[Row]]:
    chosen = []
    for _, of_set in history_sets(folder):
        enough = [rows for rows in of_set.values() if len(rows) >= 2 * FEWEST]
        chosen += [enough[k] for k in np.random.default_rng(1).permutation(len(enough))[:most]]
    if not chosen:
        raise UserError(f"{folder}: no quantity has {2 * FEWEST} results. docs/calibration.md describes the files.")
    return chosen


def honest() -> list[list[Row]]:
    """Eight results each, with equal Gaussian errors that are as stated."""
    return [[Row(np.nan, x, 1.0, 1.0) for x in d] for d in np.random.default_rng(2).normal(size=(HONEST, 8))]


def report(name: str, cases: list[list[Row]], cores: int) -> None:
    by_split = defaultdict(list)
    for found in parallel_map(lambda k, _: sigmas(cases[k], k), range(len(cases)), cores=cores):
        for split, three in found.items():
            by_split[split].append(three)
    for split in sorted(by_split, key=lambda split: "planted" in split):
        passed = 100 * (np.array(by_split[split])[..., None] > THRESHOLDS).mean(0)
        cells = " | ".join(" / ".join(f"{share:.1f}" for share in line) for line in passed)
        print(f"| {name} | {split} | {len(by_split[split])} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*", metavar="FOLDER", help="data sets; each is reported apart")
    parser.add_argument("--most", type=int, default=MOST, metavar="N", help=f"quantities of one set (default: {MOST})")
    parser.add_argument("--cores", type=int, default=all_cores(), metavar="N", help="processes to use (default: all)")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # the reader's, on duplicates and outliers
    try:
        pools = {f"`{folder.resolve().name}`": quantities(folder, options.most) for folder in options.folders}
    except UserError as error:
        parser.error(str(error))
    print("| data | split | cases | as stated | as quoted | with a bias |\n|---|---|---|---|---|---|")
    for name, cases in (pools | {"honest errors": honest()}).items():
        report(name, cases, options.cores)


if __name__ == "__main__":
    main()
