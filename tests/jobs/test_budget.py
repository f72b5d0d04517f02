"""BLUE by source, and a doubted source, against plain matrix algebra and quad."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad_vec
from support import exact, example, strict_json

from sceptical_cli import check, combine, compare, render, save
from sceptical_cli.answers.result import Result
from sceptical_cli.commands.delivery import Delivery
from sceptical_cli.jobs.loading import load
from sceptical_cli.output.kinds import kind_of
from sceptical_cli.question.prior import CAUTIOUS

BUDGET = example("budget")
_, *_ROWS, _RHO = csv.reader(line for line in Path(BUDGET).read_text().splitlines() if line[0] != "#")
X, *SHIFTS = np.array([row[1:] for row in _ROWS], float).T
NAMES = ["stat", "scale", "alignment", "background"]
PARTS = [np.outer(g, g) * np.where(np.eye(5), 1, float(rho)) for g, rho in zip(SHIFTS, _RHO[2:], strict=True)]


def blue(x, covariance):
    w = np.linalg.solve(covariance, np.ones(len(x)))
    return w @ x / w.sum(), 1 / w.sum(), w / w.sum()


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture(scope="module")
def answers():
    weighted = {"model": "weighted", "engine": "exact"}
    return combine(BUDGET, **weighted), compare(BUDGET, method="weighted"), check(BUDGET, **weighted)


def test_every_command_gives_the_weights_pulls_and_sources_of_matrix_algebra(answers):
    mean, variance, w = blue(X, sum(PARTS))
    pulls, parts = (X - mean) / np.sqrt(np.diag(sum(PARTS)) - variance), [w @ part @ w for part in PARTS]
    for answer in answers:
        document = strict_json(render(answer, "json"))
        assert [source["name"] for source in document["sources"]] == NAMES
        assert [source["variance"] for source in document["sources"]] == pytest.approx(parts)
        assert [source.variance for source in answer.sources] == pytest.approx(parts)
        assert [row["weight"] for row in document["measurements"]] == pytest.approx(w)
        assert [row["pull"] for row in document["measurements"]] == pytest.approx(pulls)
        [row] = [row for row in rows_of(render(answer, "csv")) if row["variance[scale]"]]
        assert [float(row[name]) for name in ("variance[scale]", "pull[3]")] == pytest.approx([parts[1], pulls[2]])
        assert rf"scale & ${parts[1] ** 0.5:.2f}$ & ${100 * parts[1] / variance:.1f}$\%" in render(answer, "latex")


def test_the_folder_has_the_sources(answers):
    folder = save(answers[0], "out", plot_format="svg")
    variances = [float(row["variance"]) for row in rows_of((folder / "sources.csv").read_text())]
    assert sum(variances) == pytest.approx(blue(X, sum(PARTS))[1])
    assert "alignment" in (folder / "sources.svg").read_text()
    assert "<td>scale</td><td>0.12</td><td>38.8%</td>" in (folder / "report.html").read_text()


def test_without_a_budget_the_page_has_no_sources():
    result = exact([0, 5], [3, 4])
    document = strict_json(render(result, "json"))
    assert document["sources"] == document["doubted"] == []
    assert [row["pull"] for row in document["measurements"]] == pytest.approx([-1, 1])
    assert "pull" not in render(result) + render(result, "csv") and "source" not in render(result)


@settings(max_examples=20)
@given(st.integers(-12, 12), st.floats(0.1, 5))
def test_the_pulls_of_two_results_are_their_gap_however_unequal_they_are(power, z):
    s = 10.0**power
    pulls = exact([0, z * np.hypot(1, s)], [1, s], model="weighted").blue.pulls
    assert pulls == pytest.approx({1: -z, 2: z})


def test_a_result_that_is_the_average_has_no_pull():
    assert exact([1], [1], model="weighted").blue.pulls == {1: None}
    pulls = exact([0, 3], [1, 2], correlation=[[1, 0.5], [0.5, 1]], model="weighted").blue.pulls
    assert pulls == {1: None, 2: pytest.approx(3**0.5)}


def test_an_indefinite_source_subtracts():
    """Equal weights, so the variances are 4 / 3 and (3 - 6 × 0.9) / 9."""
    Path("t.csv").write_text("label,value,stat,odd\nA,1.0,2,1\nB,2.0,2,1\nC,3.0,2,1\nrho,,0,-0.9\n")
    result = exact("t.csv", model="weighted")
    assert [source.variance for source in result.sources] == pytest.approx([4 / 3, -2.4 / 9])
    assert ["odd", "-0.5", "-25.0%"] in [line.split() for line in render(result).splitlines()]
    assert "negative variance" in render(result)


def test_a_row_left_out_has_no_weight_and_shifts_no_other():
    kept = [0, 2, 3, 4]
    rows = strict_json(render(exact(BUDGET, model="weighted", exclude="Beech"), "json"))["measurements"]
    assert (rows[1]["weight"], rows[1]["pull"]) == (None, None)
    assert [rows[k]["weight"] for k in kept] == pytest.approx(blue(X[kept], sum(PARTS)[np.ix_(kept, kept)])[2])


@pytest.fixture(scope="module")
def doubting():
    return combine(BUDGET, model="weighted", doubt="scale", prior="cautious", draws=600, cores=1)


def test_a_doubted_source_agrees_with_quad(doubting):
    def moments(log_omega):
        omega = np.exp(log_omega)
        covariance = sum(PARTS) + (1 / omega - 1) * PARTS[1]
        mean, variance, _ = blue(X - 25, covariance)
        chi2 = (X - 25 - mean) @ np.linalg.solve(covariance, X - 25 - mean)
        p = (
            omega**CAUTIOUS.delta
            * np.exp(-CAUTIOUS.lam * omega - chi2 / 2)
            * (variance / np.linalg.det(covariance)) ** 0.5
        )
        return p * np.array([1, mean, mean**2 + variance, omega**-0.5])

    total, *sums = quad_vec(moments, -22, 5)[0]
    mean, square, r = np.array(sums) / total
    document, error = strict_json(render(doubting, "json")), 4 * doubting.sampler.quoted_mcse
    assert document["mu"]["mean"] == pytest.approx(25 + mean, abs=error)
    assert document["mu"]["sd"] == pytest.approx((square - mean**2) ** 0.5, abs=error)
    [source] = document["doubted"]
    assert (source["name"], source["eps"], source["prior"]["name"]) == ("scale", None, "cautious")
    assert source["r"]["mean"] == pytest.approx(r, abs=4 * doubting.sampler.diagnostics["r_source[1]"]["mcse_mean"])
    assert [x["variance"] for x in document["sources"]] == [x.variance for x in exact(BUDGET, model="weighted").sources]


def test_the_report_and_the_plot_say_what_was_doubted(doubting):
    folder = save(doubting, "out", plot_format="svg")
    page = (folder / "report.html").read_text()
    assert "uncertainty from scale (a gamma prior on 1/r², δ = 0.75, λ = 2)" in page
    assert "weighted average (b)" in page and "(b) ignores --doubt" in page and "every source as stated" in page
    assert "source scale" in (folder / "rescaling.svg").read_text()
    assert "Prior cautious" in render(doubting)


@pytest.mark.parametrize(("doubt", "warned"), [("scale", False), ("scale=0.3", True)])
def test_the_weighted_model_uses_the_prior_for_a_source_without_eps(capsys, doubt, warned):
    delivery = Delivery("text", "2", None, True, None, False, kind_of(Result), "budget", ())
    delivery.warn(*load(BUDGET, model="weighted", prior="cautious", doubt=doubt))
    assert ("the prior is not used" in capsys.readouterr().err) == warned
