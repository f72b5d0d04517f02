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
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from . import notices
from .interrupts import SIGNALS
from .progress import Advance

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
    count = min(len(items), cores or len(os.sched_getaffinity(0))) if sys.platform == "linux" else 1
    if count > 1 and threading.active_count() == 1:  # a lock that another thread holds would stay shut in a worker
        import multiprocessing

        if not multiprocessing.current_process().daemon:  # a worker starts no workers
            return _fork(work, items, count, advance)
    return [work(item, advance) for item in items]


def _fork(work: Callable[[Item, Advance], Answer], items: Sequence[Item], count: int, advance: Advance) -> list[Answer]:
    import multiprocessing.connection

    context = multiprocessing.get_context("fork")
    workers, pipes = [], []
    answers: list[Any] = [None] * len(items)
    try:
        # Held back, so that a signal cannot reach a new worker while it still has this process's handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
        try:
            for k in range(count):
                ours, theirs = context.Pipe(duplex=False)
                pipes.append(ours)
                worker = context.Process(target=_serve, args=(work, items[k::count], theirs, pipes), daemon=True)
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # idle BLAS threads
                    worker.start()
                workers.append(worker)
                theirs.close()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        busy = list(pipes)
        while busy:
            pipe: Any = multiprocessing.connection.wait(busy)[0]
            try:
                steps, outcome = pipe.recv()
            except EOFError:
                raise ChildProcessError("A worker process was killed. If memory is short, try --cores 1.") from None
            advance(steps)
            if isinstance(outcome, Exception):
                raise outcome
            if outcome is not None:
                answers[pipes.index(pipe) :: count], noticed = outcome
                notices.keep(*noticed)
                busy.remove(pipe)
        return answers
    finally:
        for worker in workers:
            worker.kill()
            worker.join()
        for pipe in pipes:
            pipe.close()


def _serve(
    work: Callable[[Item, Advance], Any], items: Sequence[Item], pipe: Connection, others: list[Connection]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)
    for other in others:
        other.close()  # so that a report fails, and ends this worker, once the parent is gone
    unreported, reported_at = 0, time.monotonic()

    def advance(steps: int) -> None:
        nonlocal unreported, reported_at
        unreported += steps
        if time.monotonic() - reported_at > _SECONDS_BETWEEN_REPORTS:
            pipe.send((unreported, None))
            unreported, reported_at = 0, time.monotonic()

    outcome: tuple[list[Any], list[Warning]] | Exception
    try:
        outcome = [work(item, advance) for item in items], notices.kept()
    except Exception as error:
        outcome = error
    try:
        pipe.send((unreported, outcome))
    finally:
        os._exit(0)
