"""Import PyMC and ArviZ, no more of them than is needed, and keep their logs and warnings away from the user."""

from __future__ import annotations

import importlib
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from sceptical_cli.process import caches
from sceptical_cli.process.quiet import (
    hushed as hushed,  # whatever matters in their complaints, the sampler's checks report
)
from sceptical_cli.process.stand_ins import stand_in_for

# They make two thirds of PyMC's import, and are there to convert, plot and simulate.
_NOT_FOR_SAMPLING = ("arviz", "xarray", "pandas", "scipy.stats", "scipy.signal", "scipy.cluster")


@cache
def load_arviz() -> None:
    with _importing():
        for _ in range(5):  # ArviZ 0.23 trips over its stamp file when two processes import it at once
            with suppress(OSError):
                importlib.import_module("arviz")
                break


@cache
def load_pymc() -> None:
    if sys.version_info < (3, 12):  # there it is PyMC 5, which imports ArviZ
        load_arviz()
    with _importing():
        importlib.import_module("pymc")


@contextmanager
def _importing() -> Iterator[None]:
    with hushed(), caches.writable(), warnings.catch_warnings():  # the imports add filters of their own
        yield


def load_arviz_without_numba() -> None:
    """For the command's own process. ArviZ 0 spends a third of its import on Numba functions that we never call."""
    if "numba" in sys.modules:
        return load_arviz()
    sys.modules["numba"] = None  # type: ignore[assignment]  # which makes its import fail
    try:
        load_arviz()
    finally:
        del sys.modules["numba"]


def load_pymc_alone() -> None:
    """For a worker that samples a built-in model, and then ends: no later code could import these libraries."""
    stand_in_for(_NOT_FOR_SAMPLING)
    load_pymc()
