"""Degrees of equivalence in the dark-uncertainty model, as the NIST Consensus Builder defines them, by quadrature.

U is half the width of the interval about D_i = d_i - E[mu] that holds 95% of d_i - mu + Normal(0, tau² + sigma_i²),
with mu, tau and sigma_i from their joint posterior. That is a mixture of normals, one for each node of the three.
"""

from __future__ import annotations

from functools import partial
from itertools import combinations

import numpy as np

from sceptical_cli.engines.exact.density import BLOCK
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.dark.density import Dark
from sceptical_cli.engines.families.dark.grids import SigmaGrid
from sceptical_cli.engines.families.dark.prior import usable_dof
from sceptical_cli.engines.families.dark.spreads import Patch, Spreads
from sceptical_cli.methods.equivalence import LEVEL, Degrees
from sceptical_cli.numerics.normal import half_width
from sceptical_cli.question.problem import Problem

_NEGLIGIBLE = 1e-10  # of the mass, in one node


def of_dark(posterior: ExactDistribution, everyone: Problem, level: float = LEVEL) -> Degrees:
    """For independent, symmetric results. The reference value is the mean, or the median where there is none.

    `everyone` is the posterior's own problem, followed by the results left out.
    """
    nodes = _Nodes(posterior, everyone)
    U = np.array([_unilateral(nodes, i, level) for i in range(everyone.n)])
    pairs = partial(_stated_pairs if usable_dof(everyone) is None else _uncertain_pairs, nodes, level)
    return Degrees(nodes.reference, posterior.sd, -everyone.distances(nodes.reference), U, pairs)


def En_of_last(posterior: ExactDistribution, everyone: Problem, level: float) -> float:
    """D / U as in `of_dark`, without the cost of the other results' U."""
    nodes = _Nodes(posterior, everyone)
    return -float(everyone.distances(nodes.reference)[-1]) / _unilateral(nodes, everyone.n - 1, level)


class _Nodes:
    """The nodes of mu and tau that hold any mass, and those of each sigma."""

    def __init__(self, posterior: ExactDistribution, everyone: Problem) -> None:
        density = posterior.density
        assert isinstance(density, Dark)
        self.spreads = Spreads(posterior.panels, density, moments=False)
        self.reference, self.s = posterior.middle, everyone.s
        self.fitted = 0 if density.dof is None else density.problem.n  # how many sigmas depend on mu and tau
        dof = np.full(everyone.n, np.inf) if everyone.dof is None else everyone.dof
        self.stated = SigmaGrid(everyone, dof, density.scales)  # the others, given only s and its degrees of freedom
        self.patches = [
            patch._replace(k=patch.k[kept], mass=patch.mass[kept])
            for patch in self.spreads.patches
            if (kept := patch.mass.max(1) > _NEGLIGIBLE).any()
        ]
        self.k = np.unique(np.concatenate([patch.k for patch in self.patches]))

    def sigma(self, i: int) -> np.ndarray:
        if i < self.fitted:
            return self.spreads.sigma_nodes(i)
        return np.sqrt(self.stated.nodes(i)[0]) * self.s[i]

    def given(self, i: int, patch: Patch) -> np.ndarray:
        """The probabilities of sigma_i's nodes (first axis) at each node of the patch."""
        if i < self.fitted:
            return self.spreads.sigma_given(i, patch)
        return np.multiply.outer(np.exp(self.stated.nodes(i)[1]), np.ones(patch.mass.shape))


def _unilateral(nodes: _Nodes, i: int, level: float) -> float:
    sigma, parts = nodes.sigma(i), []
    for patch in nodes.patches:
        weights = nodes.given(i, patch) * patch.mass
        j, k, p = np.nonzero(weights > _NEGLIGIBLE)
        shift = patch.anchor - nodes.reference + patch.offset
        parts.append([weights[j, k, p], np.sqrt(sigma[j] ** 2 + nodes.spreads.taus[patch.k[k]] ** 2), shift[p]])
    weights, sds, means = np.hstack(parts)
    return float(half_width(weights, sds, level, means))


def _stated_pairs(nodes: _Nodes, level: float) -> np.ndarray:
    """d_i - d_j has its stated variance plus 2 tau²."""
    variances = np.add.outer(nodes.s**2, nodes.s**2)
    upper = np.triu_indices(len(variances), 1)
    stated, places = np.unique(variances[upper], return_inverse=True)
    tau, mass = nodes.spreads.taus[nodes.k], nodes.spreads.tau_masses[nodes.k]
    widths, size = np.empty(len(stated)), 1 + BLOCK // len(tau)
    for k in range(0, len(stated), size):
        widths[k : k + size] = half_width(mass, np.sqrt(stated[k : k + size, None] + 2 * tau**2), level)
    U = np.zeros(variances.shape)
    U[upper] = widths[places]
    return U + U.T


def _uncertain_pairs(nodes: _Nodes, level: float) -> np.ndarray:
    """Given mu and tau, sigma_i and sigma_j are independent. Time grows as n², and memory as n."""
    results = [_roots(nodes, i) for i in range(len(nodes.s))]
    tau, places = nodes.spreads.taus[nodes.k], [nodes.k.searchsorted(patch.k) for patch in nodes.patches]
    U = np.zeros((len(results),) * 2)
    for i, j in combinations(range(len(results)), 2):
        (sigma_i, roots_i), (sigma_j, roots_j) = results[i], results[j]
        weights = np.zeros((len(tau), len(sigma_i), len(sigma_j)), np.float32)
        for place, root_i, root_j in zip(places, roots_i, roots_j, strict=True):
            weights[place] += root_i @ root_j.transpose(0, 2, 1)
        k, a, b = np.nonzero(weights > _NEGLIGIBLE)
        sds = np.sqrt(2 * tau[k] ** 2 + sigma_i[a] ** 2 + sigma_j[b] ** 2)
        U[i, j] = U[j, i] = half_width(weights[k, a, b].astype(float), sds, level)
    return U


def _roots(nodes: _Nodes, i: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """The nodes of sigma_i that matter; for each patch, their probabilities times √mass. Axes: tau, sigma, mu."""
    given = [nodes.given(i, patch) for patch in nodes.patches]
    pairs = list(zip(given, nodes.patches, strict=True))
    kept = np.sum([np.tensordot(p, patch.mass) for p, patch in pairs], axis=0) > 100 * _NEGLIGIBLE
    roots = [(p[kept] * np.sqrt(patch.mass)).transpose(1, 0, 2) for p, patch in pairs]
    # Products of the smallest would underflow, which is slow.
    return nodes.sigma(i)[kept], [np.where(root > 1e-15, root, 0.0).astype(np.float32, order="C") for root in roots]
