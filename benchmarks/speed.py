"""Time whole processes side by side, and print the tables of docs/performance.md.

Usage: python benchmarks/speed.py [ROUNDS]. JAGS comes from Debian's packages jags and r-cran-rjags.
"""

from __future__ import annotations

import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pdg_averages

import sceptical_cli

HERE = Path(__file__).resolve().parent
TOOL = str(Path(sys.executable).with_name("sceptical"))
SETS = {"kaon_nine": HERE.parent / "data/kaon_nine.csv", "two_clusters": HERE.parent / "tests/inputs/two_clusters.csv"}
QUICK = ("--engine", "exact", "--no-files")
# A process inherits the peak memory of the one that starts it, so a small one does the starting.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print("", time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, file=sys.stderr)
sys.exit(status)
"""


@dataclass
class Job:
    command: Sequence[object]
    times: list[float] = field(default_factory=list)
    megabytes: float = 0.0
    output: str = ""

    def run(self, **env: str) -> None:
        words = [sys.executable, "-S", "-c", _MEASURE, *map(str, self.command)]
        done = subprocess.run(words, capture_output=True, text=True, env=os.environ | env)
        if done.returncode:
            sys.exit(f"{self.command} failed:\n{done.stderr}")
        seconds, self.megabytes = map(float, done.stderr.split()[-2:])
        self.times.append(seconds)
        self.output = done.stdout

    @property
    def seconds(self) -> float:
        """The first run only fills the caches."""
        return statistics.median(self.times[1:])


def write(path: str, d: Sequence[object], s: Sequence[object]) -> str:
    Path(path).write_text("d,s\n" + "".join(f"{a},{b}\n" for a, b in zip(d, s, strict=True)))
    return path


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
        "import pymc": Job([sys.executable, "-c", "import pymc"]),
        "--help": Job([TOOL, "--help"]),
    }


def main(rounds: int) -> None:
    sets, own = {name: rivals(name) for name in SETS}, own_jobs()
    for _ in range(rounds + 1):  # in turn, so that a slow minute hits all alike
        for jobs in (*sets.values(), own):
            for job in jobs.values():
                job.run()
    cold = Job(sets["kaon_nine"]["sceptical, all files"].command)
    cold.run(PYTENSOR_FLAGS=f"base_compiledir={Path.cwd() / 'cold'}")

    print(f"Python {platform.python_version()}, PyMC {version('pymc')}, {os.cpu_count()} cores, median of {rounds}\n")
    print(f"| program | {' | '.join(f'{name}: s | error / sd' for name in sets)} |\n|---|---|---|---|---|")
    for title in sets["kaon_nine"]:
        cells = (f"{jobs[title].seconds:.2f} | {error(jobs[title], name)}" for name, jobs in sets.items())
        print(f"| {title} | {' | '.join(cells)} |")
    jobs = sets["kaon_nine"] | own
    print("\n| job | s | MB | against | ratio |\n|---|---|---|---|---|")
    for title, peer in [
        ("sceptical --engine exact --no-files", "JAGS, 100,000 draws"),
        ("sceptical, all files", "import pymc"),
        ("--by, 2,674 PDG averages", "JAGS, 100,000 draws"),
        ("--by, 2,674 PDG averages, --no-files", "JAGS, 100,000 draws"),
        ("10,000 results, exact", "1,000 results, exact"),
        ("10,000 results, exact, all files", "1,000 results, exact, all files"),
        ("check, 1,000 results", "1,000 results, exact"),
        ("--help", "import pymc"),
    ]:
        ours, theirs = jobs[title], jobs[peer].seconds
        against = f"{peer}: {theirs:.2f} s | {ours.seconds / theirs:.2f}"
        print(f"| {title} | {ours.seconds:.2f} | {ours.megabytes:.0f} | {against} |")
    ess = json.loads(cold.output)["sampler"]["ess"]
    print(f"\nThe default run has ESS {ess:,.0f}; with a cold cache it takes {cold.times[0]:.0f} s.")


if __name__ == "__main__":
    if not shutil.which("Rscript"):
        sys.exit("The benchmark needs JAGS and R: apt-get install jags r-cran-rjags")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
