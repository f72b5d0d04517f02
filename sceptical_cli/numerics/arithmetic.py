"""The rules of arithmetic that this package assumes, whatever the program that calls it has set."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import localcontext

import numpy as np

from sceptical_cli.numerics.precise import context


@contextmanager
def usual_arithmetic() -> Iterator[None]:
    """Python's and NumPy's defaults, in this thread. As a decorator it goes on each way into the package."""
    with localcontext(context(28)), np.errstate(all="warn", under="ignore"):
        yield
