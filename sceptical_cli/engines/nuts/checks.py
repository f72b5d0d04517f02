"""Whether the draws can be trusted."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.nuts.arviz_bridge import DIAGNOSTICS, diagnose, effective_sizes
from sceptical_cli.engines.report import MAX_R_HAT, MIN_ESS, SamplerReport

MAX_DIVERGING = 0.005
MAX_DEVIATION = 5.0  # Monte Carlo errors, at any of the levels below: chance gives that in under 1e-4 of runs
_LEVELS = np.array([0.025, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.975])


def check(
    draws: Draws, known: Distribution | None, moments: int, gibbs: SamplerReport | None, title: str
) -> SamplerReport:
    """`moments` is how many of mu's mean and variance exist. `known` is exact, unless `gibbs` reports on it.

    `title` is what mu is called.
    """
    # A model file may record a constant, which has no diagnostics and needs none.
    others = {name: values for name, values in draws.columns.items() if name not in ("mu", title)}
    columns = {title: draws.mu} | {name: values for name, values in others.items() if np.ptp(values) != 0}
    rows = diagnose(list(columns.values()))
    table = {name: dict(zip(DIAGNOSTICS, row, strict=True)) for name, row in zip(columns, rows.tolist(), strict=True)}
    r_hat = {name: row["r_hat"] for name, row in table.items()}
    ess = {name: min(row["ess_bulk"], row["ess_tail"]) for name, row in table.items()}
    worst, least = max(r_hat, key=r_hat.__getitem__), min(ess, key=ess.__getitem__)
    divergences = int(draws.stats["diverging"].sum())
    deviation = None if known is None else deviation_from(known, draws.mu, gibbs.ess if gibbs else None)

    failures = []
    if not np.isfinite(rows).all():
        failures.append("a diagnostic is not a number: a chain is stuck or too short (raise --draws)")
    if r_hat[worst] > MAX_R_HAT:
        failures.append(f"R-hat of {worst} is {r_hat[worst]:.3f}, above {MAX_R_HAT} (raise --draws and --tune)")
    if ess[least] < MIN_ESS:
        failures.append(f"ESS of {least} is {ess[least]:.0f}, below {MIN_ESS} (raise --draws)")
    if divergences > MAX_DIVERGING * draws.mu.size:
        failures.append(f"{divergences / draws.mu.size:.1%} of the draws diverge (try --target-accept 0.99)")
    if deviation is not None and not deviation <= MAX_DEVIATION:
        route = "Gibbs sampling" if gibbs else "exact integration"
        remedy = "raise --draws and --tune" if gibbs else "try --engine exact"
        what = "the draws" if title == "mu" else f"the draws of {title}"
        failures.append(f"{what} differ from {route} by {deviation:.1f} Monte Carlo errors ({remedy})")

    frame, mu = draws.frame, table[title]
    mean, sd = float(draws.mu.mean()), float(draws.mu.std(ddof=1))
    return SamplerReport(
        mean=frame.position(mean, sd or 1.0) if moments >= 1 else None,
        sd=frame.width(sd) if moments == 2 else None,
        mcse=_finite(frame.width(mu["mcse_mean"])) if moments >= 1 else None,
        ess=_finite(mu["ess_bulk"]),
        r_hat=_finite(mu["r_hat"]),
        divergences=divergences,
        deviation=deviation,
        failures=tuple(failures),
        diagnostics=table,
    )


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def deviation_from(known: Distribution, mu: np.ndarray, known_ess: float | None) -> float:
    """The largest gap between the draws' cdf and the known one, in Monte Carlo errors.

    Unlike a comparison of means, this has a known spread however heavy the tails are.
    """
    below = known.cdf(mu)[..., None] < _LEVELS
    ess = np.clip(np.nan_to_num(effective_sizes(below), nan=mu.size), 1, mu.size)
    if known_ess:  # it has a Monte Carlo error of its own
        ess = 1 / (1 / ess + 1 / known_ess)
    return float(np.max(np.abs(below.mean((0, 1)) - _LEVELS) / np.sqrt(_LEVELS * (1 - _LEVELS) / ess)))
