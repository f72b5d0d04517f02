"""Tension between groups and with a prediction, held to published values, closed forms and scipy.integrate.quad."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from quadrature import Quadrature
from scipy import integrate, special, stats
from support import QUICK, ROOT, exact, run, run_json, strict_json

import sceptical_cli
from sceptical_cli import UserError
from sceptical_cli.output.formats import render

# The neutron's lifetime in s, as in F. E. Wietfeldt, Atoms 6 (2018) 70, who finds 8.7 s, or 4 sigma.
BEAM = [(889.2, math.hypot(3.0, 3.8)), (887.7, math.hypot(1.2, 1.9))]
BOTTLE = [(882.6, 2.7), (878.5, 0.7616), (880.7, 1.7692), (882.5, 2.0518), (880.2, 1.2), (881.5, 0.922)]
BOTTLE += [(877.7, 0.7616), (878.3, 1.8868)]
# The W mass in MeV, from P. Athron and others, arXiv:2204.03996.
W = [80376, 80354, 80370, 80478, 80376, 80432, 80433.5], [33, 32, 19, 83, 23, 79, 9.4]


def table(**groups):
    rows = [(name, *row) for name, rows in groups.items() for row in rows]
    frame = pd.DataFrame(rows, columns=["method", "value", "uncertainty"])
    return frame.assign(label=[f"r{k}" for k in range(len(frame))])


NEUTRON = table(beam=BEAM, bottle=BOTTLE)


def between(frame, engine="exact", **options):
    return sceptical_cli.combine(frame, between="method", engine=engine, **options).tension


def sigmas(found):
    return [way and way.sigma for way in (found.weighted, found.posterior, found.with_bias)]


def document(answer):
    return strict_json(render(answer, "json"))


def over(f, cuts):
    cuts = [-np.inf, *np.unique(cuts), np.inf]
    return sum(integrate.quad(f, a, b, epsabs=0, epsrel=1e-8, full_output=True)[0] for a, b in pairwise(cuts))


def about(*centres):
    return [c + sign * 4.0**k for c in centres for sign in (-1, 1) for k in range(16)]


def student(x, dof):
    return (1 + x * x / dof) ** (-(dof + 1) / 2) / math.sqrt(dof) / special.beta(0.5, dof / 2)


def test_beam_against_bottle():
    result = exact(NEUTRON, between="method")
    found = document(result)["tension"]
    [pair] = found["pairs"]
    assert (pair["first"], pair["second"], found["dof"], found["linked"]) == ("beam", "bottle", 1, False)
    assert [pair["weighted"][key] for key in ("difference", "u")] == approx([8.594, 2.077], abs=1e-3)
    assert [pair[way]["sigma"] for way in ("weighted", "posterior", "with_bias")] == approx(
        [4.138, 3.25, 1.69], abs=5e-3
    )
    assert (found["chi2"], found["p"]) == approx((pair["weighted"]["sigma"] ** 2, pair["weighted"]["p"]))
    assert found["groups"][1]["rows"] == list(range(3, 11))
    assert found["groups"][0]["quote"]["value"] == approx(exact(*zip(*BEAM, strict=True)).quote.value)
    assert result.quote.value == exact(NEUTRON).quote.value
    assert pickle.loads(pickle.dumps(result)).tension.worst.posterior.p == pair["posterior"]["p"]


def test_the_w_mass_against_the_standard_model():
    assert sigmas(exact(*W, against=(80357, 6)).against)[:2] == approx([5.661, 1.98], abs=1e-3)


@pytest.mark.parametrize("z", [0, 0.3, 3, 4.3, 10, 40, 1000])
def test_gaussian_tails_keep_their_digits(z):
    for u in 0, 0.75:
        found = exact([0], [1], model="weighted", against=(-z * math.hypot(1, u), u)).against
        assert found.posterior.sigma == approx(z, rel=1e-7, abs=1e-7)
    pair = between(table(a=[(5e-9 * z, 3e-9)], b=[(0, 4e-9)]), model="weighted").worst
    assert pair.posterior.p == approx(2 * stats.norm.sf(z), rel=1e-5, abs=0) and pair.posterior.sigma == approx(
        z, abs=1e-5
    )


@pytest.mark.parametrize("gap", [2, 30, 1e5])
def test_one_result_has_students_tail(gap):
    z = gap / math.sqrt(0.6 / 1.3)
    assert exact([0], [1], against=(gap, 0)).against.posterior.p == approx(2 * stats.t.sf(z, 2.6), rel=1e-5, abs=0)
    tail = over(lambda x: student(x, 2.6) * special.stdtr(2.6, (x - z) / 3), about(0, z))
    assert between(table(a=[(0, 1)], b=[(gap, 3)])).worst.posterior.p == approx(2 * tail, rel=1e-5, abs=0)


@pytest.mark.parametrize(("value", "u"), [(12, 0.5), (58, 0.05), (-400, 30)])
def test_far_tails_with_an_outlier_and_lopsided_errors(value, u):
    """The outlier's own peak has next to no mass, but it makes the tail beyond 58."""
    d, plus, minus = [0.1, -0.4, 0.3, 0.9, -0.2, 0.0, 60], [1, 1, 2, 1, 1, 1.5, 0.01], [1, 2, 1, 1, 1, 1, 0.01]
    f = Quadrature(d, plus, minus)
    side = np.sign(value)
    tail = over(lambda x: math.exp(f.log_f(x) - f.top) * special.ndtr(side * (x - value) / u), [*f.cuts[1:-1], value])
    found = exact(d, plus=plus, minus=minus, against=(value, u), model="sceptical").against.posterior
    assert found.p == approx(2 * tail / f.masses.sum(), rel=1e-5, abs=0) and found.p < 1e-9


@pytest.mark.parametrize("gap", [4, 3000])
@pytest.mark.parametrize("rho", [0, 0.5])
def test_each_group_has_its_own_bias(gap, rho):
    """For the difference t1 - 2 t2 + a Gaussian."""
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    sd = math.sqrt(5 - 4 * rho)

    def integrand(b):
        return student(b, 2) * (special.stdtr(2, (b + sd * z - gap) / 2) @ weights) / weights.sum()

    found = between(table(a=[(0, 1)], b=[(gap, 2)]), model="weighted", correlation=[[1, rho], [rho, 1]])
    assert found.linked == bool(rho) and found.worst.posterior.sigma == approx(gap / sd, rel=1e-6)
    assert found.worst.with_bias.p == approx(2 * over(integrand, about(0, gap)), rel=1e-4)


@pytest.mark.parametrize("shared", ["50", "5%"])
def test_an_error_that_both_groups_share_cancels(shared):
    frame = NEUTRON.rename(columns={"uncertainty": "stat"}).assign(syst=shared)
    found, alone = between(frame, "gibbs", budget=True, shared="syst"), between(NEUTRON)
    assert found.linked and found.chi2 == approx(alone.chi2)
    assert sigmas(found.worst)[:2] == approx(sigmas(alone.worst)[:2], abs=0.05)
    assert found.worst.posterior.sampled and not found.worst.posterior.more_than
    beam = found.groups[0]
    assert beam.weighted_sd == approx(math.hypot(2.0383, 50 if shared == "50" else 0.05 * beam.weighted_mean), rel=1e-4)


def test_draws_say_more_than():
    frame, matrix = table(**{"a-b": [(0, 1)] * 5, "2 c": [(30, 1)] * 5}), 0.9 * np.eye(10) + 0.1
    frame["value"] += np.linspace(0, 1, 10)
    result = sceptical_cli.combine(frame, between="method", correlation=matrix, engine="gibbs")
    entry = document(result)["tension"]["pairs"][0]["posterior"]
    assert entry["more_than"] and entry["p"] == approx(2e-4) and "more than 3.7" in " ".join(str(result).split())
    with pytest.raises(UserError, match="joint fit"):
        between(frame, correlation=matrix, model="dark")


def test_ratios_and_a_tau_for_each_group():
    groups = {"a": [(0.5, 0.05), (0.2, 0.02), (0.9, 0.1)], "b": [(2.0, 0.2), (2.1, 0.3), (1.9, 0.2)]}
    result = exact(
        table(**groups), between="method", against=(2, 0.2), log=True, uncertainty_as="absolute", model="dark"
    )
    alone = [
        exact(*zip(*rows, strict=True), log=True, uncertainty_as="absolute", model="dark") for rows in groups.values()
    ]
    assert [x.quote.tau.posterior.mean for x in result.tension.groups] == [x.variables["tau"].mean for x in alone]
    found = document(result)
    ratio = math.exp(alone[0].weighted.mean - alone[1].weighted.mean)
    assert found["tension"]["pairs"][0]["weighted"]["ratio"] == approx(ratio)
    gap = (result.weighted.mean - math.log(2)) / math.hypot(result.weighted.sd, 0.1)
    assert found["against"]["weighted"]["sigma"] == approx(abs(gap))


def test_the_tension_is_that_of_the_quoted_line_and_its_safe_range():
    quote = exact(NEUTRON).quote
    assert quote.line == "dark"
    assert exact(NEUTRON, against=(quote.interval[1], 0)).against.posterior.p == approx(0.05, rel=1e-5)
    assert exact(NEUTRON, against=(quote.safe.lower, 0)).against.with_bias.p == approx(0.05, rel=1e-5)


def test_bounds_take_no_part_and_an_external_error_counts_only_against_a_prediction():
    plain = exact(NEUTRON, between="method", against=(875, 5))
    other = exact(NEUTRON, between="method", against=(875, 3), external=4, lower=880)
    assert sigmas(other.against) == approx(sigmas(plain.against))
    assert sigmas(other.tension.worst) == approx(sigmas(plain.tension.worst))


def test_the_size_of_the_bias():
    assert sigmas(between(NEUTRON, bias=0).worst)[2] is None
    _, quoted, biased = sigmas(between(NEUTRON, bias=1e-4).worst)
    assert biased == approx(quoted, abs=1e-3)


def test_the_error_that_faces_the_other_side_counts():
    found = [exact([10], plus=[1], minus=[5], against=(x, 0)).against.weighted.sigma for x in (5, 12)]
    assert found == approx([1, 2])


def test_many_groups():
    frame = table(**{f"lab {k}": [(20 if k == 7 else k / 10, 1)] for k in range(10)})
    result = exact(frame, between="method", exclude="r1")
    found = result.tension
    assert (len(found.pairs), found.worst.first, found.worst.second) == (36, "lab 0", "lab 7")
    assert (found.chi2, found.dof) == approx((result.weighted.chi2, 8)) and "36 pairs" in " ".join(str(result).split())


def test_check_gives_sigma_under_each_prior():
    found = document(sceptical_cli.check(NEUTRON, between="method", against=(875, 1), engine="exact"))
    cautious = exact(NEUTRON, between="method", against=(875, 1), prior="cautious")
    [other] = (x for x in found["priors"] if x["name"] == "cautious")
    assert other["tension"]["pairs"][0]["posterior"]["sigma"] == approx(cautious.tension.worst.posterior.sigma)
    assert other["against"]["posterior"]["sigma"] == approx(cautious.against.posterior.sigma)


@pytest.mark.parametrize("times", [1, 30])
def test_the_joint_significance(times):
    frame, matrix = table(a=[(3 * times, 1)], b=[(-times, 2)], c=[(0, 1)]), np.eye(3)
    matrix[0, 1] = matrix[1, 0] = 0.6
    options = {"correlation": matrix, "model": "weighted", "engine": "exact"}
    found = document(sceptical_cli.joint(frame, "method", against={"b": (0, 1), "a": (0, 0)}, **options))["against"]
    gaps = times * np.array([3, -1])
    chi2 = gaps @ np.linalg.solve([[1, 1.2], [1.2, 5]], gaps)
    assert (found["chi2"], found["dof"]) == approx((chi2, 2))
    assert math.log(2) + special.log_ndtr(-found["sigma"]) == approx(-chi2 / 2)
    assert [x["posterior"]["sigma"] for x in found["quantities"]] == approx([times / 5**0.5, 3 * times])


@pytest.mark.parametrize(
    ("frame", "options", "phrase"),
    [
        (NEUTRON, {"between": "lab"}, "--between"),
        (table(a=BEAM), {"between": "method"}, "one group"),
        (NEUTRON, {"between": "method", "exclude": ["r0", "r1"]}, "one group"),
        (table(**{"a": BEAM, "b": BOTTLE, "": [(1, 1)]}), {"between": "method"}, "no group"),
        (NEUTRON, {"against": (1, -1)}, "must be positive"),
        (NEUTRON, {"against": 5}, "two numbers"),
        (NEUTRON, {"against": {"a": (1, 1)}}, "joint fit"),
        (NEUTRON, {"against": (-1, 1), "log": True}, "ratio"),
        (NEUTRON, {"against": (1e99, 0)}, "exponents"),
    ],
)
def test_bad_requests(frame, options, phrase):
    with pytest.raises(UserError, match=phrase):
        exact(frame, **options)


def test_an_unknown_quantity():
    with pytest.raises(UserError, match="beam, bottle"):
        sceptical_cli.joint(NEUTRON, "method", against={"trap": (1, 1)})


def test_the_command_line(tmp_path):
    NEUTRON.to_csv(path := tmp_path / "n.csv", index=False)
    groups = run_json("combine", path, "--by", "method", "--against", "-1.5", "0", *QUICK)
    assert groups[0]["against"]["value"] == -1.5 and "--against -1.5 0" in groups[0]["command"]
    assert "contradict" in run("combine", path, "--by", "method", "--between", "method", *QUICK, status=2).stderr


def test_the_plot_of_the_difference_has_the_tail_that_is_quoted():
    result = exact(table(_a=[(0, 1), (0.5, 1)], b=[(1.5, 0.3)]), between="method")
    x, f = result.plot("tension").axes[1].lines[1].get_data()
    assert np.trapezoid(f, x) == approx(1, abs=0.01)
    assert 2 * np.trapezoid(f * (x > 0), x) == approx(result.tension.worst.posterior.p, abs=0.015)


def test_the_manual_shows_what_its_example_prints(tmp_path):
    page = (ROOT / "docs/tension.md").read_text(encoding="utf-8")
    (path := tmp_path / "neutron.csv").write_text(page.partition("<<END\n")[2].partition("END")[0])
    assert page.partition("it prints:\n\n```\n")[2].partition("```")[0] in str(exact(path, between="method"))
