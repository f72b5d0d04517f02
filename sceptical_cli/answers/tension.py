"""How far two groups of results lie apart, or a combination from a prediction.

p = 2 min(P(< 0), P(> 0)) of the difference, and sigma is the Gaussian deviate with that two-sided p.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from decimal import Decimal

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import Quote
from sceptical_cli.numerics.gamma import chi2_p_value


@dataclass(frozen=True)
class Significance:
    """Under --log the difference is the logarithm of a ratio of ratios."""

    difference: float  # of the means or, where `u` is None, of the medians
    u: float | None  # its standard uncertainty, if it has one
    sigma: float
    sampled: bool = False  # it has a Monte Carlo error
    more_than: bool = False  # the draws cannot resolve it: sigma is a lower limit, and p an upper one
    sides: tuple[Posterior, Posterior] | None = field(default=None, repr=False)  # whose difference it is

    @property
    def p(self) -> float:
        """It underflows to 0 beyond 38 sigma."""
        return math.erfc(self.sigma / math.sqrt(2))


@dataclass(frozen=True)
class ThreeWays:
    weighted: Significance  # every uncertainty as stated
    posterior: Significance  # of the lines that are quoted
    with_bias: Significance | None  # of their safe ranges; None under --bias 0


@dataclass(frozen=True)
class Group:
    name: str
    rows: tuple[int, ...]  # the places of its included results in the table, from 1
    quote: Quote
    weighted_mean: float
    weighted_sd: float


@dataclass(frozen=True)
class Pair(ThreeWays):
    """The first group less the second."""

    first: str
    second: str


@dataclass(frozen=True)
class Tension:
    groups: tuple[Group, ...]
    pairs: tuple[Pair, ...]  # all or, of very many, those that differ most as stated
    linked: bool  # by shared errors, so that the groups were fitted jointly
    cautions: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()  # of the samplers' checks
    chi2: float = 0.0  # of one value for all results, less that of one for each group

    @property
    def dof(self) -> int:
        return len(self.groups) - 1

    @property
    def p(self) -> float:
        return chi2_p_value(self.chi2, self.dof)

    @property
    def worst(self) -> Pair:
        return max(self.pairs, key=lambda pair: (pair.posterior.sigma, pair.weighted.sigma))

    def quotes(self, pair: Pair) -> list[Quote]:
        return [group.quote for group in self.groups if group.name in (pair.first, pair.second)]


@dataclass(frozen=True)
class Against(ThreeWays):
    """The combination less a prediction."""

    value: Decimal  # of the prediction, on the scale of mu: under --log, its logarithm
    u: Decimal
    quote: Quote  # the one that was tested: without bounds, a prior of mu or the external error


@dataclass(frozen=True)
class JointAgainst:
    """Predictions for quantities of a joint fit. chi2 is of them all together, with every uncertainty as stated."""

    quantities: dict[str, Against]
    chi2: float
    dof: int
    p: float
    sigma: float
