"""Everything that the user chose about the reading, the model and the engines, checked once."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral

from sceptical_cli import bundled, defaults
from sceptical_cli.errors import UserError, check_choice
from sceptical_cli.numerics.precise import context
from sceptical_cli.question.presentation import ExternalError, Theory
from sceptical_cli.question.prior import PAPER, Prior
from sceptical_cli.question.read_options import ReadOptions

_WHOLE_RANGES = {"seed": (0, 2**63), "draws": (4, 10**9), "chains": (1, 256), "cores": (1, 4096), "tune": (0, 10**7)}


@dataclass(frozen=True)
class Settings:
    model: str = "sceptical"  # a built-in name, or the path of a Python file
    model_named: bool = False  # by the user; that model is then quoted, whatever the flags
    engine: str = "auto"
    prior: Prior = PAPER
    lower: Decimal | None = None
    upper: Decimal | None = None
    mu_prior: tuple[Decimal, Decimal] | None = None
    bias: Decimal | None = None  # the scale of a bias that all results share; 0 for none, None for the default
    external: ExternalError | None = None
    expand: Decimal | None = None  # people are shown each ± as this many standard uncertainties
    sort: str | None = None  # the order of the summary plot's rows; None keeps the file's
    above: tuple[Decimal, ...] = ()
    below: tuple[Decimal, ...] = ()
    between: str | None = None  # the column of the groups to compare
    against: tuple[Theory, ...] = ()  # one or, in a joint fit, one for each of some quantities
    level: float = defaults.LEVEL
    seed: int = defaults.SEED
    draws: int = defaults.DRAWS
    chains: int = defaults.CHAINS
    cores: int | None = None
    tune: int = defaults.TUNE
    target_accept: float = defaults.TARGET_ACCEPT
    jump: bool = True
    doubt: tuple[str, ...] = ()  # SOURCE or SOURCE=EPS
    reading: ReadOptions = field(default_factory=ReadOptions)
    matrix: str | None = None  # "correlation" or "covariance", if one was given

    def __post_init__(self) -> None:
        if self.own_model and not (self.model.endswith(".py") and os.path.isfile(self.model)):
            names = ", ".join(bundled.models())
            raise UserError(f'--model is "{self.model}". It must be one of {names}, or a .py file that exists.')
        check_choice("--engine", self.engine, defaults.ENGINES)
        if self.sort is not None:
            check_choice("--sort", self.sort, defaults.SORTS)
        if self.own_model and self.engine in ("exact", "gibbs"):
            raise UserError(
                f"--engine {self.engine} cannot run {self.model}: only NUTS runs a model file. Leave out --engine."
            )
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise UserError(f"--lower {self.lower} is not below --upper {self.upper}. No value is left for mu.")
        if self.reading.log:
            self._check_ratios()
        if self.mu_prior and self.mu_prior[1] <= 0:
            raise UserError(f"--mu-prior has the sd {self.mu_prior[1]}. It must be positive.")
        if self.bias is not None and self.bias < 0:
            raise UserError(f"--bias is {self.bias}. It is a size, so it must be positive; 0 leaves the bias out.")
        if self.expand is not None and not 0 < self.expand <= 100:
            raise UserError(
                f"--expand is {self.expand}. It must be a coverage factor above 0 and up to 100, such as 2."
            )
        if not 1e-4 <= self.level <= 1 - 1e-8:
            raise UserError(
                f"--level is {self.level:g}. It must be a fraction from 0.0001 to 0.99999999, such as 0.95."
            )
        if not 0 < self.target_accept < 1:
            raise UserError(f"--target-accept is {self.target_accept:g}. It must lie between 0 and 1.")
        for name, (low, high) in _WHOLE_RANGES.items():
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and low <= int(value) <= high):
                raise UserError(f"--{name} is {value}. It must be a whole number from {low} to {high:,}.")

    def _check_ratios(self) -> None:
        given = {"lower": [self.lower], "upper": [self.upper], "above": self.above, "below": self.below}
        given["against"] = [theory.value for theory in self.against]
        for name, places in given.items():
            for x in places:
                if x is not None and x <= 0:
                    raise UserError(
                        f"--{name} is {x}. With --log it is a ratio, not its logarithm, so it must be positive. "
                        "Every ratio lies above 0 already, and 1 is the ratio whose logarithm is 0."
                    )

    def as_mu(self, place: Decimal) -> Decimal:
        """A bound or a threshold on the scale of mu: under --log it is given as a ratio."""
        return place.ln(context(60)) if self.reading.log else place

    @property
    def own_model(self) -> bool:
        return self.model not in bundled.models()

    @property
    def as_in_paper(self) -> bool:
        """The default model and prior."""
        return (self.model, self.prior.delta, self.prior.lam) == (Settings.model, PAPER.delta, PAPER.lam)

    @property
    def asks_tension(self) -> bool:
        return self.between is not None or bool(self.against)

    @property
    def constrains_mu(self) -> bool:
        return any(value is not None for value in (self.lower, self.upper, self.mu_prior))
