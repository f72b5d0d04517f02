"""Import PyMC and ArviZ, and keep their logs and warnings away from the user."""

from __future__ import annotations

import importlib
import warnings
from contextlib import suppress
from functools import cache

from ...process import caches
from ...process.quiet import hushed as hushed  # whatever matters in their complaints, the sampler's checks report


@cache
def load() -> None:
    with hushed(), caches.writable(), warnings.catch_warnings():  # the imports add filters of their own
        for _ in range(5):  # ArviZ 0.23 trips over its stamp file when two processes import it at once
            with suppress(OSError):
                importlib.import_module("arviz")
                break
        importlib.import_module("pymc")
