"""The verdict on a NUTS run."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class SamplerReport:
    """mean to r_hat are of mu, from the draws, in the user's units. None: it does not exist, or is not a number."""

    mean: float | None
    sd: float | None
    mcse: float | None
    ess: float | None
    r_hat: float | None
    divergences: int
    deviation: float | None  # from the exact posterior, in Monte Carlo errors; None if there is no exact form
    failures: tuple[str, ...]
    diagnostics: dict[str, dict[str, float]] = field(repr=False)  # ArviZ's, by variable; mu's in scaled units
    quoted_mcse: float | None = None  # of the quoted mean and sd, where they are better than the draws' own

    @property
    def ok(self) -> bool:
        return not self.failures
