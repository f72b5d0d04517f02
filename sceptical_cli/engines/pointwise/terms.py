"""The terms of a model's likelihood, as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sceptical_cli.engines.parts import Parts
from sceptical_cli.question.problem import Problem


class Undefined(Exception):
    """There is no density of each result. The message says why."""


@dataclass(frozen=True, eq=False)
class Term:
    """An observed variable, in the user's units. `log_density` and `replicas` begin with the axes chain and draw."""

    name: str
    dims: tuple[str | None, ...]
    observed: np.ndarray
    log_density: np.ndarray
    replicas: np.ndarray | None
    is_position: bool  # `observed` and `replicas` are counted from the origin
    definition: str
    undrawn: str = ""  # why there are no replicas


class OwnFactors(Protocol):
    """The prior of the factor r_i of each result's own error, for a model in which nothing else depends on it."""

    words: str  # for the definition of the likelihood
    student: tuple[float, float] | None  # the degrees of freedom and the scale, if a pull is then a Student t

    def nodes(self, i: int, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """r_i² and the log of its weight, to integrate over for pulls of up to `reach`."""

    def draw(self, i: int, count: int, rng: np.random.Generator) -> np.ndarray:
        """Of r_i²."""


@dataclass(frozen=True, eq=False)
class Normal:
    """What `data.observe()` was given, in the user's units. Axes: chain and draw as one, then result or length 1."""

    problem: Problem
    parts: Parts
    shape: tuple[int, int]  # chains, draws
    centre: np.ndarray
    r: np.ndarray
    extra: np.ndarray | None
    r_shared: np.ndarray | None  # by block, or length 1
    r_source: np.ndarray | None
    own_factors: OwnFactors | None  # if given, it takes the place of `r`
    seed: int
