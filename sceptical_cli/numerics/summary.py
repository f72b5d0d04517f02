"""The summary of one distribution, as every table prints it."""

from __future__ import annotations

from dataclasses import dataclass

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)


@dataclass(frozen=True)
class Summary:
    """A moment that does not exist is None."""

    mean: float | None
    sd: float | None
    quantiles: dict[float, float]

    def record(self) -> dict[str, float | None]:
        return {"mean": self.mean, "sd": self.sd, **{f"{100 * p:g}%": x for p, x in self.quantiles.items()}}
