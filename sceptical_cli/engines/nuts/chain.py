"""One chain: PyMC's NUTS step, then each move, over and over.

The loop is ours, not pm.sample's: that returns a partial trace on Ctrl-C as if it were done, and chooses its
sampler and its workers by what is installed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pymc as pm

from sceptical_cli.engines.nuts.graphs.target import Target
from sceptical_cli.engines.nuts.mass import LocalMass
from sceptical_cli.process.progress import Advance
from sceptical_cli.question.settings import Settings

# ArviZ's names for the statistics of a step, and PyMC's.
_STATS = {
    "diverging": "diverging",
    "n_steps": "tree_size",
    "acceptance_rate": "mean_tree_accept",
    "step_size": "step_size_bar",  # the one in use once the tuning is over
    "tree_depth": "depth",
    "reached_max_treedepth": "reached_max_treedepth",
}


class Move(Protocol):
    def step(self, q: np.ndarray, logp: float) -> tuple[np.ndarray, float]:
        """The next point and its logp, by a rule that leaves the posterior invariant."""


@dataclass(frozen=True, eq=False)
class Chain:
    values: dict[str, np.ndarray]
    stats: dict[str, np.ndarray]


def run_chain(
    target: Target,
    q: np.ndarray,
    variances: np.ndarray,
    moves: Sequence[Move],
    settings: Settings,
    rng: np.random.Generator,
    advance: Advance,
    stretch_at: Callable[[np.ndarray], tuple[float, ...]] = lambda q: (),
) -> Chain:
    """Start at q, with `variances` as the inverse mass matrix. `stretch_at` is as in step_sizes.py."""
    tree_rng, momentum_rng = rng.spawn(2)
    mass = LocalMass(variances, settings.tune, momentum_rng)
    nuts = pm.NUTS(
        model=target.flat_model,
        logp_dlogp_func=target.flat_function,
        initial_point={"q": q},
        potential=mass,
        target_accept=settings.target_accept,
        rng=tree_rng,
    )
    logp = target.logp(q)
    draws = np.empty((settings.tune + settings.draws, len(q)))
    stats = np.empty((len(draws), len(_STATS) + 2))
    for k in range(len(draws)):
        if k == settings.tune:
            nuts.stop_tuning()
        stretch = stretch_at(q)
        mass.stretch(stretch)
        end, [stat] = nuts.step({"q": q})
        if stretch_at(end["q"]) == stretch:
            q, logp, energy = end["q"], float(stat["model_logp"]), stat["energy"]
        else:
            energy = stat["energy"] - stat["energy_error"]  # at the start of the path
        kinetic = max(energy + logp, 0.0)  # a move changes q, and leaves the momentum as it is
        for move in moves:
            q, logp = move.step(q, logp)
        draws[k] = q
        stats[k] = logp, kinetic - logp, *(stat[name] for name in _STATS.values())
        advance(1)
    kept = dict(zip(("lp", "energy", *_STATS), stats[settings.tune :].T, strict=True))
    return Chain(_values(target, draws[settings.tune :]), kept)


def _values(target: Target, draws: np.ndarray) -> dict[str, np.ndarray]:
    columns = [np.empty((len(draws), *np.shape(value))) for value in target.values(draws[0])]
    for k, q in enumerate(draws):
        for column, value in zip(columns, target.values(q), strict=True):
            column[k] = value
    return dict(zip(target.names, columns, strict=True))
