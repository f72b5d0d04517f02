"""The Gibbs engine, for d = A mu + errors whose variances have gamma factors. docs/engines.md derives it.

linear      the model, and its conditional distributions; `covariance` does its linear algebra
modes       the ways to explain a disagreement, between which `jumps` moves a chain
chains      the sampling, which `checks` judges
left_out    where the rest expect a result; `reweighting` gets their combination from the draws of all
posterior   its answers; `mixture` adds up the Gaussians of mu, and `moments` says which moments exist
"""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.engines.exact.density import moments_of
from sceptical_cli.engines.gibbs import checks, moments
from sceptical_cli.engines.gibbs.chains import GROUPS, Chains, Sweeps
from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.gibbs.posterior import GibbsPosterior
from sceptical_cli.process import memory
from sceptical_cli.process.quiet import one_blas_thread
from sceptical_cli.question.settings import Settings

TARGET = 0.006  # the Monte Carlo error of the mean and of the sd, in units of the sd, with the default --draws
_SETTLED = 1.005  # an R-hat at which the run may stop
_SWEEPS_A_ROUND = 10
_MOST_ROUNDS = 30
_WORK_A_SWEEP = 2.5e7  # see LinearModel.work
_MOST_WORK = 5e9
_LESS_MEMORY = (
    "Each Gibbs chain keeps a matrix of the results that correlations connect. A lower --draws, such as 500, gives "
    "fewer chains; --model weighted needs none."
)


def centres(model: LinearModel) -> Centres:
    """The modes alone, the highest first."""
    with one_blas_thread(), np.errstate(all="ignore"):
        return Centres(model)


@memory.advising(_LESS_MEMORY)
def sample(
    model: LinearModel, settings: Settings, readout: np.ndarray | None = None, *, rough: bool = False
) -> GibbsPosterior:
    """Run until the error is small enough, or a fixed amount of work is done; up to thrice that while a check fails.

    The first eighth is the warm-up. More --draws or --chains give more chains, and a smaller target; --tune sets the
    least warm-up. The answers are for `readout` @ mu, and by default for mu. A `rough` run also stops once those
    alone are good enough for a mean and an sd, whatever the factors' R-hat.
    """
    effort = settings.draws * settings.chains / (defaults.DRAWS * defaults.CHAINS)
    size = math.ceil(effort * np.clip(_WORK_A_SWEEP / (GROUPS * model.work), 8, 30))
    most_rounds = int(np.clip(_MOST_WORK * effort / (GROUPS * size * _SWEEPS_A_ROUND * model.work), 6, _MOST_ROUNDS))
    warm_up = settings.tune * _SWEEPS_A_ROUND // defaults.TUNE

    with one_blas_thread(), np.errstate(all="ignore"):  # a move beyond the range of floats is rejected
        itself = np.eye(model.problem.design.shape[1])
        readout = itself if readout is None else readout
        tails, centres = moments.tails(model, np.vstack([itself, readout])), Centres(model)
        tilted, has_sd = np.split(np.array([moments_of(model.problem, tail) == 2 for tail in tails]), [len(itself)])
        chains = Chains(centres, size, readout, tilted=tilted, jump=settings.jump, seed=settings.seed)
        done = [chains.sweep() for _ in range(warm_up + _SWEEPS_A_ROUND)]
        for rounds in range(1, min(3 * most_rounds, _MOST_ROUNDS) + 1):
            done += [chains.sweep() for _ in range(_SWEEPS_A_ROUND)]
            kept = Sweeps(*map(np.array, zip(*done[max(warm_up, len(done) // 8) :], strict=True)))
            found = checks.assess(kept, has_sd, bool(model.problem.bounds))
            if found.error.max() < min(TARGET / math.sqrt(effort), 0.02) and found.r_hat.max() < _SETTLED:
                break
            if rough and found.roughly_passes:
                break
            if rounds >= most_rounds and found.passes:
                break
    return GibbsPosterior(centres, kept, found, tails[len(itself) :])
