"""The one answer of a run, which the screen, the report, the LaTeX, the JSON and Python all show."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.budget import InParts
from sceptical_cli.answers.posterior import ONE_SIGMA, Posterior
from sceptical_cli.answers.ratio import Ratio
from sceptical_cli.answers.shown import Shown
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

SCHMELLING, DARK, SCEPTICAL, NAMED = "schmelling", "dark", "sceptical", "model"  # the lines


class QuotedMode(NamedTuple):
    value: float
    mass: float
    u: float  # half the central 68% of its mass


class Tau(NamedTuple):
    """The dark uncertainty."""

    posterior: Summary
    prior_scale: float  # of its half-Cauchy prior


class External(NamedTuple):
    """An error that all results share, added after they were combined."""

    size: float
    without: Posterior


@dataclass(frozen=True, eq=False, repr=False)
class Quote:
    """Print `value` ± `u`, and test a theory against `safe`. Under --log they are of the logarithm: see `ratio`."""

    line: str  # NAMED, SCHMELLING, DARK or SCEPTICAL
    reason: str
    mu: Posterior  # of that line
    safe: WithBias | None  # the same with a bias that all results share; None under --bias 0
    data: Measurements
    settings: Settings
    unit: str | None
    quantity: str | None = None  # its name, in a joint fit
    tau: Tau | None = None
    external: External | None = None  # `mu` and `safe` include it
    in_parts: InParts | None = None  # under --part
    flags: tuple[str, ...] = ()  # of the run
    cautions: tuple[str, ...] = ()  # on a line that is not the run's own model

    @property
    def model(self) -> str:
        """The line's model, or method, by name."""
        return self.settings.model if self.line == NAMED else self.line

    @property
    def value(self) -> float | None:
        """The mean, or the median where there is no sd. None if the modes are separated: quote those."""
        if self.mu.is_separated:
            return None
        return self.mu.median if self.mu.sd is None else self.mu.mean

    @property
    def u(self) -> float | None:
        """The standard uncertainty: the sd, or half the central 68% where there is none."""
        return None if self.mu.is_separated else self.mu.width

    @property
    def interval(self) -> tuple[float, float]:
        return self.mu.interval

    @property
    def ratio(self) -> Ratio | None:
        return self.mu.ratio

    @property
    def without_external(self) -> Quote:
        """Of the results alone. It has no safe range."""
        return replace(self, mu=self.external.without, safe=None, external=None) if self.external else self

    @cached_property
    @usual_arithmetic()
    def modes(self) -> list[QuotedMode]:
        """Largest mass first."""
        found, below = [], 0.0
        for value, mass in sorted(self.mu.modes):
            ends = np.clip(below + mass * np.array([1 - ONE_SIGMA, 1 + ONE_SIGMA]) / 2, 1e-9, 1 - 1e-9)
            low, high = self.mu.scaled.quantile(ends).tolist()
            found.append(QuotedMode(value, mass, self.mu.frame.width((high - low) / 2)))
            below += mass
        return sorted(found, key=lambda mode: -mode.mass)

    @property
    def sentence(self) -> str:
        """Words for a paper, with the method, the prior and the unit."""
        return Shown.presenter().sentence(self)

    def __repr__(self) -> str:
        safe = self.safe and self.safe.interval
        return f"Quote(line={self.line!r}, value={self.value}, u={self.u}, safe={safe})"
