import math

import numpy as np
import pytest
from arrays import problem
from pytest import approx
from scipy import stats
from support import ROOT

from sceptical_cli.engines.nuts.libraries import load_pymc
from sceptical_cli.engines.parts import Parts
from sceptical_cli.question.settings import Settings


@pytest.mark.parametrize("dof", [None, [3, math.inf, 40]])
@pytest.mark.parametrize(("last", "mad", "median_s"), [(3.0, 2.0, 1.5), (300.0, 1.0, 1.25)], ids=["plain", "vague"])
def test_the_pymc_model_has_the_stated_density(dof, last, mad, median_s):
    load_pymc()
    from sceptical_cli.engines.nuts import model_file

    d, s = np.array([0.0, 2.0, 7.0]), np.array([1.0, 1.5, last])
    given = problem(d, s, dof=dof)
    model, _ = model_file.build(ROOT / "models/dark.py", given, Parts.of(given), Settings().prior)
    logp = model.compile_logp(mode="FAST_COMPILE")

    def gap(mu, tau, step):
        point = {"mu_free": np.array(mu), "tau_log__": np.log(tau)}
        expected, sigma = stats.halfcauchy.logpdf(tau, scale=1.4826 * mad) + np.log(tau), s.copy()
        if dof:
            point["sigma_step"], nu = np.array(step), np.array(dof[::2])
            sigma[::2] *= np.exp(step[::2] / np.sqrt(2 * nu + 1))
            stated = stats.gamma.logpdf(s[::2] ** 2, nu / 2, scale=2 * sigma[::2] ** 2 / nu)
            prior = stats.halfcauchy.logpdf(sigma[::2], scale=median_s) + np.log(sigma[::2])
            expected += np.sum(stated + prior) + stats.norm.logpdf(step[1])
        return logp(point) - expected - stats.norm.logpdf(d, mu, np.hypot(sigma, tau)).sum()

    assert gap(1.0, 0.5, [0.3, -1.0, 2.0]) == approx(gap(-4.0, 6.0, [-2.0, 0.4, -0.7]))
