"""The verdict on a sampler's run."""

from __future__ import annotations

from dataclasses import dataclass, field

MAX_R_HAT = 1.01
MIN_ESS = 400


@dataclass(frozen=True)
class SamplerReport:
    """mean to r_hat are of mu, from the draws, in the user's units. None: it does not exist, or is not a number."""

    mean: float | None
    sd: float | None
    mcse: float | None
    ess: float | None
    r_hat: float | None
    divergences: int
    deviation: float | None  # from another engine's posterior, in Monte Carlo errors; None if there is none
    failures: tuple[str, ...]
    diagnostics: dict[str, dict[str, float]] = field(repr=False)  # NUTS's, by variable; mu's in scaled units
    quoted_mcse: float | None = None  # of the quoted mean and sd, where they are better than the draws' own
    name: str = "NUTS"  # or "Gibbs"

    @property
    def ok(self) -> bool:
        return not self.failures
