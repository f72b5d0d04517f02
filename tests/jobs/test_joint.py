"""Several quantities at once, against closed forms, quadrature, combine, and published values."""

import csv
import io
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner
from pytest import approx
from scipy import linalg, stats
from support import INPUTS, example, run, run_json, strict_json

from sceptical_cli import UserError, combine, combine_groups, joint, render, save
from sceptical_cli.commands.cli import cli
from sceptical_cli.engines import gibbs
from sceptical_cli.output.plots.joint import regions

NOISE = 4 * gibbs.TARGET  # in units of the sd
HYPERONS = example("hyperon_masses")
BEYOND, BEYOND_MATRIX = (INPUTS / f"shared_errors/{name}.csv" for name in ("beyond", "beyond_R"))
LOOP = [("a", 0, 1), ("b", 0, 1.3), ("a - b", 30, 0.8)]


def table(rows, labels=None):
    frame = pd.DataFrame(rows, columns=["quantity", "value", "uncertainty"][: len(rows[0])])
    return frame.assign(label=labels or [f"R{k}" for k in range(1, len(rows) + 1)])


def fit(rows, engine="gibbs", **options):
    return joint(table(rows), "quantity", engine=engine, **options)


def least_squares(rows, **options):
    return fit(rows, "exact", model="weighted", **options)


def assert_close(mu, mean, sd, noise=NOISE):
    assert (mu.mean, mu.sd) == approx((mean, sd), abs=noise * sd)


def test_least_squares_is_the_normal_equations():
    a = np.array([[1, 0, 0], [2, 1, 0], [0, 1, -0.5], [0, 0, 1], [1, 1, 1]])
    names = ["a", "2 * a + b", "b - c / 2", "c", "a + b + c"]
    d, s, rho = (
        np.array([1, 5, 0.5, 4, 9]),
        np.array([0.3, 0.1, 0.2, 2, 1]),
        0.4 ** abs(np.subtract.outer(*[range(5)] * 2)),
    )
    v = rho * np.outer(s, s)
    covariance = np.linalg.inv(a.T @ np.linalg.solve(v, a))
    mean = covariance @ a.T @ np.linalg.solve(v, d)
    gaps = d - a @ mean
    found = least_squares(list(zip(names, d, s, strict=True)), correlation=rho)
    assert [mu.mean for mu in found.quantities.values()] == approx(mean) == found.weighted.means
    assert found.covariance.to_numpy() == approx(covariance)
    assert (found.weighted.chi2, found.weighted.dof) == approx((gaps @ np.linalg.solve(v, gaps), 2))
    assert found.weighted.pulls == approx(gaps / np.sqrt(np.diag(v - a @ covariance @ a.T)))


def test_the_hyperons_give_the_pdgs_fit():
    """F. Takahashi et al. (PDG, 2026) give 1115.683, 1189.37, 1197.449 and 1192.642 MeV."""
    found = joint(HYPERONS, "quantity", engine="gibbs")
    assert list(found.quantities) == ["Lambda", "Sigma+", "Sigma-", "Sigma0"]
    assert found.weighted.means == approx([1115.683, 1189.37, 1197.449, 1192.642], abs=5e-4)
    assert list(found.with_bias) == list(found.quantities) and found.with_bias["Sigma+"].scale == approx(0.04, rel=0.01)
    assert found.ok and not found.modes and not found.flags


def test_the_hyperons_agree_with_quadrature():
    """Sigma+ is tied only to Sigma-, so the fourfold integral is a chain of matrix products."""
    found = joint(HYPERONS, "quantity", engine="gibbs")
    grid = {
        name: mean + np.linspace(-0.8, 0.8, 801)
        for name, mean in zip(found.quantities, found.weighted.means, strict=True)
    }

    def likelihood(text):
        first, _, second = text.partition(" - ")
        x = np.subtract.outer(grid[first], grid[second]) if second else grid[first]
        pulls = [(x - float(row.value)) / float(row.plus) for row in found.data.rows if row.group == text]
        return np.prod([(0.6 + z**2 / 2) ** -1.8 for z in pulls], axis=0)

    through_sigma0 = likelihood("Sigma- - Sigma0") @ likelihood("Sigma0 - Lambda")
    minus = likelihood("Sigma-") * (through_sigma0 * likelihood("Sigma- - Lambda") @ likelihood("Lambda"))
    p, x = likelihood("Sigma+") * (minus @ likelihood("Sigma- - Sigma+")), grid["Sigma+"]
    p /= p.sum()
    mu, sd = found.quantities["Sigma+"], (p @ (x - p @ x) ** 2) ** 0.5
    assert_close(mu, p @ x, sd)
    ends = np.interp([0.025, 0.975], p.cumsum() - p / 2, x)
    assert mu.interval == approx(ends, abs=2 * NOISE * sd)


def test_a_loop_that_does_not_close_has_a_mode_for_each_result():
    a, b = np.meshgrid(np.arange(-150, 180, 0.2), np.arange(-180, 150, 0.2))
    pulls = [a / 1, b / 1.3, (a - b - 30) / 0.8]
    p = np.prod([(0.6 + z**2 / 2) ** -1.8 for z in pulls], axis=0)
    p /= p.sum()
    covariance = np.cov([a.ravel(), b.ravel()], aweights=p.ravel(), ddof=0)
    masses = {"r[1]": p[(a > 15) & (b > -15)].sum(), "r[2]": p[(a < 15) & (b < -15)].sum()}
    masses["r[3]"] = p[(a < 15) & (b > -15)].sum()

    found = fit(LOOP)
    for mu, x, variance in zip(found.quantities.values(), (a, b), np.diag(covariance), strict=True):
        assert_close(mu, (p * x).sum(), variance**0.5)
    assert found.covariance.to_numpy() == approx(covariance, rel=0.05)
    assert {name: mode.mass for mode in found.modes for name in mode.blames} == approx(masses, abs=0.02)
    assert len(found.modes) == 3 and "separated modes" in render(found)


def test_each_result_of_a_long_loop_is_blamed_as_its_tail_says():
    """Far out, a result's likelihood grows as its uncertainty to the power 2 delta."""
    s = 1 + np.arange(15) / 15
    names = ["x1", *(f"x{k + 1} - x{k}" for k in range(1, 14)), "x14"]
    found = fit(list(zip(names, [0] * 14 + [1000], s, strict=True)))
    expected = {f"r[{k}]": mass for k, mass in enumerate(s**2.6 / (s**2.6).sum(), 1)}
    assert found.ok and {name: x.mass for x in found.modes for name in x.blames} == approx(expected, abs=0.01)


def test_modes_that_only_a_difference_shows_are_told():
    found = fit([("a", 0, 10), ("b", 0, 10), ("a - b", 1, 0.01), ("a - b", 2, 0.01)])
    assert sorted(mode.values["a - b"] for mode in found.modes) == approx([1, 2], abs=0.01)


def test_one_quantity_is_combine():
    rows, rho = [("x", 10, 0.5), ("x", 11, 1), ("x", 16, 0.7)], np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])
    for options in {}, {"correlation": rho}:
        found, alone = fit(rows, **options), combine(table(rows), engine="gibbs" if options else "exact", **options)
        assert_close(found.quantities["x"], alone.mu.mean, alone.mu.sd)
        assert found.with_bias["x"].u == approx(alone.with_bias.u, rel=NOISE)
        assert found.weighted.pulls == approx(list(alone.blue.pulls.values()))
        assert [r.mean for r in found.rescalings] == approx([r.mean for r in alone.rescalings], rel=0.03)


def test_unlinked_quantities_are_by_groups_though_their_modes_multiply():
    rows = [
        (f"q{k}", d * 10.0**k, s * 10.0**k) for k in range(9) for d, s in ((0, 1), (1, 1), (30, 1 + k / 9), (31, 1))
    ]
    found, apart = fit(rows), combine_groups(table(rows), "quantity", engine="exact")
    for name, mu in found.quantities.items():
        assert (mu.mean, mu.sd) == approx((apart[name].mu.mean, apart[name].mu.sd))
    for report, alone in zip(found.reports, apart.values(), strict=True):
        assert_close(report, alone.mu.mean, alone.mu.sd)
    assert found.ok and found.correlation_matrix == approx(np.eye(9), abs=0.04)


def test_the_order_the_origin_and_the_choice_of_quantities_change_nothing():
    rows = [("a", 1, 1), ("a", 3, 0.5), ("b", 7, 1), ("b - a", 2, 0.7)]
    others = [("2 * c", 2, 0.7), ("a + 2 * c", 1007, 1), ("a", 1003, 0.5), ("a", 1001, 1)]
    first, second = fit(rows).quantities["a"], fit(others).quantities["a"]
    assert_close(second, first.mean + 1000, first.sd, 1.5 * NOISE)


def test_a_difference_far_finer_than_its_terms_keeps_its_digits():
    rows = [("a", "429228004229873.0 ± 0.2"), ("a - b", "1e-18 ± 1e-20"), ("a - b", "1.02e-18 ± 1e-20")]
    found = least_squares(rows)
    assert (found.weighted.chi2, found.weighted.sds) == (approx(2), approx([0.2, 0.2]))
    assert abs(found.quantities["b"].mean.decimal - Decimal("429228004229873")) < 1e-9
    assert "known far better" in render(found)


def test_a_quantity_without_a_variance_leaves_the_others_theirs():
    found = fit([("a", 1, 1), ("b", 2, 1), ("b", 3, 1), ("b", 2, 1)], prior="cautious")
    assert found.quantities["a"].sd is None and found.quantities["b"].sd
    assert found.quantities["a"].interval == approx(stats.t(1.5, 1, (2 / 0.75) ** 0.5).interval(0.95), rel=0.05)
    assert strict_json(render(found, "json"))["correlation"] == [[None, None], [None, 1]]


def test_a_doubted_source_that_all_share_widens_the_quantities_and_correlates_them():
    budget = pd.DataFrame(
        {"quantity": list("aabb"), "value": [1, 2, 5, 6], "stat": 1, "syst": 2, "label": list("ABCD")}
    )
    found = joint(budget, "quantity", model="weighted", shared="syst", doubt={"syst": 0.2}, engine="gibbs")
    prior = found.design.problem.doubted[0].prior(found.settings.prior)
    assert found.covariance.to_numpy() == approx(np.eye(2) / 2 + 4 * prior.lam / (prior.delta - 1), rel=2 * NOISE)


def test_a_quantity_that_lies_beyond_all_its_results_is_flagged():
    """Beside a result that has nothing to do with them, the results of `beyond.csv` must fare as in `combine`."""
    alone = combine(BEYOND, correlation=BEYOND_MATRIX, engine="gibbs")
    rows = [("a", row.value, row.plus) for row in alone.data.rows] + [("b", 1, 1), ("b", 2, 1)]
    found = fit(rows, correlation=linalg.block_diag(alone.data.correlation, np.eye(2)))
    assert "extrapolates" in alone.flags and "extrapolates" in found.flags
    assert found.extrapolated == ("a",) and [x.line for x in found.quotes.values()] == ["schmelling", "sceptical"]


def test_neither_combine_nor_joint_replaces_the_others_report():
    one, several = combine([1, 2], [1, 1], engine="exact"), least_squares(LOOP)
    for first, second, command in (one, several, "combine"), (several, one, "joint"):
        report = save(first, command) / "report.html"
        before = report.read_bytes()
        with pytest.raises(UserError, match=f"belongs to a run of sceptical {command}.*--out"):
            save(second, command)
        assert report.read_bytes() == before
        assert save(first, command) == report.parent


def test_quantities_may_differ_in_unit_unless_they_meet():
    rows = [("m", "1.0 ± 0.1 MeV"), ("t", "3 ± 1 s")]
    assert least_squares(rows).design.units == ("MeV", "s")
    with pytest.raises(UserError, match="differ in unit"):
        least_squares(rows, bias=1)
    with pytest.raises(UserError, match=r'row 3.*"t" is in MeV here, but in s'):
        least_squares([*rows, ("m - t", "1 ± 1 MeV")])


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([("a - b", 1, 1), ("c", 1, 1), ("2 * b - 2 * a", 1, 1)], {}, 'do not determine "a", "b", but'),
        (LOOP, {"exclude": ["R1", "R2"]}, 'do not determine "a", "b", but'),
        ([("a", 1, 1), ("a / b", 1, 1)], {}, "row 2.*product or a ratio"),
        ([("a", "1 +0.1 -0.2")], {}, "row 1.*--symmetrise"),
        ([("a", 1, 1), ("a", 1e20, 1)], {}, "row 2.*arithmetic"),
        ([(f"q{k}", 1, 1) for k in range(51)], {}, "limit is 500 of 50"),
        (LOOP, {"lower": 0}, "for one quantity"),
        (LOOP, {"model": "dark"}, "sceptical, weighted"),
        (LOOP, {"engine": "exact"}, "--model weighted"),
    ],
)
def test_refusals(rows, options, words):
    with pytest.raises(UserError, match=words):
        fit(rows, **options)


def test_names_that_look_alike_are_warned_of():
    with pytest.warns(UserWarning, match="only in case"):
        least_squares([("RD", 1, 1), ("Rd", 2, 1)])


def test_every_format_has_the_numbers_and_a_later_fit_can_take_them():
    rows = [("<a>", 1, 1), ("=b_%", 2, 2), ("<a> - =b_%", 1, 2)]
    found = least_squares(rows)
    mean, folder = found.quantities["<a>"].mean, save(found, "out")
    assert mean == approx(11 / 9) and "1.22 ± 0.94" in render(found) and r"=b\_\% & $1.1 \pm" in render(found, "latex")
    first, second = csv.DictReader(io.StringIO(render(found, "csv")))
    assert (float(first["mean"]), float(first["pull[3]"]), second["quantity"]) == (mean, approx(2 / 3), "'=b_%")
    document = strict_json(render(found, "json"))
    assert document["quantities"][0]["mean"] == mean and document["weighted"]["correlation"] == document["correlation"]
    assert "<a>" not in (folder / "report.html").read_text("utf-8")
    assert save(found, "out") == folder  # it knows its own files
    columns = {"value": "mean", "uncertainty": "sd", "label": "quantity", "covariance": folder / "covariance.csv"}
    again = joint(folder / "joint.csv", "quantity", model="weighted", engine="exact", **columns)
    assert again.covariance_matrix == approx(found.covariance_matrix)


def test_the_regions_hold_their_probability_and_experiments_are_paired():
    rows = [("x", 1, 1), ("y", 2, 1), ("y", 3, 1), ("x", 1, 2), ("y", 1, 2)]
    rho = np.eye(5)
    rho[3, 4] = rho[4, 3] = -0.9
    frame = table(rows, ["A x", "A y", "B y", "C1", "C2"])
    found = joint(frame, "quantity", correlation=rho, model="weighted", engine="exact")
    assert regions.experiments(found) == [("A", [0, 1]), ("B", [2]), ("C1, C2", [3, 4])]
    outlines = found.plot("regions").axes[0].collections[-1].get_paths()
    for outline, level in zip(outlines, (0.95, 0.6827), strict=True):
        gaps = outline.vertices - found.weighted.means
        chi2 = np.vecdot(gaps, np.linalg.solve(found.covariance_matrix, gaps.T).T)
        assert chi2.mean() == approx(stats.chi2(2).ppf(level), rel=0.05)


def test_the_command_checks_the_hyperons_by_nuts_and_writes_its_folder():
    found = run_json("joint", HYPERONS, "--quantity", "quantity", "--out", "out")
    assert found["engine"] == "gibbs" and found["sampler"]["name"] == "NUTS" and found["sampler"]["ok"]
    assert {path.name for path in Path("out").iterdir()} == {
        *("joint.json", "joint.csv", "covariance.csv", "posterior.nc", "report.html"),
        *("forest.png", "corner.png", "pulls.png", "joint_trace.png"),
    }
    assert re.search(r"How to quote it.*Sigma\+ = 1189\.34\d ± 0\.03\d MeV", Path("out/report.html").read_text("utf-8"))
    before = Path("out/posterior.nc").read_bytes(), Path("out/report.html").read_bytes()
    with pytest.warns(UserWarning, match=r"forest\.png belongs to a run of sceptical joint"):
        save(combine_groups(example("kaon"), "label", engine="exact"), "out")
    assert (Path("out/posterior.nc").read_bytes(), Path("out/report.html").read_bytes()) == before
    tree = xr.open_datatree("out/posterior.nc")
    for mu in found["quantities"]:
        assert float(tree.posterior.mu.sel(quantity=mu["name"]).mean()) == approx(
            mu["mean"], abs=5 * mu["sampler"]["mcse"]
        )
    # The eleventh result is Sigma- - Sigma0 = 4.87 ± 0.12.
    centre = (tree.posterior.mu.sel(quantity="Sigma-") - tree.posterior.mu.sel(quantity="Sigma0")).values
    student = stats.t(2.6, centre, 0.12 * (0.6 / 1.3) ** 0.5)
    assert tree.log_likelihood.d.sel(result=11).values == approx(student.logpdf(4.87))
    assert student.cdf(tree.posterior_predictive.d.sel(result=11).values).std() == approx(12**-0.5, rel=0.03)
    assert tree.observed_data.d.sel(result=11) == 4.87
    assert "Sigma0" in run(*found["command"].split()[1:], "--engine", "gibbs", "--no-files").stdout


def test_nuts_alone_finds_modes_whose_widths_differ_a_thousandfold():
    rows = [("a", 0, 0.001), ("a", 10, 1), ("a", 10.5, 1), ("a", 11, 1), ("b - a", 3, 1), ("b", 12, 1)]
    found, known = fit(rows, "nuts"), fit(rows)
    assert found.ok and found.engine == "nuts"
    assert found.quantities["a"].below(1) == approx(known.quantities["a"].below(1), abs=0.02)


def test_nuts_agrees_on_a_longer_loop():
    found = fit([("a", 0, 1), ("b - a", 0, 1), ("c - b", 0, 1.1), ("d - c", 0, 1.2), ("d", 40, 1)], "auto")
    assert found.ok and sorted(mode.blames for mode in found.modes) == [[f"r[{k}]"] for k in range(1, 6)]


def test_disagreement_between_the_engines_exits_with_3(monkeypatch):
    sample = gibbs.sample

    def shifted(*arguments):
        found = sample(*arguments)
        return replace(found, sweeps=found.sweeps._replace(mean=found.sweeps.mean + np.array([0, 0.5])))

    monkeypatch.setattr(gibbs, "sample", shifted)
    table([("a", 1, 1), ("b", 2, 1), ("a + b", 3, 1.5)]).to_csv("t.csv", index=False)
    done = CliRunner().invoke(cli, ["joint", "t.csv", "--quantity", "quantity", "--no-files", "--cores", "1"])
    assert done.exit_code == 3 and "draws of b differ from Gibbs sampling" in done.stderr
    assert "draws of a" not in done.stderr and "not confirmed" in done.stdout
