"""The posterior of tau and the sigma_i, and their correlations with mu, as sums over the nodes of all three."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sceptical_cli.engines.exact.panels import ORDER, Panels
from sceptical_cli.engines.families.dark.density import Dark
from sceptical_cli.engines.families.dark.grids import DEPTH
from sceptical_cli.engines.families.dark.likelihoods import Product
from sceptical_cli.numerics.roots import solve
from sceptical_cli.numerics.summary import QUANTILES, Summary

_P = np.array(QUANTILES)
# tau is odd in the grid's variable, so its sum over the nodes is not exact as those of even functions are.
# Taking these shares off the first terms makes it exact for x, x³, x⁵ and x⁷ (Euler and Maclaurin).
_ODD_SHARES = np.linalg.solve(
    (np.arange(4) + 0.5) ** np.array([[1], [3], [5], [7]]), [1 / 24, -7 / 960, 31 / 8064, -127 / 30720]
)


class Patch(NamedTuple):
    """The posterior masses at some nodes k of tau (first axis) and at one panel's nodes of mu."""

    k: np.ndarray
    anchor: np.ndarray
    offset: np.ndarray
    mass: np.ndarray


class Spreads:
    """tau, and then, if degrees of freedom are used, a sigma for each result. All are in scaled units."""

    def __init__(self, panels: Panels, density: Dark, *, moments: bool = True) -> None:
        """Without `moments` the far tails, which matter only to those, are left out."""
        self.panels, self.density, self.grid, self.moments = panels, density, density.likelihood.grid, moments
        # tau's density falls as tau^-(n + 1), or by one more power where mu cannot follow it outwards.
        self.confined = math.isinf(density.tail)
        self.tau_moments = min(2, density.problem.n - 1 + self.confined) if moments else 0

    @cached_property
    def patches(self) -> list[Patch]:
        panels, density = self.panels, self.density
        # A single result's mu follows its sigma into the tail, where little mass may hold much of the variance.
        negligible = 1e-10 if not self.moments else 1e-13 if density.problem.n > 1 else 1e-30
        mu_moments, depth = (density.moments, self.grid.moment_depth) if self.moments else (0, DEPTH)
        centre, width = panels.moments
        masses = panels.weights(0).reshape(-1, ORDER)
        lever = 1 + np.abs(panels.x - centre).reshape(-1, ORDER) / width
        needed = np.flatnonzero((masses * lever**mu_moments).sum(1) > negligible)
        patches, at_once = [], density.likelihood.batch // ORDER
        for some in np.split(needed, range(at_once, len(needed), at_once)):
            anchors, offsets = np.repeat(panels.lo[some, None], ORDER, 1), panels.offsets[some]
            terms = density.likelihood.at(anchors.ravel(), offsets.ravel(), depth)
            terms = (terms - terms.max(0)).reshape(len(terms), -1, ORDER)
            mass = np.exp(terms, out=np.zeros(terms.shape), where=terms > -300)  # exp is slow where it underflows
            mass *= masses[some] / mass.sum(0)
            growth = 1 + (self.grid.tau(np.arange(len(mass))) / min(width, density.scales.tau)) ** self.tau_moments
            for p, matters in enumerate(mass.sum(2).T * growth > negligible / 1000):
                k = np.flatnonzero(matters)
                patches += [Patch(k, anchors[p], offsets[p], mass[k, p])] if k.size else []
        return patches

    @cached_property
    def taus(self) -> np.ndarray:
        return self.grid.tau(np.arange(max(patch.k[-1] for patch in self.patches) + 4))

    @cached_property
    def tau_masses(self) -> np.ndarray:
        masses = np.zeros(len(self.taus))
        for patch in self.patches:
            masses[patch.k] += patch.mass.sum(1)
        return masses

    @cached_property
    def _odd_taus(self) -> np.ndarray:
        return np.append(self.taus[:4] * (1 - _ODD_SHARES), self.taus[4:])

    def tau(self) -> Summary:
        mass = self.tau_masses / self.tau_masses.sum()
        mean = float(mass @ self._odd_taus)
        sd = math.sqrt(mass @ self.taus**2 - mean**2)
        moments = mean if self.tau_moments >= 1 else None, sd if self.tau_moments == 2 else None
        return Summary(*moments, dict(zip(QUANTILES, self.grid.tau(_quantile_places(mass)).tolist(), strict=True)))

    def summaries(self) -> list[Summary]:
        """A sigma whose degrees of freedom are infinite is the stated uncertainty, with an sd of 0."""
        return [self.tau(), *self._sigmas]

    def variables(self, numbers: tuple[int, ...]) -> dict[str, Summary]:
        """The same by name, and in the user's units."""
        width = self.density.problem.frame.width
        names = ["tau", *(f"sigma[{k}]" for k in numbers if self.density.dof is not None)]
        return {
            name: Summary(x.mean and width(x.mean), x.sd and width(x.sd), {p: width(q) for p, q in x.quantiles.items()})
            for name, x in zip(names, self.summaries(), strict=True)
        }

    def sigma_nodes(self, i: int) -> np.ndarray:
        assert isinstance(self.density.likelihood, Product)
        return self.density.likelihood.sigma_nodes(i)

    def sigma_given(self, i: int, patch: Patch) -> np.ndarray:
        """The probabilities of sigma_i's nodes (first axis) at each node of the patch."""
        assert isinstance(self.density.likelihood, Product)
        return self.density.likelihood.sigma_given(i, patch.anchor, patch.offset, self.taus[patch.k])

    @cached_property
    def _sigma_sums(self) -> tuple[list[np.ndarray], np.ndarray]:
        """The masses of each sigma's nodes; and the covariances of mu, tau and the sigmas' means given those two."""
        problem = self.density.problem
        count = 0 if self.density.dof is None else problem.n
        excess = [self.sigma_nodes(i) - problem.s[i] for i in range(count)]
        masses = [np.zeros(len(nodes)) for nodes in excess]
        first, second = np.zeros(count + 2), np.zeros((count + 2, count + 2))
        for patch in self.patches:
            mass, means = patch.mass.ravel(), np.empty((count + 2, patch.mass.size))
            means[0] = np.tile(patch.anchor - self.panels.moments[0] + patch.offset, len(patch.k))
            means[1] = np.repeat(self._odd_taus[patch.k], ORDER)
            for i in range(count):
                given = self.sigma_given(i, patch).reshape(-1, mass.size)
                masses[i] += given @ mass
                means[i + 2] = excess[i] @ given
            first += means @ mass
            second += (means * mass) @ means.T
        return masses, second - np.outer(first, first)

    @cached_property
    def _sigmas(self) -> list[Summary]:
        if self.density.dof is None:
            return []
        # The density falls as sigma^-(nu + 2), and by one more power if anything else holds mu in place.
        held = self.confined or self.density.problem.n > 1
        masses, decays = self._sigma_sums[0], (self.density.dof + 1 + held).tolist()
        return [_sigma_summary(self.sigma_nodes(i), masses[i], decay) for i, decay in enumerate(decays)]

    def correlation(self) -> np.ndarray:
        """Of mu and then the variables of `summaries`, with NaN where a variance does not exist or is 0."""
        mu_sd = self.panels.moments[1] if self.density.moments == 2 else None
        sd = np.array([x or np.nan for x in (mu_sd, *(summary.sd for summary in self.summaries()))])
        matrix = self._sigma_sums[1] / np.outer(sd, sd)
        np.fill_diagonal(matrix, sd / sd)
        return (matrix + matrix.T) / 2


def _sigma_summary(sigma: np.ndarray, mass: np.ndarray, decay: float) -> Summary:
    """Beyond the last node the masses fall as sigma^-decay: a geometric series, which matters to a heavy tail."""
    if len(sigma) == 1:
        return Summary(float(sigma[0]), 0.0, dict.fromkeys(QUANTILES, float(sigma[0])))
    mass, step = mass / mass.sum(), math.log(sigma[-1] / sigma[0]) / (len(sigma) - 1)

    def beyond(power: int) -> float:
        ratio = math.exp((power - decay) * step)
        return float(mass[-1] * sigma[-1] ** power * ratio / (1 - ratio)) if ratio < 1 else 0.0

    mean = float(mass @ sigma) + beyond(1)
    sd = math.sqrt(mass @ (sigma - mean) ** 2 + beyond(2)) if decay > 2 else None
    quantiles = sigma[0] * np.exp(step * _quantile_places(mass))
    return Summary(mean, sd, dict(zip(QUANTILES, quantiles.tolist(), strict=True)))


def _quantile_places(mass: np.ndarray) -> np.ndarray:
    """The quantiles, as fractional indices, of a smooth density that is sampled in equal steps.

    It is level at both ends, so a cosine series through the samples converges as quickly as their sum does.
    """
    kept = np.flatnonzero(mass > 1e-15)
    mass = mass[kept[0] : kept[-1] + 1]
    count = len(mass)
    waves = np.arange(1, count) * math.pi / count
    series = 2 / count * np.array([np.cos(wave * (np.arange(count) + 0.5)) @ mass for wave in waves.tolist()])

    def excess(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        phase = np.outer(x, waves)
        return x / count + np.sin(phase) @ (series / waves) - _P, 1 / count + np.cos(phase) @ series

    start = np.interp(_P, np.cumsum(np.append(0.0, mass)), np.arange(count + 1))
    return kept[0] - 0.5 + solve(excess, 0 * _P, 0 * _P + count, start=start, tolerance=1e-7)
