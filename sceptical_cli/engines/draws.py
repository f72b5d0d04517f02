"""The draws of a NUTS run, as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.pointwise.terms import Normal, Term
from sceptical_cli.numerics.precise import Frame, Precise


@dataclass(frozen=True, eq=False)
class Draws:
    """Arrays have the axes chain, draw, and then the variable's own."""

    frame: Frame
    mu: np.ndarray  # in scaled units
    others: dict[str, np.ndarray]  # in the user's units
    per_result: frozenset[str]  # the variables with one element for each included result
    stats: dict[str, np.ndarray]
    numbers: tuple[int, ...]  # of the included results in the table, from 1
    parts: Parts
    unlisted: frozenset[str]  # the variables that stand in no table, such as omega where r is there
    reads_prior: bool  # whether the model uses delta or lambda
    dims: dict[str, tuple[str | None, ...]] = field(default_factory=dict)  # of the variables' own axes, where named
    coords: dict[str, np.ndarray] = field(default_factory=dict)  # a model file's own
    positions: frozenset[str] = frozenset()  # of `others`, those that are marked as counted from the origin
    unmarked: tuple[str, ...] = ()  # those that depend on the origin, and are reported as they are
    normal: Normal | None = None  # the likelihood of data.observe()
    terms: tuple[Term, ...] = ()  # a model file's own observed variables

    def is_position(self, column: str) -> bool:
        return column in self.positions or column.rpartition("[")[0] in self.positions

    def placed(self, offset: float, width: float) -> Precise:
        """A position with the origin put back. Both arguments are in the user's units."""
        scale = float(self.frame.scale)
        return self.frame.position(offset / scale, width / scale or 1.0)

    def note(self, column: str) -> str:
        """What must be said beside a variable."""
        unmarked = column in self.unmarked or column.rpartition("[")[0] in self.unmarked
        return f"with mu counted from {self.frame.origin}" if unmarked else ""

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """mu and every scalar that is worth a row in a table."""
        columns = {"mu": self.mu}
        for name, values in self.others.items():
            if name in self.unlisted:
                continue
            for index in np.ndindex(values.shape[2:]):
                if name == "r" and name in self.per_result and not self.parts.own[index]:
                    continue  # the result has no own error for it to scale
                shown = [self.numbers[index[0]]] if name in self.per_result else index
                shown = [index[0] + 1] if name in ("r_shared", "r_source") and index else shown
                columns[f"{name}[{','.join(map(str, shown))}]" if index else name] = values[:, :, *index]
        return columns

    def correlation(self) -> np.ndarray:
        """Of the columns."""
        columns = np.array([x.ravel() for x in self.columns.values()], float)
        with np.errstate(all="ignore"):  # a model file may record a constant
            return np.atleast_2d(np.corrcoef(columns / np.abs(columns).max(1, keepdims=True)))
