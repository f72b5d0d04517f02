"""Time one command, again and again."""

from __future__ import annotations

import os
import pty
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

# A process inherits the peak memory of the one that starts it, so a small one does the starting.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print("", time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, file=sys.stderr)
sys.exit(status)
"""
_MOST_ROUNDS, _SECONDS_A_JOB = 7, 16


@dataclass(eq=False)
class Job:
    command: Sequence[object]
    once: bool = False  # it takes minutes, and has no cache to fill
    times: list[float] = field(default_factory=list)
    megabytes: float | None = None  # of the largest process
    output: str = ""

    def run(self) -> None:
        words = [sys.executable, "-S", "-c", _MEASURE, *map(str, self.command)]
        done = subprocess.run(words, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{self.command} failed:\n{done.stderr}")
        seconds, self.megabytes = map(float, done.stderr.split()[-2:])
        self.times.append(seconds)
        self.output = done.stdout

    @property
    def seconds(self) -> float:
        """The first run only fills the caches."""
        return self.times[0] if self.once else statistics.median(self.times[1:])


class SelfTimed(Job):
    """It prints the seconds that count."""

    def run(self) -> None:
        super().run()
        self.times[-1] = float(self.output)


@dataclass(eq=False)
class FirstNumber(Job):
    """Until a terminal shows the result. The run is then stopped."""

    cold: bool = False

    def run(self) -> None:
        with tempfile.TemporaryDirectory() as empty:
            env = os.environ | {"PYTHONIOENCODING": "utf-8"}
            env |= {"PYTENSOR_FLAGS": f"base_compiledir={empty}"} if self.cold else {}
            ours, theirs = pty.openpty()
            start, shown = time.perf_counter(), b""
            with subprocess.Popen(list(map(str, self.command)), stdout=theirs, stderr=theirs, env=env) as process:
                os.close(theirs)
                while "±".encode() not in shown:
                    try:
                        shown += os.read(ours, 4096)
                    except OSError:  # the terminal has closed
                        sys.exit(f"{self.command} showed no number:\n{shown.decode()}")
                self.times.append(time.perf_counter() - start)
                process.terminate()
            os.close(ours)


def run_in_turn(jobs: Sequence[Job]) -> None:
    """In rounds, so that a slow minute hits all alike. The longer a job, the sooner it drops out."""
    for _ in range(1 + _MOST_ROUNDS):
        for job in dict.fromkeys(jobs):
            if not job.once and sum(job.times[1:]) < _SECONDS_A_JOB:
                job.run()
    for job in jobs:
        if job.once:
            job.run()
