"""Warnings that many plots or workers may have cause for, and that the user should get once, at the end."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_kept: ContextVar[list[Warning] | None] = ContextVar("notices", default=None)
_OUR_CALLERS = ("sceptical_cli", "contextlib")


def keep(*notices: Warning) -> None:
    if (so_far := _kept.get()) is not None:
        so_far.extend(notices)


def kept() -> list[Warning]:
    return _kept.get() or []


@contextmanager
def given_once() -> Iterator[None]:
    """If the block succeeds, give one warning of each class that it kept."""
    notices: list[Warning] = []
    token = _kept.set(notices)
    try:
        yield
    finally:
        _kept.reset(token)
    for notice in {type(notice): notice for notice in sorted(notices, key=str)}.values():
        warnings.warn(notice, stacklevel=_users_level())


def _users_level() -> int:
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_CALLERS:
        frame, level = frame.f_back, level + 1
    return level
