"""The factors r of shared errors and doubted sources, which one quantity and several have alike."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from sceptical_cli.engines.parts import Parts
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.question.doubts import Doubted
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings


class SharedFactors:
    """A base of `Result` and `Joint`, which supply the attributes that are declared here."""

    data: Measurements
    settings: Settings
    split: Parts | None

    if TYPE_CHECKING:  # an answer may hold these, or work them out

        @property
        def problem(self) -> Problem: ...

        @property
        def variables(self) -> dict[str, Summary]: ...

    @cached_property
    def blocks(self) -> dict[str, list[int]]:
        """The name of each shared error's r, and the places in the table of the results that share it."""
        blocks = enumerate(self.split.blocks if self.split else (), 1)
        named = {f"r_shared[{b}]": [self.data.numbers[k] for k in rows] for b, rows in blocks}
        return {name: numbers for name, numbers in named.items() if name in self.variables}

    @cached_property
    def block_sources(self) -> dict[str, tuple[str, ...]]:
        """For each of `blocks`, its source in the budget, or the sources that had to be pooled."""
        sources = enumerate(self.split.sources if self.split else (), 1)
        return {name: names for b, names in sources if (name := f"r_shared[{b}]") in self.blocks}

    def block_source(self, name: str) -> str | None:
        return " + ".join(self.block_sources[name]) or None

    def sharers(self, name: str) -> str:
        """The results of one of `blocks`, by their labels."""
        return ", ".join(self.data.rows[k - 1].label for k in self.blocks[name])

    @cached_property
    def doubted(self) -> dict[str, Doubted]:
        """By the name of the source's r."""
        return {f"r_source[{k}]": source for k, source in enumerate(self.problem.doubted, 1)}

    @property
    def source_rescalings(self) -> dict[str, Summary]:
        """The r of each doubted source, by the source's name."""
        return {source.name: self.variables[name] for name, source in self.doubted.items()}
