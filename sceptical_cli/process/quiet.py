"""Use PyMC, ArviZ or matplotlib one thread at a time, and silence that thread alone.

`logging.disable` and `warnings.catch_warnings` would silence the whole program, and for good if two threads overlap.
"""

from __future__ import annotations

import logging
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

_turn = threading.RLock()
_this_thread = threading.local()


@contextmanager
def alone() -> Iterator[None]:
    """Other threads wait their turn here. One lock guards all that the process shares, as two could deadlock."""
    with _turn:
        yield


@contextmanager
def hushed() -> Iterator[None]:
    """Also `alone`: PyTensor's compiler and matplotlib's settings are shared by all threads."""
    with alone(), _no_logging(), _no_warnings(), np.errstate(all="ignore"):
        before, _this_thread.hushed = _is_hushed(), True
        try:
            yield
        finally:
            _this_thread.hushed = before


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On small matrices threads only wait for each other: beside other busy processes, fifty times as long.

    Only a BLAS that is loaded already is limited. SciPy has its own, which PyMC loads.
    """
    from threadpoolctl import threadpool_limits

    with alone(), threadpool_limits(1, "blas"):
        yield


def _is_hushed() -> bool:
    return getattr(_this_thread, "hushed", False)


@contextmanager
def _no_logging() -> Iterator[None]:
    usual = logging.getLogRecordFactory()

    def make_record(*args: Any, **keywords: Any) -> logging.LogRecord:
        record = usual(*args, **keywords)
        if _is_hushed():
            record.levelno = logging.NOTSET - 1  # below the level of every handler
        return record

    logging.setLogRecordFactory(make_record)
    try:
        yield
    finally:
        if logging.getLogRecordFactory() is make_record:  # or another thread has set its own meanwhile
            logging.setLogRecordFactory(usual)


class _WhileHushed(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _is_hushed()


class _HushedWarning(Warning, metaclass=_WhileHushed):
    """In a filter, this matches every warning of a hushed thread, and none of any other."""


@contextmanager
def _no_warnings() -> Iterator[None]:
    rule = ("ignore", None, _HushedWarning, None, 0)
    filters: Any = warnings.filters
    filters.insert(0, rule)
    try:
        yield
    finally:
        with suppress(ValueError):  # another thread has reset the filters
            filters.remove(rule)


def _new_turn() -> None:
    """A forked process has only the thread that forked it, and must not wait for the others."""
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_new_turn)
