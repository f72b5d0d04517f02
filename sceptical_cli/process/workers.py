"""Run a function on several cores, in forked workers that never outlive the call.

Forking shares the compiled model and the imports, which would take seconds to make again. Where fork is
missing or unsafe (Windows, macOS, a program with other threads) the work is done in this process, with the same
results.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from sceptical_cli.process import notices
from sceptical_cli.process.interrupts import SIGNALS
from sceptical_cli.process.progress import Advance

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_SECONDS_BETWEEN_REPORTS = 0.1


def parallel_map(
    work: Callable[[Item, Advance], Answer],
    items: Sequence[Item],
    *,
    cores: int | None,
    advance: Advance = lambda steps: None,
) -> list[Answer]:
    """[work(item, advance) for item in items]. The answers, and any exception, must pickle."""
    count = min(len(items), usable_cores(cores))
    if count < 2:
        return [work(item, advance) for item in items]
    from multiprocessing.connection import wait

    answers: list[Any] = [None] * len(items)
    with forked([partial(_serve, work, items[k::count]) for k in range(count)]) as pipes:
        busy = list(pipes)
        while busy:
            pipe: Any = wait(busy)[0]
            steps, outcome = receive(pipe)
            advance(steps)
            if isinstance(outcome, Exception):
                raise outcome
            if outcome is not None:
                answers[pipes.index(pipe) :: count], noticed = outcome
                notices.keep(*noticed)
                busy.remove(pipe)
    return answers


def _serve(work: Callable[[Item, Advance], Any], items: Sequence[Item], pipe: Connection) -> None:
    outcome: tuple[list[Any], list[Warning]] | Exception
    try:
        with batched(lambda steps: pipe.send((steps, None))) as advance:
            outcome = [work(item, advance) for item in items], notices.kept()
    except Exception as error:
        outcome = error
    pipe.send((0, outcome))


def usable_cores(cores: int | None) -> int:
    """1 unless more are asked for and a fork is safe: a lock that another thread holds would stay shut in a worker."""
    if cores is None or cores == 1 or sys.platform != "linux" or threading.active_count() > 1:
        return 1
    import multiprocessing

    return 1 if multiprocessing.current_process().daemon else cores


def all_cores() -> int:
    """Those that this process may run on."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1


@contextmanager
def forked(jobs: Sequence[Callable[[Connection], None]], *, may_fork: bool = False) -> Iterator[list[Connection]]:
    """Start a worker for each job, which gets the other end of a pipe. All are killed when the block ends."""
    import multiprocessing

    context = multiprocessing.get_context("fork")
    workers, pipes = [], []
    try:
        # Held back, so that a signal cannot reach a new worker while it still has this process's handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
        try:
            for job in jobs:
                ours, theirs = context.Pipe(duplex=False)
                pipes.append(ours)
                worker = context.Process(target=_start, args=(job, theirs, pipes), daemon=not may_fork)
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # idle BLAS threads
                    worker.start()
                workers.append(worker)
                theirs.close()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield pipes
    finally:
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.join()
        for pipe in pipes:
            pipe.close()


def _start(job: Callable[[Connection], None], pipe: Connection, others: list[Connection]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)
    for other in others:
        other.close()  # so that a report fails, and ends this worker, once the parent is gone
    try:
        job(pipe)
    finally:
        os._exit(0)


def receive(pipe: Connection) -> Any:
    try:
        return pipe.recv()
    except EOFError:
        raise ChildProcessError("A worker process was killed. If memory is short, try --cores 1.") from None


@contextmanager
def batched(report: Advance) -> Iterator[Advance]:
    """Pass steps on a few times a second, and the rest at the end."""
    unreported, reported_at = 0, time.monotonic()

    def advance(steps: int) -> None:
        nonlocal unreported, reported_at
        unreported += steps
        if time.monotonic() - reported_at > _SECONDS_BETWEEN_REPORTS:
            report(unreported)
            unreported, reported_at = 0, time.monotonic()

    yield advance
    report(unreported)
