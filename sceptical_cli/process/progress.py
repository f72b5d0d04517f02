"""How the library tells its caller what is going on. By default it says nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[int], None]


class Reporter:
    def note(self, text: str) -> None:
        """Something that the user should know now, such as why a run is slow."""

    @contextmanager
    def task(self, title: str, total: int) -> Iterator[Advance]:
        """A long job; call what this yields with the number of steps just done."""
        yield lambda steps: None


SILENT = Reporter()
