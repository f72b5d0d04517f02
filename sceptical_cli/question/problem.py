"""The results as the engines see them: float arrays in centred, scaled units, with no labels and no files."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Self

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.numerics.precise import WIDE, Frame
from sceptical_cli.question.doubts import Doubted, doubted
from sceptical_cli.question.measurements import ErrorSource, Measurements
from sceptical_cli.question.settings import Settings

MAX_RANGE = 1e60  # of any position or width, in units of the smallest uncertainty


@dataclass(frozen=True, eq=False)
class Problem:
    frame: Frame
    d: np.ndarray
    d_low: np.ndarray  # what rounding took from d: it matters for narrow results 1e9 widths from the origin
    plus: np.ndarray
    minus: np.ndarray
    correlation: np.ndarray | None = None
    lower: float = -math.inf
    upper: float = math.inf
    mu_prior: tuple[float, float] | None = None
    dof: np.ndarray | None = None  # of each uncertainty, inf where not stated; None if none is stated
    doubted: tuple[Doubted, ...] = ()  # only those that some result has
    log: bool = False  # the results are the logarithms of ratios
    budget: tuple[ErrorSource, ...] = ()

    @classmethod
    def build(cls, data: Measurements, settings: Settings, *, origin: Decimal | None = None) -> Problem:
        """The most precise result gives the scale and, unless told otherwise, the origin."""
        rows = data.included
        best = min(rows, key=lambda row: row.plus + row.minus)
        frame = Frame(best.value if origin is None else origin, min(best.plus, best.minus))
        exact = [WIDE.subtract(row.value, frame.origin) / frame.scale for row in rows]
        correlation = data.correlation
        if correlation is not None and np.array_equal(correlation, np.eye(len(rows))):
            correlation = None
        dof = np.array([math.inf if row.dof is None else row.dof for row in rows], float)
        problem = cls(
            frame,
            np.array([float(x) for x in exact]),
            np.array([float(x - Decimal(float(x))) if x.adjusted() > 3 else 0.0 for x in exact]),
            np.array([float(row.plus / frame.scale) for row in rows]),
            np.array([float(row.minus / frame.scale) for row in rows]),
            correlation,
            -math.inf if settings.lower is None else frame.to_scaled(settings.as_mu(settings.lower)),
            math.inf if settings.upper is None else frame.to_scaled(settings.as_mu(settings.upper)),
            settings.mu_prior and (frame.to_scaled(settings.mu_prior[0]), float(settings.mu_prior[1] / frame.scale)),
            dof if np.isfinite(dof).any() else None,
            tuple(source for source in doubted(data, settings.doubt) if source.part.any()),
            data.log,
            data.budget,
        )
        problem._check_range(data.source.name)
        return problem

    def _check_range(self, name: str) -> None:
        widths = np.concatenate([self.plus, self.minus, (self.mu_prior or ())[1:]])
        places = [*self.bounds, *(self.mu_prior or ()), np.abs(self.d).max(), widths.max(), 1 / widths.min()]
        if max(map(abs, places)) > MAX_RANGE or self.lower >= self.upper:
            raise UserError(
                f"{name}: the values, uncertainties and limits on mu span more than the arithmetic can hold "
                f"({MAX_RANGE:g} times the smallest uncertainty, {self.frame.scale}). Check the exponents and units."
            )

    @property
    def n(self) -> int:
        return len(self.d)

    @cached_property
    def design(self) -> np.ndarray:
        """A, in d = A mu + errors. Each result measures the one mu."""
        return np.ones((self.n, 1))

    @cached_property
    def bounds(self) -> list[float]:
        return [bound for bound in (self.lower, self.upper) if math.isfinite(bound)]

    @property
    def confined(self) -> bool:
        """Whether what is known of mu cuts both tails."""
        return bool(self.mu_prior) or len(self.bounds) == 2

    @property
    def unconstrained(self) -> Problem:
        """Without bounds or a prior of mu."""
        return replace(self, lower=-math.inf, upper=math.inf, mu_prior=None)

    @property
    def independent(self) -> bool:
        """Neither correlations nor a doubted source's factor tie the results together."""
        return self.correlation is None and not self.doubted

    @cached_property
    def s(self) -> np.ndarray:
        """The uncertainties, symmetrised by their mean."""
        return (self.plus + self.minus) / 2

    @cached_property
    def asymmetric(self) -> bool:
        return bool((self.plus != self.minus).any())

    def error_at(self, distance: np.ndarray | float) -> np.ndarray:
        """The uncertainty e_i that applies at distance = mu - d_i (last axis), by the PDG's interpolation.

        It runs linearly from `minus` at distance -minus to `plus` at +plus, and is constant outside.
        """
        if not self.asymmetric:
            return self.plus
        p, m = self.plus, self.minus
        return m + np.minimum(np.maximum(distance + m, 0.0), p + m) * ((p - m) / (p + m))

    def distances(self, anchor: np.ndarray | float, offset: np.ndarray | float = 0.0) -> np.ndarray:
        """mu - d_i along a new last axis, at mu = anchor + offset: a small offset keeps its digits."""
        return (np.asarray(anchor)[..., None] - self.d - self.d_low) + np.asarray(offset)[..., None]

    def pulls(self, anchor: np.ndarray | float, offset: np.ndarray | float = 0.0) -> np.ndarray:
        """z_i = (mu - d_i) / e_i along a new last axis."""
        distance = self.distances(anchor, offset)
        return distance / self.error_at(distance)

    def select(self, rows: np.ndarray | slice) -> Self:
        correlation = None if self.correlation is None else self.correlation[rows][:, rows]
        sources = (replace(source, part=source.part[rows][:, rows]) for source in self.doubted)
        return replace(
            self,
            d=self.d[rows],
            d_low=self.d_low[rows],
            plus=self.plus[rows],
            minus=self.minus[rows],
            correlation=correlation if correlation is not None and len(correlation) > 1 else None,
            dof=None if self.dof is None else self.dof[rows],
            doubted=tuple(source for source in sources if source.part.any()),
            budget=tuple(replace(source, part=source.part[rows][:, rows]) for source in self.budget),
        )

    def blocks(self, size: int) -> list[Problem]:
        """Independent results in runs of at most `size`, to keep arrays of points × results small."""
        size = max(size, 1)
        return [self] if self.n <= size else [self.select(slice(k, k + size)) for k in range(0, self.n, size)]


def networks(matrix: np.ndarray, tied: np.ndarray | None = None) -> list[tuple[np.ndarray, np.ndarray]]:
    """The sets of results that check each other, as masks of the design's rows and columns.

    Those of one quantity are a network, and so are those for a, b and a - b. `tied` joins further pairs of results.
    """
    uses = matrix != 0
    linked = uses.T @ uses if tied is None else uses.T @ tied @ uses
    for _ in range(len(linked).bit_length()):
        linked = linked @ linked
    return [(uses[:, columns].any(1), columns) for columns in np.unique(linked, axis=0)]
