"""Time whole processes side by side, and print the tables of docs/performance.md.

Usage: python benchmarks/speed.py [ROUNDS]. JAGS comes from Debian's packages jags and r-cran-rjags. Release 1.1, the
yardstick of some rows, is taken from this clone's history.
"""

from __future__ import annotations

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

import numpy as np
import pdg_averages
from timing import FirstNumber, Job

import sceptical_cli

HERE = Path(__file__).resolve().parent
TOOL = str(Path(sys.executable).with_name("sceptical"))
SETS = {"kaon_nine": HERE.parent / "data/kaon_nine.csv", "two_clusters": HERE.parent / "tests/inputs/two_clusters.csv"}
RELEASE = "36a4afe"  # 1.1
EXACT, DEFAULT = "sceptical --engine exact --no-files", "sceptical, all files"
QUICK = ("--engine", "exact", "--no-files")


def write(path: str, d: Sequence[object], s: Sequence[object]) -> str:
    Path(path).write_text("d,s\n" + "".join(f"{a},{b}\n" for a, b in zip(d, s, strict=True)))
    return path


def rivals(name: str) -> dict[str, Job]:
    rows = sceptical_cli.combine(SETS[name], engine="exact").data.rows
    path = write(f"{name}.csv", [row.value for row in rows], [row.plus for row in rows])
    combine = [TOOL, "combine", path, "--format", "json"]
    return {
        EXACT: Job([*combine, *QUICK]),
        DEFAULT: Job(combine),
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


def own_jobs() -> dict[str, Job]:
    rng, jobs = np.random.default_rng(1), {}
    for n in 1000, 10_000:
        s = rng.uniform(0.5, 2, n).round(3)
        path = write(f"{n}.csv", (s * rng.standard_t(4, n)).round(4).tolist(), s.tolist())
        jobs[f"{n:,} results, exact"] = Job([TOOL, "combine", path, *QUICK])
        jobs[f"{n:,} results, exact, all files"] = Job([TOOL, "combine", path, "--engine", "exact"])
    by = [TOOL, "combine", pdg_averages.write(Path("pdg.csv")), "--by", "id", "--format", "csv"]
    return jobs | {
        "check, 1,000 results": Job([TOOL, "check", "1000.csv", "--no-files"]),
        "--by, 2,674 PDG averages": Job(by),
        "--by, 2,674 PDG averages, --no-files": Job([*by, "--no-files"]),
        "first number on a terminal": FirstNumber([TOOL, "combine", "kaon_nine.csv"]),
        "the same, cold cache": FirstNumber([TOOL, "combine", "kaon_nine.csv"], cold=True),
        "--help": Job([TOOL, "--help"]),
    }


def correlated_input(n: int, kind: str) -> list[str]:
    rng, gaps = np.random.default_rng(n), np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    rho, s = 0.5 ** (gaps if kind == "AR(1)" else gaps > 0), rng.uniform(0.5, 2, n).round(3)
    d = s * (np.linalg.cholesky(rho) @ rng.normal(size=n))
    np.savetxt(matrix := f"{kind}{n}_rho.csv", rho, delimiter=",")
    return [write(f"{kind}{n}.csv", d.round(4).tolist(), s.tolist()), "--correlation", matrix]


def released() -> list[str]:
    """The command of release 1.1, with the same libraries."""
    subprocess.run(["git", "clone", "--quiet", HERE.parent, "released"], check=True)
    subprocess.run(["git", "-C", "released", "checkout", "--quiet", RELEASE], check=True)
    return ["env", f"PYTHONPATH={Path('released').resolve()}", TOOL]


def correlated_jobs() -> dict[str, Job]:
    rng, old = np.random.default_rng(1), released()
    twenty, hundred = correlated_input(20, "AR(1)"), correlated_input(100, "AR(1)")
    values = rng.normal(size=2000).round(3)
    Path("2000.csv").write_text("value,stat,syst\n" + "".join(f"{x},1,0.5\n" for x in values))
    jobs = {
        "release 1.1, exact": Job([*old, "combine", "kaon_nine.csv", "--format", "json", *QUICK]),
        "release 1.1, first number": FirstNumber([*old, "combine", "kaon_nine.csv", "--out", "old"]),
        "release 1.1, --by": Job([*old, "combine", "pdg.csv", "--by", "id", "--format", "csv", "--no-files"]),
        "release 1.1, kaon_nine": Job([*old, "combine", "kaon_nine.csv", "--out", "old"]),
        "release 1.1, 100 AR(1) results": Job([*old, "combine", *hundred, "--out", "old"]),
        "20 AR(1) results: first number": FirstNumber([TOOL, "combine", *twenty]),
        "20 AR(1) results: the same, cold cache": FirstNumber([TOOL, "combine", *twenty], cold=True),
        "20 AR(1) results": Job([TOOL, "combine", *twenty]),
        "100 AR(1) results, --engine gibbs": Job([TOOL, "combine", *hundred, "--engine", "gibbs"]),
        "check, 4 correlated results": Job([TOOL, "check", *correlated_input(4, "AR(1)")]),
        "2,000 results, one shared source": Job([TOOL, "combine", "2000.csv", "--shared", "syst"]),
    }

    # Invented, and as large as the LHC's top mass of 2024.
    rows = np.column_stack([rng.normal(172.5, 0.7, 15), rng.uniform(0.3, 0.9, 15), rng.uniform(0, 0.3, (15, 25))])
    lines = [
        ["label", "value", "stat", *(f"source {k}" for k in range(25))],
        *([f"result {k}", *row] for k, row in enumerate(rows.round(2).tolist())),
        ["rho", "", 0, *rng.choice([0, 0.5, 0.85, 1], 25)],
    ]
    Path("budget.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    budget = [TOOL, "combine", "budget.csv"]
    return jobs | {
        "budget, 15 results × 26 sources": Job(budget),
        "budget, --engine gibbs --no-files": Job([*budget, "--engine", "gibbs", "--no-files"]),
    }


def joint_jobs() -> dict[str, Job]:
    hyperons = [TOOL, "joint", HERE.parent / "data/hyperon_masses.csv", "--quantity", "quantity"]
    rng, rows = np.random.default_rng(1), ["quantity,value,uncertainty"]
    for k in range(300):  # a third measure one quantity, and the rest a difference
        first, second = rng.choice(30, 2, replace=False)
        name = f"q{k % 30}" if k < 100 else f"q{first} - q{second}"
        s = rng.uniform(0.5, 2)
        rows.append(f"{name},{s * rng.standard_t(4):.3f},{s:.3f}")
    Path("joint.csv").write_text("\n".join(rows) + "\n")
    return {
        "joint, 20 hyperon results: first number": FirstNumber(hyperons),
        "joint, 20 hyperon results": Job(hyperons),
        "joint, 30 quantities and 300 results": Job([TOOL, "joint", "joint.csv", "--quantity", "quantity"]),
    }


def main(rounds: int) -> None:
    os.environ["PYTENSOR_FLAGS"] = f"base_compiledir={Path.cwd() / 'cache'}"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its byte code
    sets, correlated = {name: rivals(name) for name in SETS}, correlated_jobs()
    own = own_jobs() | correlated | joint_jobs()
    for _ in range(rounds + 1):  # in turn, so that a slow minute hits all alike
        for jobs in (*sets.values(), own):
            for job in jobs.values():
                job.run()

    print(f"Python {platform.python_version()}, PyMC {version('pymc')}, {os.cpu_count()} cores, median of {rounds}\n")
    print(f"| program | {' | '.join(f'{name}: s | error / sd' for name in sets)} |\n|---|---|---|---|---|")
    for title in sets["kaon_nine"]:
        cells = (f"{jobs[title].seconds:.2f} | {error(jobs[title], name)}" for name, jobs in sets.items())
        print(f"| {title} | {' | '.join(cells)} |")
    jobs = sets["kaon_nine"] | own
    print("\n| job | s | MB | against | ratio |\n|---|---|---|---|---|")
    for title, peer in [
        (EXACT, "JAGS, 100,000 draws"),
        (EXACT, "release 1.1, exact"),
        ("first number on a terminal", "release 1.1, first number"),
        ("the same, cold cache", EXACT),
        (DEFAULT, "JAGS, 1,000,000 draws"),
        (DEFAULT, "release 1.1, kaon_nine"),
        ("20 AR(1) results: first number", EXACT),
        ("20 AR(1) results: the same, cold cache", EXACT),
        ("20 AR(1) results", DEFAULT),
        ("check, 4 correlated results", EXACT),
        ("100 AR(1) results, --engine gibbs", "release 1.1, 100 AR(1) results"),
        ("2,000 results, one shared source", DEFAULT),
        ("budget, 15 results × 26 sources", DEFAULT),
        ("budget, --engine gibbs --no-files", EXACT),
        ("joint, 20 hyperon results: first number", EXACT),
        ("joint, 20 hyperon results", DEFAULT),
        ("joint, 30 quantities and 300 results", DEFAULT),
        ("--by, 2,674 PDG averages", "JAGS, 100,000 draws"),
        ("--by, 2,674 PDG averages, --no-files", "release 1.1, --by"),
        ("10,000 results, exact", "1,000 results, exact"),
        ("10,000 results, exact, all files", "1,000 results, exact, all files"),
        ("check, 1,000 results", "1,000 results, exact"),
        ("--help", EXACT),
    ]:
        ours, theirs = jobs[title], jobs[peer].seconds
        against = f"{peer}: {theirs:.2f} s | {ours.seconds / theirs:.2f}"
        print(f"| {title} | {ours.seconds:.2f} | {round(ours.megabytes or 0) or ''} | {against} |")
    default, smallest = jobs[DEFAULT], correlated["20 AR(1) results"]
    print(
        f"\nThe default run has ESS {json.loads(default.output)['sampler']['ess']:,.0f}. With a cold cache it takes "
        f"{default.times[0]:.0f} s, and the first correlated run {smallest.times[0]:.0f} s."
    )


if __name__ == "__main__":
    if not shutil.which("Rscript"):
        sys.exit("The benchmark needs JAGS and R: apt-get install jags r-cran-rjags")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
