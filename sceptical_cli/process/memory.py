"""What to do when the memory runs out, which only the step that needed it knows."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def advising(text: str) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        error.add_note(text)
        raise


def advice(error: MemoryError) -> str:
    """That of the innermost step."""
    return getattr(error, "__notes__", ["--no-files and --cores 1 need less, and so does a table with fewer rows."])[0]
