"""The draws of a NUTS run, as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..precise import Frame


@dataclass(frozen=True, eq=False)
class Draws:
    """Arrays have the axes chain, draw, and then the variable's own."""

    frame: Frame
    mu: np.ndarray  # in scaled units
    others: dict[str, np.ndarray]  # in the user's units
    per_result: frozenset[str]  # the variables with one element for each included result
    stats: dict[str, np.ndarray]
    numbers: tuple[int, ...]  # of the included results in the table, from 1

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """mu and every scalar that is worth a row in a table. omega is left out where r, its function, is there."""
        columns = {"mu": self.mu}
        for name, values in self.others.items():
            if name == "omega" and "r" in self.others:
                continue
            for index in np.ndindex(values.shape[2:]):
                shown = [self.numbers[index[0]]] if name in self.per_result else index
                columns[f"{name}[{','.join(map(str, shown))}]" if index else name] = values[:, :, *index]
        return columns
