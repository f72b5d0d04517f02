"""Ctrl-C and SIGTERM end the command at once, with nothing left running or half written.

KeyboardInterrupt would not do: the libraries catch it while they import, compile or sample, and carry on.
"""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

SIGNALS = (signal.SIGINT, signal.SIGTERM)
_cleanups: list[Callable[[], None]] = []
_held: list[int] | None = None  # the signals that came during `deferred`


def install() -> None:
    for number in SIGNALS:
        signal.signal(number, _stop)


def _stop(number: int, frame: object = None) -> None:
    if _held is not None:
        _held.append(number)
        return
    for each in SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    for step in (_kill_descendants, *reversed(_cleanups)):
        with suppress(Exception):
            step()
    os._exit(128 + number)


def _kill_descendants() -> None:
    """Workers, and the compiler that PyTensor may have started."""
    import psutil

    descendants = psutil.Process().children(recursive=True)
    for process in descendants:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(descendants, timeout=0.3)


@contextmanager
def cleaned_up_by(cleanup: Callable[[], None]) -> Iterator[None]:
    """Run `cleanup` however the block ends, a signal included."""
    _cleanups.append(cleanup)
    try:
        yield
    finally:
        cleanup()
        _cleanups.remove(cleanup)


@contextmanager
def deferred() -> Iterator[None]:
    """Finish this short block first."""
    global _held
    held = _held = []
    try:
        yield
    finally:
        _held = None
        if held:
            _stop(held[0])
