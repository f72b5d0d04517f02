"""A file in hand: what every reader is given."""

from __future__ import annotations

from functools import cached_property

from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.sources.decode import decode


class File:
    def __init__(self, name: str, data: bytes, options: ReadOptions) -> None:
        self.name, self.data, self.options = name, data, options
        self.notes: list[str] = []

    @cached_property
    def text(self) -> str:
        """Its lines end in a line feed. Binary data is refused."""
        text, notes = decode(self.name, self.data, self.options)
        self.notes += notes
        return text
