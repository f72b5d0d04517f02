"""The distribution of mu as the draws alone tell it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from sceptical_cli.engines.distribution import hills
from sceptical_cli.question.problem import Problem

_FEWEST = 10  # independent draws beyond a point, for it to count as resolved
_KERNELS = 1500  # quantiles that stand in for the draws in the density estimate
_SIGNIFICANCE = 6.5  # a valley must be this many times deeper than the noise of a bin
_BIN_COUNTS = (20, 60, 250)  # few bins see a shallow valley, many see a small mode


class SampledDistribution:
    def __init__(self, draws: np.ndarray, problem: Problem, *, moments: int, ess: float) -> None:
        self.draws, self.problem, self.ess = np.sort(draws, axis=None), problem, min(ess, draws.size)
        self.mean = float(self.draws.mean()) if moments >= 1 else None
        self.sd = float(self.draws.std(ddof=1)) if moments == 2 else None
        self.width = self.sd or float(np.ptp(self.quantile(np.array([0.16, 0.84])))) / 2 or 1.0
        self.resolution = min(_FEWEST / self.ess, 0.5)

    def quantile(self, p: np.ndarray) -> np.ndarray:
        return np.quantile(self.draws, p)

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return self.draws.searchsorted(x) / len(self.draws)

    def probability(self, lower: float, upper: float) -> float:
        """Half a draw is added on each side, since no count shows that something is impossible."""
        return float(np.count_nonzero((self.draws > lower) & (self.draws < upper)) + 0.5) / (len(self.draws) + 1)

    @property
    def tail_index(self) -> float:
        """Hill's estimate of k in P(|mu| > x) ∝ x^(-k). The variance needs k > 2."""
        distance = np.sort(np.abs(self.draws - np.median(self.draws)))[-max(len(self.draws) // 50, 2) :]
        rise = float(np.mean(np.log(distance[1:] / distance[0]))) if distance[0] > 0 else 0.0
        return 1 / rise if rise > 0 else math.inf

    @cached_property
    def _basins(self) -> list[np.ndarray]:
        """The draws, cut at each valley. Bins of equal count find valleys whatever the widths of the modes."""
        draws = self.draws
        best: list[int] = []
        for count in _BIN_COUNTS:
            if self.ess < 15 * count:
                break
            edges = np.linspace(0, len(draws) - 1, count + 1).astype(int)
            log_density = np.log(np.diff(edges) / (np.diff(draws[edges]) + 1e-300))
            _, valleys = hills(log_density, _SIGNIFICANCE * math.sqrt(count / self.ess))
            cuts = [edges[k] + 1 + int(np.diff(draws[edges[k] : edges[k + 1] + 1]).argmax()) for k in valleys]
            best = max(best, cuts, key=len)
        return np.split(draws, best)

    @cached_property
    def _kernels(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each basin's centres and widths: Silverman's rule, widened where the draws are sparse."""
        kernels = []
        for basin in self._basins:
            count = max(5, _KERNELS * len(basin) // len(self.draws))
            centres = np.quantile(basin, (np.arange(count) + 0.5) / count)
            spread = min(basin.std(), np.ptp(np.quantile(basin, [0.25, 0.75])) / 1.34) or 1e-3 * self.width
            k = np.arange(count)
            spacing = np.maximum(
                centres[np.minimum(k + 3, count - 1)] - centres, centres - centres[np.maximum(k - 3, 0)]
            )
            kernels.append((centres, np.maximum(spread * len(basin) ** -0.2, spacing)))
        return kernels

    def pdf(self, x: np.ndarray) -> np.ndarray:
        density = np.zeros(x.shape)
        for basin, (centres, widths) in zip(self._basins, self._kernels, strict=True):
            for image in (centres, *(2 * bound - centres for bound in self.problem.bounds)):
                z = (x[..., None] - image) / widths
                density += np.exp(-z * z / 2) @ (1 / widths) * len(basin) / len(centres)
        inside = (x >= self.problem.lower) & (x <= self.problem.upper)
        return density * inside / (len(self.draws) * math.sqrt(2 * math.pi))

    @cached_property
    def _heights(self) -> list[np.ndarray]:
        return [self.pdf(centres) for centres, _ in self._kernels]

    def modes(self) -> list[tuple[float, float]]:
        parts = zip(self._basins, self._kernels, self._heights, strict=True)
        modes = [(float(centres[f.argmax()]), len(basin) / len(self.draws)) for basin, (centres, _), f in parts]
        return sorted(modes, key=lambda mode: -mode[1])

    def mode_count(self) -> int:
        return len(self.modes())

    def shortest(self, level: float) -> list[tuple[float, float]]:
        """The density says how many draws each basin gives; the shortest window holds them."""
        threshold = np.quantile(np.concatenate(self._heights), 1 - level)
        windows = []
        for basin, heights in zip(self._basins, self._heights, strict=True):
            count = round(len(basin) * float(np.mean(heights >= threshold)))
            if count:
                first = int((basin[count - 1 :] - basin[: len(basin) - count + 1]).argmin())
                windows.append((float(basin[first]), float(basin[first + count - 1])))
        return windows
