"""Borrow what the whole process shares (PyTensor's flags, standard output), one thread at a time."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, TextIO

from sceptical_cli.process.quiet import alone


@contextmanager
def in_doubles() -> Iterator[None]:
    """Whatever precision the host has chosen for its own graphs. PyMC reads the flag at every NUTS step, too."""
    import pytensor

    with alone(), pytensor.config.change_flags(floatX="float64", warn_float64="ignore"):
        yield


class _Diversion:
    """A standard output that is `stream` for the thread that made it, and the usual one for the others."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._usual, self._thread = stream, sys.stdout, threading.get_ident()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream if threading.get_ident() == self._thread else self._usual, name)


@contextmanager
def printing_to(stream: TextIO) -> Iterator[None]:
    """Standard output is for results, and neither a model file nor PyTensor knows that."""
    with alone(), redirect_stdout(_Diversion(stream)):
        yield
