"""The terms of a model's likelihood, as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sceptical_cli.engines.correlated.parts import Parts
from sceptical_cli.question.prior import Prior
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
    r_prior: Prior | None  # of each r_i, if it is known to be the gamma prior
    r_from_dof: bool  # each r_i is sigma_i / s_i of the dark-uncertainty model
    seed: int
