"""What either engine gives for mu, in scaled units."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from sceptical_cli.numerics.summary import Summary


class Distribution(Protocol):
    @property
    def mean(self) -> float | None: ...

    @property
    def sd(self) -> float | None: ...

    @property
    def width(self) -> float:
        """The sd, or something of that size where there is none."""

    @property
    def resolution(self) -> float:
        """The least probability that it can show."""

    def quantile(self, p: np.ndarray) -> np.ndarray: ...

    def cdf(self, x: np.ndarray) -> np.ndarray: ...

    def pdf(self, x: np.ndarray) -> np.ndarray: ...

    def probability(self, lower: float, upper: float) -> float: ...

    def modes(self) -> list[tuple[float, float]]:
        """(place, mass between the neighbouring minima), largest first."""

    def mode_count(self) -> int: ...

    def shortest(self, level: float) -> list[tuple[float, float]]:
        """The intervals of highest density that together hold `level`."""


class Nuisance(Protocol):
    """The variables other than mu, from the exact engine."""

    def variables(self, numbers: tuple[int, ...]) -> dict[str, Summary]:
        """By name, in the user's units. One for each result is named by its place in the table, as in r[3]."""

    def correlation(self) -> np.ndarray:
        """Of mu and those, with NaN where a variance does not exist."""


def hills(height: np.ndarray, prominence: float) -> tuple[list[int], list[int]]:
    """The indices of the peaks, and of the valleys between them, ignoring ripples smaller than `prominence`.

    >>> hills(np.array([0, 5, 4.9, 5.1, 1, 3]), 0.5)
    ([3, 5], [4])
    """
    rising = np.diff(height) > 0
    turns = [*(np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist(), len(height) - 1]
    peaks: list[int] = []
    valleys: list[int] = []
    extreme, climbing = 0, True
    for k in turns:
        gain = (height[k] - height[extreme]) * (1 if climbing else -1)
        if gain > 0:
            extreme = k
        elif gain < -prominence:
            (peaks if climbing else valleys).append(extreme)
            extreme, climbing = k, not climbing
    return [*peaks, extreme] if climbing else peaks, valleys
