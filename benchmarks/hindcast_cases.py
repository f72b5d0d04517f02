"""Cases for the hindcast, and how a method's answer is scored against what was measured later."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

import sceptical_cli

LEAST_SCORE = -20.0  # or one wild case would decide the mean of a Gaussian method
_Z = np.linspace(-8, 8, 321)
_WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


@dataclass(frozen=True)
class Lopsided:
    """Where value +plus -minus puts the truth: z = D / e(D) is standard normal, with the PDG's interpolated e."""

    value: float
    plus: float
    minus: float

    def points(self) -> np.ndarray:
        """The places of _Z."""
        p, m, inner = self.plus, self.minus, np.clip(_Z, -1, 1)
        return self.value + _Z * 2 * p * m / (p + m - inner * (p - m))

    def _z_and_slope(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        p, m, gap = self.plus, self.minus, x - self.value
        e = (2 * p * m + np.clip(gap, -m, p) * (p - m)) / (p + m)
        return gap / e, np.where((gap > -m) & (gap < p), 2 * p * m / (p + m) / e**2, 1 / e)

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return ndtr(self._z_and_slope(x)[0])

    def pdf(self, x: np.ndarray) -> np.ndarray:
        z, slope = self._z_and_slope(x)
        return np.exp(-z * z / 2) * slope / math.sqrt(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Case:
    """Counted from the later result, in units of the error of the earlier ones' weighted average."""

    id: str
    earlier: dict[str, Any]  # values, plus and minus
    later: Lopsided

    @property
    def unseen(self) -> bool:
        """The half that has no say in the calibrated prior."""
        return hashlib.sha256(self.id.encode()).digest()[0] % 2 == 1


def cases(*, survivors_only: bool) -> list[Case]:
    """For each quantity, the newest averaged result that is twice as precise as two or more from earlier years."""
    table = sceptical_cli.pdg(all=not survivors_only)
    table = table[table.plus != ""].astype({"value": float, "plus": float, "minus": float})
    table["s"] = (table.plus + table.minus) / 2
    found = []
    for id_, rows in table.groupby("id"):
        for later in rows[rows.include == 1].sort_values(["year", "s"], ascending=[False, True]).itertuples():
            earlier = rows[rows.year < later.year]
            if len(earlier) >= 2 and later.s <= (s_w := (earlier.s**-2).sum() ** -0.5) / 2:
                columns = {"values": earlier.value - later.value, "plus": earlier.plus, "minus": earlier.minus}
                scaled = {name: column.to_numpy() / s_w for name, column in columns.items()}
                found.append(Case(id_, scaled, Lopsided(0.0, later.plus / s_w, later.minus / s_w)))
                break
    return found


def belief(method: Any) -> Any:
    """The distribution of mu that an entry of `compare` stands for. No scatter counts as no uncertainty."""
    if method.posterior:
        return method.posterior
    return Lopsided(method.mean, *(method.details.get(side, method.sd) or 1e-9 for side in ("plus", "minus")))


def score(mu: Any, later: Lopsided) -> tuple[float, float]:
    """The share of the predicted results that lie below the later one, and the log of their density there.

    The prediction is mu's distribution convolved with the later result's errors; the sum runs over the narrower.
    """
    if isinstance(mu, Lopsided) and mu.plus + mu.minus < later.plus + later.minus:
        below, density = 1 - later.cdf(mu.points()), later.pdf(mu.points())
    else:
        below, density = mu.cdf(later.points()), mu.pdf(later.points())
    return float(_WEIGHTS @ below), math.log(max(_WEIGHTS @ density, math.exp(LEAST_SCORE)))
