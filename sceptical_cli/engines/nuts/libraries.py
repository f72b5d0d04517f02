"""Import PyMC and ArviZ on first use, and keep their logs and warnings away from the user."""

from __future__ import annotations

import importlib
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from sceptical_cli.process import caches
from sceptical_cli.process.quiet import hushed

PYMC_IMPORTS_ARVIZ = sys.version_info < (3, 12)  # there it is PyMC 5


@cache
def load_arviz() -> None:
    with _importing():
        for _ in range(5):  # ArviZ 0.23 trips over its stamp file when two processes import it at once
            with suppress(OSError):
                importlib.import_module("arviz")
                break


@cache
def load_pymc() -> None:
    if PYMC_IMPORTS_ARVIZ:
        load_arviz()
    with _importing():
        importlib.import_module("pymc")


@contextmanager
def _importing() -> Iterator[None]:
    with hushed(), caches.writable(), warnings.catch_warnings():  # the imports add filters of their own
        yield
