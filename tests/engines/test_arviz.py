"""What ArviZ is given, against leaving out by integration and against scipy.stats."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from support import example

from sceptical_cli import combine, save
from sceptical_cli.engines.nuts.libraries import load_arviz

load_arviz()  # a plain import can fail when two processes make it at once
import arviz as az  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::sceptical_cli.SamplerWarning")

D, S = np.array([1000.0, 1000.03, 999.98, 1000.05, 1000.01]), np.array([0.02, 0.03, 0.02, 0.025, 0.04])
MU = np.linspace(999.6, 1000.4, 1601)[:, None, None]  # axes: mu, the model's other variable, result
SHORT = {"chains": 1, "draws": 300, "tune": 100}


def on_a_grid(model):
    """Each result's log density, and the prior weights of the other variable."""
    if model == "sceptical":
        return stats.t.logpdf(D, 2.6, MU, S * (0.6 / 1.3) ** 0.5), 1.0
    if model == "weighted":
        return stats.norm.logpdf(D, MU, S), 1.0
    tau = np.geomspace(1e-6, 1, 120)
    scale = 1.4826 * np.median(np.abs(D - np.median(D)))
    return stats.norm.logpdf(D, MU, np.hypot(S, tau[:, None])), stats.halfcauchy.pdf(tau, scale=scale) * tau


@pytest.fixture(scope="module")
def fits():
    return {model: combine(D, S, model=model, chains=2) for model in ("sceptical", "weighted", "dark")}


def pointwise_loo(idata):
    loo = az.loo(idata, pointwise=True)
    return (loo.loo_i if hasattr(loo, "loo_i") else loo.elpd_i).values


def arrays(result, *names):
    idata = result.idata
    variables = [idata.posterior[name].values[0] for name in names]
    return idata.log_likelihood["d"].values[0], idata.posterior_predictive["d"].values[0], *variables


@pytest.mark.parametrize("model", ["sceptical", "weighted", "dark"])
def test_loo_is_leaving_out_by_integration(fits, model):
    densities, prior = on_a_grid(model)
    total = densities.sum(-1)
    exact = [
        np.log((np.exp(total) * prior).sum() / (np.exp(total - densities[..., i]) * prior).sum()) for i in range(5)
    ]
    idata = fits[model].idata
    weights = np.exp(-idata.log_likelihood["d"].values)
    errors = [az.mcse(w, method="mean") / w.mean() for w in np.moveaxis(weights, -1, 0)]
    assert (np.abs(pointwise_loo(idata) - exact) < 5 * np.ravel(errors)).all()
    assert idata.observed_data["d"].values == approx(D, rel=1e-15)


def test_the_files_compare_and_plot(fits):
    stored = {name: az.from_netcdf(save(fit, name) / "posterior.nc") for name, fit in list(fits.items())[:1]}
    stored |= {name: fits[name].idata for name in ("weighted", "dark")}
    table = az.compare(stored)
    elpd = table["elpd_loo" if "elpd_loo" in table else "elpd"]
    assert dict(elpd) == approx({name: pointwise_loo(fit.idata).sum() for name, fit in fits.items()}, abs=0.51)
    assert list(stored["sceptical"].log_likelihood["result"].values) == [1, 2, 3, 4, 5]


def test_replicas_follow_the_likelihood_and_a_seed_fixes_them(fits):
    idata = fits["sceptical"].idata
    mu, replicas = idata.posterior["mu"].values[..., None], idata.posterior_predictive["d"].values
    assert stats.kstest(stats.t.cdf(replicas, 2.6, mu, S * (0.6 / 1.3) ** 0.5).ravel(), "uniform").pvalue > 1e-4
    from sceptical_cli.engines.groups import groups

    again = groups(pickle.loads(pickle.dumps(fits["sceptical"].draws)), fits["sceptical"].data)
    assert (again["posterior_predictive"]["d"].values == replicas).all()


@pytest.mark.parametrize(("model", "size"), [("sceptical", 6), ("weighted", 1), ("dark", 2)])
def test_energy_and_lp_leave_the_kinetic_energy_of_a_gaussian_momentum(fits, model, size):
    found = fits[model].idata.sample_stats
    kinetic = (found["energy"] + found["lp"]).values
    assert kinetic.min() > 0 and kinetic.mean() == approx(size / 2, abs=5 * az.mcse(kinetic, method="mean").item())
    assert (found["n_steps"] < 2 ** found["tree_depth"]).all() and (found["step_size"].std("draw") < 1e-12).all()


def test_degrees_of_freedom_are_integrated_out(tmp_path):
    (tmp_path / "in.csv").write_text("value,u,dof\n10,1,2\n12,2,30\n19,1.5,4\n")
    densities, _, mu, tau = arrays(combine("in.csv", model="dark", **SHORT), "mu", "tau")
    for i, (d, s, nu) in enumerate([(10, 1, 2), (12, 2, 30), (19, 1.5, 4)]):
        sigma = np.geomspace(0.01, 1e5, 4000)
        weights = stats.chi2.pdf(nu * s**2 / sigma**2, nu) / sigma / (1 + (sigma / 1.5) ** 2)
        expected = stats.norm.pdf(d, mu[:, None], np.hypot(sigma, tau[:, None])) @ weights / weights.sum()
        assert densities[:, i] == approx(np.log(expected), abs=1e-5)


def test_asymmetric_errors_give_a_density_or_a_reason(tmp_path):
    (tmp_path / "in.csv").write_text("value,plus,minus\n10,3,1\n12,2,2\n11,1,1.5\n")
    densities, replicas, mu = arrays(combine("in.csv", **SHORT), "mu")

    def f(x):  # of x = mu - d, for the first result
        return (0.6 + (x / np.interp(x, [-1, 3], [1, 3])) ** 2 / 2) ** -1.8

    def area(end):
        return integrate.quad(f, -np.inf, min(end, -1))[0] + integrate.quad(f, -1, max(end, -1))[0]

    whole = area(3) + integrate.quad(f, 3, np.inf)[0]
    assert densities[:, 0] == approx(np.log(f(mu - 10) / whole), abs=1e-5)
    assert stats.kstest([area(x) / whole for x in mu - replicas[:, 0]], "uniform").pvalue > 1e-4

    idata = combine("in.csv", model="dark", **SHORT).idata
    assert "log_likelihood" not in idata and "asymmetric" in idata.posterior.attrs["no_log_likelihood"]
    assert list(idata.observed_data["d"].values) == [10, 12, 11]


def test_correlated_results_are_each_given_the_others():
    result = combine(example("d_lifetime"), covariance=example("d_lifetime_covariance"), **SHORT)
    densities, _, mu, r, r_shared = arrays(result, "mu", "r", "r_shared")
    parts, scale = result.draws.parts, float(result.draws.frame.scale)
    d, omega = result.idata.observed_data["d"].values, np.geomspace(1e-8, 100, 300)
    weights = stats.gamma.pdf(omega, 1.3, scale=1 / 0.6) * omega
    for k, i in (0, 0), (100, 1), (200, 3):
        shared, others = r_shared[k, 0] ** 2 * parts.loadings @ parts.loadings.T, np.arange(4) != i
        covariances = [scale**2 * (shared + np.diag(np.where(others, r[k] ** 2, 1 / w) * parts.own)) for w in omega]
        joint = [stats.multivariate_normal.pdf(d - mu[k], cov=c) for c in covariances] @ weights / weights.sum()
        rest = stats.multivariate_normal.pdf((d - mu[k])[others], cov=covariances[0][others][:, others])
        assert densities[k, i] == approx(np.log(joint / rest), abs=1e-5)


def test_correlated_replicas_have_the_covariance():
    covariance = np.array([[4.0, 1.5, 0], [1.5, 1, 0], [0, 0, 9]])
    result = combine([1, 2, 3], [2, 1, 3], covariance=covariance, model="weighted", **SHORT)
    _, replicas, mu = arrays(result, "mu")
    white = np.linalg.solve(np.linalg.cholesky(covariance), (replicas - mu[:, None]).T)
    assert np.cov(white) == approx(np.eye(3), abs=5 * (2 / len(mu)) ** 0.5)
