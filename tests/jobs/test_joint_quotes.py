"""What joint quotes, and its budgets and logarithms, against combine and against plain linear algebra."""

import csv
import io
import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import INPUTS, example, strict_json

from sceptical_cli import UserError, combine, joint, render, save
from sceptical_cli.engines import gibbs
from sceptical_cli.jobs import flags
from sceptical_cli.jobs.joint import load

NOISE = 4 * gibbs.TARGET  # in units of the sd
BLUE = {"model": "weighted", "engine": "exact"}
QUICK = {"engine": "gibbs", "draws": 400}
SCATTERED = [("a", value, 0.1) for value in (0, 0.9, 1.5, 2.1, 2.4, 3.1, 3.3, 5)]
BEYOND, BEYOND_MATRIX = (INPUTS / f"shared_errors/{name}.csv" for name in ("beyond", "beyond_R"))


def table(rows, errors=("uncertainty",)):
    return pd.DataFrame(rows, columns=["quantity", "value", *errors]).assign(label=[f"R{k}" for k in range(len(rows))])


def given(name, **options):
    return joint(INPUTS / f"quoting/{name}.csv", "quantity", **options)


def rows_of(result):
    return [("a", row.value, row.plus) for row in result.data.included]


def numbers(quote):
    return [quote.value, quote.u, *quote.interval, *quote.safe.interval, quote.safe.scale]


def words(answer):
    return " ".join(render(answer).split())


def least_squares(a, d, v):
    covariance = np.linalg.inv(a.T @ np.linalg.solve(v, a))
    weights = covariance @ np.linalg.solve(v, a).T
    return weights @ d, covariance, weights


@pytest.mark.parametrize("path", [example("kaon"), example("newton_g"), INPUTS / "quoting/precise_outlier.csv"])
@pytest.mark.parametrize("model", [None, "weighted"])
def test_a_quantity_that_nothing_links_has_the_flags_and_the_quote_of_combine(path, model):
    alone = combine(path, model=model, engine="exact")
    (_, value, s), *rest = rows_of(alone)
    rows = [("- 2 * a", -2 * value, 2 * s), *rest, ("b", 1, 1), ("c", 2, 1), ("b - c", 0, 1)]
    found = joint(table(rows), "quantity", **(BLUE if model else QUICK))
    assert (found.flags_of("a"), found.flags_of("b")) == (alone.flags, [])
    assert (found.quotes["a"].line, found.quotes["a"].reason) == (alone.quote.line, alone.quote.reason)
    assert numbers(found.quotes["a"]) == approx(numbers(alone.quote), abs=1e-5 * alone.quote.u)
    assert ("Warning: the results scatter" in words(found)) == bool(model and alone.scatters)


def test_one_quantity_that_extrapolates_gets_schmellings_average_as_in_combine():
    alone = combine(BEYOND, correlation=BEYOND_MATRIX, **QUICK)
    found = joint(table(rows_of(alone)), "quantity", correlation=alone.data.correlation, **QUICK)
    assert found.quotes["a"].line == "schmelling" and list(found.flags) == alone.flags
    assert numbers(found.quotes["a"]) == approx(numbers(alone.quote), rel=1e-5)
    assert "sceptical (not quoted)" in render(found)


def test_a_sum_that_extrapolates_gets_the_weights_of_independent_results():
    """Peelle's pair, as a and as 2 * a; b is tied to it by a loop that closes."""
    rows = [("a", 1.0, 0.2), ("2 * a", 3.0, 1.0), ("b - a", 5, 0.1), ("b", 6.2, 3)]
    a, rho = np.array([[1, 0], [2, 0], [-1, 1], [0, 1]]), np.eye(4)
    rho[0, 1] = rho[1, 0] = 0.95
    d, s = np.array([row[1:] for row in rows]).T
    mean, _, weights = least_squares(a, d, np.diag(s**2))
    factor = max(1, (((d - a @ mean) / s) ** 2).sum() / 2)
    sds = np.sqrt(factor * np.diag(weights @ (rho * np.outer(s, s)) @ weights.T))
    found = joint(table(rows), "quantity", correlation=rho, **QUICK)
    assert found.quantities["a"].median < 0.8 and [x.line for x in found.quotes.values()] == ["schmelling"] * 2
    assert [(x.value, x.u) for x in found.quotes.values()] == [approx(pair) for pair in zip(mean, sds, strict=True)]
    named = joint(table(rows), "quantity", correlation=rho, **BLUE)
    assert named.quotes["b"].line == "model" and "a, b: Warning: the fit extrapolates" in words(named)


def test_independent_results_reach_as_far_as_their_farthest_chain():
    rows = [
        ("a", 0, 1),
        ("a", 3, 0.01),
        ("b - a", 0, 1),
        ("b - a", 30, 2),
        ("c - b", 1, 0.1),
        ("c - b", 20, 1),
        ("c", 9, 1),
    ]
    design = load(table(rows), "quantity")[2]
    frame, readout = design.frames[2], design.readout[2]
    for place, beyond in (0.7, True), (0.9, False), (53.1, False), (53.3, True):  # 0 + 0 + 1, and 3 + 30 + 20
        mu = SimpleNamespace(median=place, modes=[], frame=frame)
        assert flags.extrapolates_among_sums(mu, design.problem, readout, 0.2 / float(frame.scale)) == beyond


def test_a_scatter_among_sums_gets_least_squares_with_a_scale_factor():
    rows = [*SCATTERED, ("b", 1, 1), ("b - a", 0, 1), ("c - a", 1, 0.1)]
    found, (d, s) = joint(table(rows), "quantity", **QUICK), np.array([row[1:] for row in rows]).T
    a = np.array([*[[1, 0]] * 8, [0, 1], [-1, 1]])
    mean, covariance, _ = least_squares(a, d[:10], np.diag(s[:10] ** 2))
    variances = np.diag(covariance) * (((d[:10] - a @ mean) / s[:10]) ** 2).sum() / 8
    assert found.scattered == ("a", "b", "c") and {quote.line for quote in found.quotes.values()} == {"schmelling"}
    assert [quote.u**2 for quote in found.quotes.values()] == approx([*variances, variances[0] + 0.1**2])
    assert "dark uncertainty needs" in found.quotes["a"].reason and found.quotes["a"].reason in words(found)


def test_a_scatter_of_correlated_quantities_gets_the_dark_line_of_its_own_results():
    rho = np.eye(10)
    rho[0, 8] = rho[8, 0] = 0.3
    found = joint(table([*SCATTERED, ("b", 1, 1), ("b", 2, 1)]), "quantity", correlation=rho, **QUICK)
    dark = combine(table(SCATTERED), model="dark", engine="exact")
    assert numbers(found.quotes["a"]) == approx(numbers(dark.quote)) and found.quotes["b"].line == "sceptical"
    assert "tau" in found.quotes["a"].sentence and "joint fit" not in found.quotes["a"].sentence


def test_the_scale_of_the_bias():
    assert given("joint_vague_direct", **QUICK).with_bias["b"].scale == approx(0.2, rel=1e-4)
    assert given("joint_vague_direct", bias=3, **BLUE).quotes["b"].safe.scale == approx(3)
    assert given("joint_vague_direct", bias=0, **BLUE).quotes["b"].safe is None


def test_a_precise_sum_that_disagrees_does_not_narrow_the_safe_range():
    rows = [(name, value, 1) for name in "ab" for value in (-0.5, 0, 0.2, 0.4)]
    found = joint(table([*rows, ("a - b", 30, 0.01), ("a - b", 40, 0.02)]), "quantity", **QUICK)
    assert found.with_bias["a"].scale == approx(1, rel=0.02)


def test_the_modes_show_all_that_moves_and_all_that_is_blamed():
    found = given("joint_six_move", **QUICK)
    lines = render(found).partition("mode's probability")[2].split("\n\n")[0].splitlines()
    assert [line.split()[0] for line in lines[1:]] == [*"abcdef", "blames"]
    assert found.quotes["f"].value is None and "95% in" not in render(found, "latex")
    assert sorted(mode.value for mode in found.quotes["f"].modes) == approx([5, 35], abs=0.1)
    assert sorted(x.blames for x in given("joint_blame", **QUICK).modes) == [["r[1]", "r[3]"], ["r[2]", "r[3]"]]


def test_every_format_has_the_quote():
    found = joint(table([*SCATTERED, ("b", 1, 1)]), "quantity", unit="eV", **QUICK)
    quote, document = found.quotes["a"], strict_json(render(found, "json"))["quantities"][0]["quote"]
    assert document.keys() == strict_json(render(combine([1, 2], [1, 1], engine="exact"), "json"))["quote"].keys()
    assert (document["line"], document["value"], document["safe"]["upper"]) == ("dark", quote.value, quote.safe.upper)
    assert float(next(csv.DictReader(io.StringIO(render(found, "csv"))))["quote_u"]) == quote.u
    shown, report = f"{quote.value:.2f} ± {quote.u:.2f} eV", (save(found, "out") / "report.html").read_text("utf-8")
    assert shown in render(found) and shown in quote.sentence and shown in report.partition("</table>")[0]
    assert shown.replace("±", r"\pm").removesuffix(" eV") in render(found, "latex") and "(68%)" not in render(found)


BUDGET = [("a", 10, 0.3, 5), ("a", 12, 0.4, 5), ("b", -20, 1, 4), ("a + b", -7, 0.5, 6), ("a - 2 * b", 55, 2, 5)]
BUDGET += [("c", -0.5, 1, 30), ("c", 2, 1, 30)]
DESIGN = np.array([[1, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -2, 0], [0, 0, 1], [0, 0, 1]])


def budget():
    units = ["MeV"] * 5 + ["s"] * 2
    cells = [(q, f"{d} {unit}", s, f"{g}%") for (q, d, s, g), unit in zip(BUDGET, units, strict=True)]
    return table(cells, ("stat", "norm"))


def test_a_relative_source_follows_the_fitted_value_of_each_row():
    """The values of c differ in sign, so they keep their sizes."""
    d, s, percent = np.array([row[1:] for row in BUDGET]).T
    fitted, answers = d, []
    for _ in range(200):
        g = percent / 100 * np.abs(np.append(fitted[:5], d[5:]))
        answers.append(least_squares(DESIGN, d, np.diag(s**2) + np.outer(g, g)))
        fitted = DESIGN @ answers[-1][0]
    for options, (mean, covariance, _) in ({}, answers[-1]), ({"fixed": "all"}, answers[0]):
        found = joint(budget(), "quantity", budget=True, shared="norm", **options, **BLUE)
        assert found.weighted.means == approx(mean) and found.covariance_matrix == approx(covariance)
    assert answers[0][0] != approx(answers[-1][0], rel=1e-3) and found.design.units == ("MeV", "MeV", "s")


def test_sources_and_parts_add_up_to_least_squares():
    d, s, percent = np.array([row[1:] for row in BUDGET]).T
    g = percent / 100 * np.abs(d)
    weights = least_squares(DESIGN, d, np.diag(s**2) + np.outer(g, g))[2]
    found = joint(
        budget(), "quantity", budget=True, shared="norm", fixed="all", part={"syst": "norm"}, expand=2, **BLUE
    )
    for own, w in zip(strict_json(render(found, "json"))["quantities"], weights, strict=True):
        stat, norm = np.linalg.norm(w * s), abs(w @ g)
        assert {x["name"]: x["uncertainty"] for x in own["sources"]} == approx({"stat": stat, "norm": norm})
        assert {x["name"]: x["uncertainty"] for x in own["parts"]} == approx({"syst": norm, "other": stat})
        assert own["quote"]["u"] == approx(math.hypot(stat, norm)) and "(syst)" in own["quote"]["sentence"]
    assert f"± {2 * norm:.2f} (syst) ± {2 * stat:.2f} (other) s" in render(found) and "k = 2" in render(found, "latex")
    with pytest.raises(UserError, match="lumi"):
        joint(budget(), "quantity", budget=True, shared="norm", part="x=lumi", **BLUE)


def test_a_rounded_shared_error_is_levelled_along_the_design():
    """The posterior is checked by importance sampling of the factors from their prior."""
    rows = [("a", 99.7, 0.3, 1.0), ("a", 100.5, 0.3, 1.1), ("b", 49.8, 0.3, 0.5), ("b", 50.3, 0.3, 0.6)]
    rows += [("a + b", 150.6, 0.4, 1.7), ("a - b", 49.6, 0.4, 0.5)]
    a = np.array([[1, 0], [1, 0], [0, 1], [0, 1], [1, 1], [1, -1]])
    d, s, g = np.array([row[1:] for row in rows]).T
    found = joint(table(rows, ("stat", "syst")), "quantity", shared="syst", engine="gibbs")
    alike = a @ np.linalg.lstsq(a, g)[0]
    r2 = 1 / np.random.default_rng(1).gamma(1.3, 1 / 0.6, (100_000, 7))
    v = r2[:, :6, None] * np.diag(s**2 + (g - alike) ** 2) + r2[:, 6, None, None] * np.outer(alike, alike)
    inverse = np.linalg.inv(v)
    covariance = np.linalg.inv(a.T @ inverse @ a)
    mean = (covariance @ (a.T @ inverse @ d)[..., None])[..., 0]
    gaps = d - mean @ a.T
    p = np.sqrt(np.linalg.det(covariance) * np.linalg.det(inverse)) * np.exp(
        -np.einsum("ki,kij,kj->k", gaps, inverse, gaps) / 2
    )
    assert found.ok and not found.flags
    for k, mu in enumerate(found.quantities.values()):
        below = [np.average(stats.norm.cdf(x, mean[:, k], covariance[:, k, k] ** 0.5), weights=p) for x in mu.interval]
        assert below == approx([0.025, 0.975], abs=0.003)
        assert mu.mean == approx(np.average(mean[:, k], weights=p), abs=NOISE * mu.sd)


def test_with_log_a_sum_is_a_product_and_a_difference_a_ratio():
    rows = [("a", "6 kg", "10%"), ("b", "2 s", "20%"), ("a + b", "13 J", "10%"), ("a - b", "2.5 N", "5%")]
    a, d = np.array([[1, 0], [0, 1], [1, 1], [1, -1]]), np.log([6, 2, 13, 2.5])
    mean, covariance, _ = least_squares(a, d, np.diag([0.1, 0.2, 0.1, 0.05]) ** 2)
    found = joint(table(rows), "quantity", log=True, **BLUE)
    assert found.weighted.means == approx(mean) and found.covariance_matrix == approx(covariance)
    ratio, sd = np.exp(mean[0]), covariance[0, 0] ** 0.5
    assert strict_json(render(found, "json"))["quantities"][0]["quote"]["ratio"]["median"] == approx(ratio)
    assert f"{ratio:.2f} +{ratio * np.expm1(sd):.2f} -{-ratio * np.expm1(-sd):.2f} kg" in render(found)
    with pytest.raises(UserError, match="no unit, but its quantities are in kg and s"):
        joint(table([*rows[:2], ("a - b", "2.5", "5%")]), "quantity", log=True, **BLUE)


def test_labels_may_repeat_or_be_missing():
    frame = table([("a", 1, 1), ("b", 2, 1), ("a", 3, 1), ("a", 2, 1)])
    for own in frame.assign(label=["X", "X", "X", None]), frame.drop(columns="label"):
        found = joint(own, "quantity", **BLUE)
        labels = [row.label for row in found.data.rows]
        assert len(set(labels)) == 4 and found.weighted.means == approx([2, 2])
        assert joint(own, "quantity", exclude=labels[2], **BLUE).weighted.means == approx([1.5, 2])
