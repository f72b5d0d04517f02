"""Import PyMC and ArviZ, and keep their logs and warnings away from the user."""

from __future__ import annotations

import importlib
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ...process import caches


@contextmanager
def hushed() -> Iterator[None]:
    """Whatever matters in the libraries' complaints, the sampler's own checks report."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    finally:
        logging.disable(level)


def load() -> None:
    caches.ensure_writable()
    with hushed():
        for _ in range(5):  # ArviZ 0.23 trips over its stamp file when two processes import it at once
            with suppress(OSError):
                importlib.import_module("arviz")
                break
        importlib.import_module("pymc")
