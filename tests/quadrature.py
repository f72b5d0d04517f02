"""The posterior by scipy.integrate.quad, straight from its definition. It shares no code with the package."""

import math
from itertools import pairwise

import numpy as np
from scipy import integrate, optimize, special


class Quadrature:
    def __init__(
        self, d, plus, minus=None, *, model="sceptical", delta=1.3, lam=0.6, lower=None, upper=None, prior=None
    ):
        self.d, self.plus = np.array(d, float), np.array(plus, float)
        self.minus = self.plus if minus is None else np.array(minus, float)
        self.model, self.delta, self.lam, self.prior = model, delta, lam, prior
        lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper

        weights = self.plus**-2
        average, finest = weights @ self.d / weights.sum(), weights.sum() ** -0.5
        farthest = 1e6 * (np.ptp(self.d) + self.plus.max() + self.minus.max())
        few = len(self.d) < 30
        centres = [average, *(self.d if few else [np.median(self.d)]), *(prior or ())[:1]]
        centres += [bound for bound in (lower, upper) if math.isfinite(bound)]
        steps = finest / 16 * 4.0 ** np.arange(math.log(16 * farthest / finest, 4))
        kinks = [*(self.d + self.plus), *(self.d - self.minus)] if few else []
        cuts = np.concatenate([*(c + sign * steps for c in centres for sign in (-1, 1)), centres, kinks])
        self.cuts = np.unique([lower, *cuts[(cuts > lower) & (cuts < upper)], upper])
        heights = [self.log_f(x) if math.isfinite(x) else -math.inf for x in self.cuts]
        self.top, self.centre = max(heights), self.cuts[np.argmax(heights)]
        self.masses = self._pieces(lambda x: 1)

    def z(self, mu):
        p, m, gap = self.plus, self.minus, mu - self.d
        return gap * (p + m) / (2 * p * m + np.clip(gap, -m, p) * (p - m))

    def log_f(self, mu):
        z = np.abs(self.z(mu)) + 1e-100
        log_f = {
            "sceptical": lambda: -(self.delta + 0.5) * np.log1p(z**2 / 2 / self.lam).sum(),
            "weighted": lambda: -(z @ z) / 2,
            "common": lambda: -(self.delta + len(z) / 2) * math.log(self.lam + z @ z / 2),
            "conservative": lambda: np.log(-np.expm1(-(z**2) / 2) / z**2).sum(),
            "jeffreys": lambda: np.log(special.erf(z / math.sqrt(2)) / z).sum(),
        }[self.model]()
        return log_f - (((mu - self.prior[0]) / self.prior[1]) ** 2 / 2 if self.prior else 0)

    def _quad(self, g, a, b):
        def f(x):
            return g(x) * math.exp(self.log_f(x) - self.top)

        options = {"epsabs": 1e-200, "epsrel": 1e-10, "full_output": True, "limit": 30}
        if math.isinf(a) or math.isinf(b):  # x = centre + reach / u
            reach = (b if math.isinf(a) else a) - self.centre
            return integrate.quad(lambda u: f(self.centre + reach / u) * abs(reach) / u**2, 0, 1, **options)[0]
        return integrate.quad(f, a, b, **options)[0]

    def _pieces(self, g):
        return np.array([self._quad(g, a, b) for a, b in pairwise(self.cuts)])

    def expect(self, g):
        return self._pieces(g).sum() / self.masses.sum()

    def moments(self):
        mean = self.centre + self.expect(lambda x: x - self.centre)
        return mean, math.sqrt(self.expect(lambda x: (x - mean) ** 2))

    def cdf(self, x):
        k = max(self.cuts.searchsorted(x) - 1, 0)
        return (self.masses[:k].sum() + self._quad(lambda x: 1, self.cuts[k], x)) / self.masses.sum()

    def quantile(self, p):
        k = np.cumsum(self.masses).searchsorted(p * self.masses.sum())
        a, b = self.cuts[k : k + 2]
        nudge = 1e-6 * (b - a)
        return optimize.brentq(lambda x: self.cdf(x) - p, max(a - nudge, self.cuts[0]), b + nudge, xtol=1e-11 * (b - a))
