"""The numbers of D'Agostini's paper, as independent quadrature gives them."""

import pytest
from pytest import approx
from support import exact, example


@pytest.mark.parametrize(
    ("name", "weighted", "sceptical", "birge"),
    [
        ("kaon", (493.676599, 0.005478), (493.6678391, 0.0160901), 2.140),
        ("kaon_unscaled", (493.665757, 0.004689), (493.6623788, 0.0173635), None),
        ("kaon_gall", (493.635468, 0.006714), (493.6417953, 0.0162440), 1.523),
        ("kaon_nine", (493.664388, 0.004600), (493.6769166, 0.0128401), 2.417),
        ("kaon_pre1988", (493.663630, 0.014654), (493.6638867, 0.0114639), None),
    ],
)
def test_averages(name, weighted, sceptical, birge):
    result = exact(example(name))
    assert (result.weighted.mean, result.weighted.sd) == approx(weighted, abs=6e-7)
    assert (result.mu.mean, result.mu.sd) == approx(sceptical, abs=6e-8)
    assert birge is None or result.weighted.birge == approx(birge, abs=6e-4)


def test_table_1_in_detail():
    result = exact(example("kaon"), above=493.70)
    assert list(result.mu.quantiles.values()) == approx(
        [493.63937, 493.65554, 493.66661, 493.68073, 493.69643], abs=6e-6
    )
    assert list(result.summary.loc[["r[5]", "r[6]"], "mean"]) == approx([2.1553, 2.9160], abs=6e-5)
    assert result.correlation.loc["mu", "r[6]"] == approx(-0.5942, abs=6e-5)
    assert result.probabilities[0][2] == approx(0.00588, abs=6e-6)
    assert result.pdg.scale == approx(2.3688, abs=6e-5)


def test_table_2_in_detail():
    result = exact(example("kaon_nine"))
    assert result.mu.interval == approx((493.64976, 493.69713), abs=6e-6)
    assert (result.rescalings[5].mean, result.rescalings[5].sd) == approx((4.5394, 3.0230), abs=6e-5)
    assert result.correlation.loc["mu", "r[9]"] == approx(-0.6126, abs=6e-5)
    assert result.weighted.chi2 == approx(46.7, abs=0.05)


def test_unscaled_gall_is_rescaled_more():
    r = exact(example("kaon_unscaled")).rescalings[4]
    assert (r.mean, r.sd) == approx((2.7594, 2.4201), abs=6e-5)


def test_a_prior_that_trusts_everyone_gives_the_weighted_average():
    mu = exact(example("kaon"), delta=10000, lambda_=10000).mu
    assert (mu.mean, mu.sd) == approx((493.676601, 0.005481), abs=6e-7)
