"""Time whole processes side by side, and print the tables of docs/performance.md.

`limits` is the table of ratios that have a limit, and takes about 10 minutes. `jobs` has further jobs, and `peers` the
other programs; JAGS comes from Debian's packages jags and r-cran-rjags.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pdg_averages
from timing import FirstNumber, Job, SelfTimed, run_in_turn

import sceptical_cli

HERE = Path(__file__).resolve().parent
DATA = HERE.parent / "data"
TOOL = str(Path(sys.executable).with_name("sceptical"))
SETS = {"kaon_nine": DATA / "kaon_nine.csv", "two_clusters": HERE.parent / "tests/inputs/two_clusters.csv"}
RELEASE = "e5fcc9a7cbda888322005004c3498c90350d5ab2"  # 1.2
QUICK = ("--engine", "exact", "--no-files")
EXACT = Job([TOOL, "combine", DATA / "kaon.csv", *QUICK])
DEFAULT = Job([TOOL, "combine", DATA / "kaon.csv"])
_READ = """
import sys, time
from sceptical_cli.jobs.loading import load
load(sys.argv[1])  # the reader's modules load on first use
start = time.perf_counter()
load(sys.argv[2])
print(time.perf_counter() - start)
"""


class Row(NamedTuple):
    title: str
    job: Job
    against: str
    yardstick: Job
    limit: float | None = None


def write(path: str, d: Sequence[object], s: Sequence[object]) -> str:
    Path(path).write_text("d,s\n" + "".join(f"{a},{b}\n" for a, b in zip(d, s, strict=True)))
    return path


def independent_input(n: int) -> str:
    rng = np.random.default_rng(n)
    s = rng.uniform(0.5, 2, n).round(3)
    return write(f"{n}.csv", (s * rng.standard_t(4, n)).round(4).tolist(), s.tolist())


def chained(n: int) -> tuple[np.ndarray, str]:
    """AR(1) correlations, and their file."""
    rho = 0.5 ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    np.savetxt(path := f"rho{n}.csv", rho, delimiter=",")
    return rho, path


def correlated_input(n: int) -> list[str]:
    rng, (rho, matrix) = np.random.default_rng(n), chained(n)
    s = rng.uniform(0.5, 2, n).round(3)
    d = s * (np.linalg.cholesky(rho) @ rng.normal(size=n))
    return [write(f"chained{n}.csv", d.round(4).tolist(), s.tolist()), "--correlation", matrix]


def shared_source_input(rng: np.random.Generator) -> list[str]:
    Path("2000.csv").write_text("value,stat,syst\n" + "".join(f"{x},1,0.5\n" for x in rng.normal(size=2000).round(3)))
    return ["2000.csv", "--shared", "syst"]


def budget_input(rng: np.random.Generator) -> str:
    """Invented, and as large as the LHC's top mass of 2024."""
    rows = np.column_stack([rng.normal(172.5, 0.7, 15), rng.uniform(0.3, 0.9, 15), rng.uniform(0, 0.3, (15, 25))])
    lines = [
        ["label", "value", "stat", *(f"source {k}" for k in range(25))],
        *([f"result {k}", *row] for k, row in enumerate(rows.round(2).tolist())),
        ["rho", "", 0, *rng.choice([0, 0.5, 0.85, 1], 25)],
    ]
    Path("budget.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return "budget.csv"


def joint_input(*, correlated: bool) -> list[str]:
    """30 quantities and 300 results: a third measure one quantity, and the rest a difference."""
    rng, (rho, matrix), rows = np.random.default_rng(1), chained(300), ["quantity,value,uncertainty"]
    s, errors = rng.uniform(0.5, 2, 300).round(3), rng.standard_t(4, 300)
    d = s * (np.linalg.cholesky(rho) @ errors if correlated else errors)
    for k in range(300):
        first, second = rng.choice(30, 2, replace=False)
        name = f"q{k % 30}" if k < 100 else f"q{first} - q{second}"
        rows.append(f"{name},{d[k]:.3f},{s[k]}")
    path = Path("joint_chained.csv" if correlated else "joint.csv")
    path.write_text("\n".join(rows) + "\n")
    return [str(path), "--quantity", "quantity", *(["--correlation", matrix] if correlated else [])]


def released() -> list[str]:
    """The command of release 1.2, from this clone's history and with the same libraries."""
    folder, source = Path("released").resolve(), f"git+{HERE.parent.as_uri()}@{RELEASE}"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, source], check=True)
    return ["env", f"PYTHONPATH={folder}", sys.executable, str(folder / "bin/sceptical")]


def rows_of(old: list[str]) -> list[Row]:
    def beside_release(title: str, kind: type[Job], words: list[object], limit: float, once: bool = False) -> Row:
        out = [] if "--no-files" in words else ["--out", f"old-{words[0]}"]
        return Row(title, kind([TOOL, *words], once), "1.2", kind([*old, *words, *out], once), limit)

    rng, combine = np.random.default_rng(1), [TOOL, "combine"]
    shared, budget = [*combine, *shared_source_input(rng)], [*combine, budget_input(rng)]
    twenty, hundred = [*combine, *correlated_input(20)], [*combine, *correlated_input(100), "--engine", "gibbs"]
    by = [*combine, pdg_averages.write(Path("pdg.csv")), "--by", "id", "--format", "csv"]
    few, many, most = map(independent_input, (1000, 10_000, 100_000))
    read_many, read_most = (SelfTimed([sys.executable, "-c", _READ, few, path]) for path in (many, most))
    few_exact, few_files = Job([*combine, few, *QUICK]), Job([*combine, few, "--engine", "exact"])
    hyperons = [TOOL, "joint", DATA / "hyperon_masses.csv", "--quantity", "quantity"]
    exact, default = ("kaon, exact", EXACT), ("kaon, default", DEFAULT)
    return [
        Row("kaon, exact", EXACT, "1.2", Job([*old, *EXACT.command[1:]]), 1.1),
        Row("kaon, default", DEFAULT, "1.2", Job([*old, *DEFAULT.command[1:], "--out", "old"]), 1.05),
        beside_release("G, which adds `dark`: the first number", FirstNumber, ["combine", DATA / "newton_g.csv"], 2),
        Row("20 AR(1) results: the first number", FirstNumber(twenty), *exact, 3.5),
        Row("20 AR(1) results: the whole run", Job(twenty), *default, 1.5),
        Row("a budget of 15 results and 26 sources: the first number", FirstNumber(budget), *exact, 3.5),
        Row("a budget of 15 results and 26 sources: the whole run", Job(budget), *default, 1.5),
        Row("`--by` on 2,674 PDG averages", Job(by), "`--no-files`", Job([*by, "--no-files"]), 1.5),
        Row("reading 100,000 rows", read_most, "10,000 rows", read_many, 12),
        beside_release("`joint` on 300 chained results", Job, ["joint", *joint_input(correlated=True)], 0.33, True),
        Row("kaon, the first number with a cold cache", FirstNumber(DEFAULT.command, cold=True), *exact),
        Row("100 AR(1) results, `--engine gibbs`", Job(hundred), *default),
        Row("2,000 results with one shared source", Job(shared), *default),
        Row("`check` on 4 correlated results", Job([TOOL, "check", *correlated_input(4)]), *exact),
        Row("`joint` on 20 hyperon results: the first number", FirstNumber(hyperons), *exact),
        Row("`joint` on 20 hyperon results: the whole run", Job(hyperons), *default),
        Row("`joint` on 300 independent results", Job([TOOL, "joint", *joint_input(correlated=False)]), *default),
        Row("10,000 results, exact, no files", Job([*combine, many, *QUICK]), "1,000 results", few_exact),
        Row("10,000 results, exact, all files", Job([*combine, many, "--engine", "exact"]), "1,000 results", few_files),
        Row("`check` on 1,000 results", Job([TOOL, "check", few, "--no-files"]), "`combine` on them", few_exact),
        Row("`--help`", Job([TOOL, "--help"]), *exact),
    ]


def print_ratios(rows: list[Row]) -> None:
    run_in_turn([job for row in rows for job in (row.job, row.yardstick)])
    print("\n| job | s | MB | against | s | MB | ratio | limit |\n|---|---|---|---|---|---|---|---|")
    for title, job, against, yardstick, limit in rows:
        ours, theirs = (f"{x.seconds:.2f} | {round(x.megabytes or 0) or ''}" for x in (job, yardstick))
        ratio = job.seconds / yardstick.seconds
        verdict = f"{limit}, missed" if limit and ratio > limit else limit or ""
        print(f"| {title} | {ours} | {against} | {theirs} | {ratio:.2f} | {verdict} |")


def rivals(name: str) -> dict[str, Job]:
    rows = sceptical_cli.combine(SETS[name], engine="exact").data.rows
    path = write(f"{name}.csv", [row.value for row in rows], [row.plus for row in rows])
    combine = [TOOL, "combine", path, "--format", "json"]
    return {
        "sceptical --engine exact --no-files": Job([*combine, *QUICK]),
        "sceptical, all files": Job(combine),
        "sceptical --engine nuts --no-files": Job([*combine, "--engine", "nuts", "--no-files"]),
        "JAGS, 100,000 draws": Job(["Rscript", HERE / "peers/jags.R", path, 100_000]),
        "JAGS, 1,000,000 draws": Job(["Rscript", HERE / "peers/jags.R", path, 1_000_000]),
        "bayesian-average": Job([sys.executable, HERE / "peers/sivia.py", path]),
        "plain PyMC, 4 × 5,000 draws": Job([sys.executable, HERE / "peers/plain_pymc.py", path]),
    }


def error(job: Job, name: str) -> str:
    """In units of the exact sd. bayesian-average has another model, so it is held to that model's nearest mode."""
    found = json.loads(job.output)
    mu = sceptical_cli.compare(SETS[name]).methods["jeffreys" if "mode" in found else "sceptical"].posterior
    assert mu
    if "mode" in found:
        return f"{min(abs(found['mode'] - mode.value) for mode in mu.modes) / mu.width:.1g} (mode)"
    return f"{max(abs(found['mu']['mean'] - mu.mean), abs(found['mu']['sd'] - mu.sd)) / mu.width:.2g}"


def print_peers() -> None:
    if not shutil.which("Rscript"):
        sys.exit("The other programs include JAGS, which needs R: apt-get install jags r-cran-rjags")
    sets = {name: rivals(name) for name in SETS}
    run_in_turn([job for jobs in sets.values() for job in jobs.values()])
    print(f"\n| program | {' | '.join(f'{name}: s | error / sd' for name in sets)} |\n|---|---|---|---|---|")
    for title in sets["kaon_nine"]:
        cells = (f"{jobs[title].seconds:.2f} | {error(jobs[title], name)}" for name, jobs in sets.items())
        print(f"| {title} | {' | '.join(cells)} |")


def main(chosen: list[str], old: str | None) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its byte code
    print(f"Python {platform.python_version()}, PyMC {version('pymc')}, {os.cpu_count()} cores")
    if "peers" in chosen:
        print_peers()
    if words := set(chosen) - {"peers"}:
        every = rows_of([old] if old else released())
        rows = [x for x in every if ("limits" if x.limit else "jobs") in words or any(y in x.title for y in words)]
        if not rows:
            sys.exit("No row has such a title. They are:\n" + "\n".join(row.title for row in every))
        print_ratios(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=["limits"], help="limits, jobs, peers, or a word of a row's title")
    parser.add_argument("--old", type=os.path.abspath, help="release 1.2's command; by default it is installed afresh")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(arguments.rows, arguments.old)
