import numpy as np
import pytest
from arrays import PCB28
from pytest import approx
from quadrature import Quadrature
from support import arrays, exact, example, run, run_json

from sceptical_cli import UserError, compare, render

PCB = [61, 61.4, 62.21, 62.3, 62.34, 62.6, 62.7, 62.84, 65.9], [0.45, 1.1, 0.3, 0.45, 0.62, 0.75, 0.26, 0.15, 1.35]


def test_random_effects_agree_with_metafor():
    methods = compare(*PCB).methods
    assert (methods["dersimonian-laird"].mean, methods["dersimonian-laird"].sd) == approx(
        (62.390139, 0.245750), abs=1e-6
    )
    assert (methods["paule-mandel"].mean, methods["paule-mandel"].sd) == approx((62.40762, 0.33803), abs=1e-5)


def test_newtons_constant_agrees_with_metafor_and_codata():
    assert exact(example("newton_g")).weighted.chi2 == approx(197.8399, abs=1e-4)
    blue = exact(example("newton_g"), model="weighted", correlation=example("newton_g_correlation")).mu
    assert (blue.mean, 3.9 * blue.sd) == approx((6.67430, 0.00015), abs=5e-6)  # CODATA widens all errors by 3.9


def test_mean_median_and_birge():
    methods = compare([1, 2, 4, 9], [1, 1, 1, 1]).methods
    scatter = np.std([1, 2, 4, 9], ddof=1) / 2
    assert (methods["mean"].mean, methods["mean"].sd, methods["birge"].sd) == approx((4, scatter, scatter))
    assert (methods["median"].mean, methods["median"].sd) == approx((3, 1.858 * 1.5 / 3**0.5), rel=1e-3)


@pytest.mark.parametrize("name", ["conservative", "jeffreys"])
def test_sivias_averages(name):
    from bayesian_average import average

    d, s = np.array(arrays("kaon_nine"))
    mu = compare(d, s).methods[name].posterior
    assert (mu.mean, mu.sd) == approx(Quadrature(d, s, model=name).moments(), rel=0, abs=1e-6 * mu.sd)
    highest = max((mode.value for mode in mu.modes), key=mu.pdf)
    in_kev = ((d - 493) * 1000).tolist(), (s * 1000).tolist()
    theirs, _ = average(*in_kev, mode={"conservative": "cons"}.get(name, name))
    assert highest == approx(493 + float(theirs) / 1000, abs=0.02 * mu.sd)
    scaled = compare(d * 1e-30, s * 1e-30).methods[name].posterior
    assert scaled.modes[0].value * 1e30 == approx(mu.modes[0].value, abs=1e-5 * mu.sd)


@pytest.mark.parametrize(
    ("n", "proper", "has_mean", "has_sd"), [(1, 0, 0, 0), (2, 1, 0, 0), (3, 1, 1, 0), (4, 1, 1, 1)]
)
def test_what_jeffreys_needs(n, proper, has_mean, has_sd):
    comparison = compare(range(n), [1] * n)
    method = comparison.methods["jeffreys"]
    assert [x is not None for x in (method.posterior, method.mean, method.sd)] == [proper, has_mean, has_sd]
    assert ("Jeffreys: The" in render(comparison)) != has_sd


def test_the_curious_bias(tmp_path):
    found = run_json("compare", example("kaon_nine"), "--group", "team", "--out", "out")
    assert found["prescaled"]["shift"] == approx(0.0105, abs=5e-5)
    assert set(found["methods"]) == {
        *("weighted", "birge", "pdg", "sceptical", "calibrated", "cautious", "common", "conservative", "jeffreys"),
        *("with_bias", "schmelling", "mswd", "reml", "expansion"),
        *("dersimonian-laird", "paule-mandel", "mean", "median"),
        *("dark", "power-moderated", "linear-pool", "consistent-subset", "lwm", "normalised-residuals"),
    }
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "compare.json",
        "compare.csv",
        "compare.png",
        "ideogram.png",
    }


def test_methods_say_what_they_ignore():
    text = run("compare", example("neutron"), "--lower", 0, "--no-files").stdout
    assert "Paule-Mandel (a, b)" in text and "(a) symmetrises" in text and "weighted average (b)" in text


def test_chosen_methods_name_the_results_that_they_drop_or_reweight(tmp_path):
    """NARL and NRC are Cox's; the means are those of the IAEA's V.AveLib."""
    rows = zip(["IRMM", "KRISS", "NARL", "NIST", "NMIJ", "NRC"], *PCB28, strict=True)
    text = "label,value,u,include\nOut,1,1,0\n" + "".join(f"{label},{d},{s},1\n" for label, d, s in rows)
    chosen = ("--method", "normalised-residuals", "--method", "consistent-subset")
    methods = run_json("compare", "-", *chosen, input=text)["methods"]
    subset, residuals = methods.pop("consistent-subset"), methods.pop("normalised-residuals")
    assert not methods and (subset["mean"], residuals["mean"]) == approx((32.39783, 32.61337), abs=1e-5)
    assert subset["dropped"] == [{"label": "NARL", "row": 4}, {"label": "NRC", "row": 7}]
    assert [row["label"] for row in residuals["reweighted"]] == ["NRC"]
    assert "Drops result 3 and result 6." in render(compare(*PCB28, method="consistent-subset"))


def test_an_unknown_method_is_refused():
    with pytest.raises(UserError, match="linear-pool"):
        compare(*PCB28, method="pool")


@pytest.mark.parametrize(("n", "warned"), [(3, True), (4, True), (5, False)])
def test_dark_warns_of_few_results(n, warned):
    assert ("tau rests on its prior" in " ".join(compare(range(n), [1] * n).methods["dark"].cautions)) == warned
