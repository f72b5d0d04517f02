"""The scoring behind docs/calibration.md, against closed forms and quad."""

from math import nan
from pathlib import Path
from types import SimpleNamespace

import hindcast
import hindcast_tables
import numpy as np
import pytest
from hindcast_cases import Case, Row, history_cases, pdg_cases, split
from hindcast_scores import LEAST_SCORE, Lopsided, belief, holds, score
from pytest import approx
from scipy import integrate, stats

import sceptical_cli
from sceptical_cli.errors import UserError

HEADER = "quantity,label,year,value,plus,minus\n"


@pytest.mark.parametrize("width", [0.01, 1, 30])
def test_two_gaussians_convolve_to_a_gaussian(width):
    both = stats.norm(0.7, np.hypot(width, 0.4))
    assert score(Lopsided(0.7, width, width), Lopsided(0, 0.4, 0.4)) == approx((both.cdf(0), both.logpdf(0)), abs=1e-6)


def test_asymmetric_errors_hold_68_percent():
    lopsided = Lopsided(1, 2, 0.5)
    inside = integrate.quad(lambda x: float(lopsided.pdf(np.array(x))), 0.5, 3)[0]
    assert (inside, *lopsided.cdf(np.array([0.5, 3]))) == approx((0.682689, 0.158655, 0.841345), abs=1e-6)
    assert lopsided.cdf(lopsided.points()) == approx(stats.norm.cdf(np.linspace(-8, 8, 321)))


def test_the_score_of_a_posterior_against_quad():
    d, s, later = np.array([-1.0, 4.0]), np.array([1.2, 1.8]), stats.norm(0, 0.5)

    def integral(weight):
        return integrate.quad(lambda x: weight(x) * np.prod((0.6 + ((x - d) / s) ** 2 / 2) ** -1.8), -np.inf, np.inf)[0]

    below, density = (integral(weight) / integral(lambda x: 1) for weight in (later.sf, later.pdf))
    mu = belief(sceptical_cli.compare(d, s).methods["sceptical"])
    assert score(mu, Lopsided(0, 0.5, 0.5)) == approx((below, np.log(density)), abs=1e-6)


def test_a_method_with_no_answer_misses():
    scores = np.array(score(belief(SimpleNamespace(posterior=None, mean=None)), Lopsided(0, 1, 1)))
    assert not holds(scores, 0.999) and scores[1] == LEAST_SCORE


def test_each_later_result_is_twice_as_precise_as_the_earlier_ones_together():
    averaged, everything = pdg_cases()
    assert len(everything) > len(averaged) > 300
    for case in averaged + everything:
        assert len(case.s) >= 2 and (case.s**-2).sum() == approx(1)
        assert (case.target.plus + case.target.minus) / 2 <= 0.5 + 1e-12


def test_the_target_is_the_newest_precise_result_and_sees_only_earlier_years():
    rows = [Row(year, 0, s, s) for year, s in [(1, 8), (2, 8), (3, 2), (4, 0.5), (4, 3), (5, 0.4), (nan, 1)]]
    assert split(rows) == (rows[:3], rows[3])
    rows[3] = rows[3]._replace(trusted=False)
    assert split(rows) == (rows[:2], rows[2])
    assert split(rows[:2]) is None


@pytest.mark.parametrize(("best", "count"), [(0.1, 5), (2.7, 3), (3.5, 2), (4.0, 0)])
def test_with_no_years_the_most_precise_result_is_predicted_from_up_to_five(best, count):
    rows = [Row(nan, 0, s, s) for s in [5, best, 10, 10, 10, 10, 10, 10]]
    assert split(rows) == ((rows[-count:], rows[1]) if count else None)


def test_a_folder_with_a_truth():
    Path("a.csv").write_text(HEADER + "x,A,,13,3,3\nx,B,1990,34,4,4\nalone,A,,1,1,1\n")
    Path("a_truth.csv").write_text("quantity,value,uncertainty\nx,10,0.6\nalone,1,0.1\n")
    [case] = history_cases(Path())
    assert (case.source, case.target.plus, *case.columns["values"]) == ("a", approx(0.25), approx(1.25), approx(10))
    assert case.discrepant


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "x,A,1990,1,0,1", 'row 1: plus is "0"'),
        (HEADER + "x,A,1990,,1,1", 'value is ""'),
        (HEADER + "x,A,199O,1,1,1", 'year is "199O"'),
        ("quantity,value\nx,1", "year, value, plus, minus"),
        (HEADER, "no case found"),
    ],
)
def test_a_bad_file_is_refused(text, message):
    Path("a.csv").write_text(text)
    with pytest.raises(UserError, match=message):
        history_cases(Path())


def folder(name, **targets):
    """A set of one case for each target. The results are 0 ± 1 and 1 ± 1."""
    Path(name).mkdir()
    for source, target in targets.items():
        Path(name, f"{source}.csv").write_text(HEADER + f"x,A,1,0,1,1\nx,B,2,1,1,1\nx,C,3,{target},0.1,0.1\n")


def printed(monkeypatch, capsys, *words):
    hit = Case.of("PDG listings", "x", [Row(1, -0.5, 1, 1), Row(2, 0.5, 1, 1)], Row(3, 0, 0.1, 0.1))
    monkeypatch.setattr(hindcast, "pdg_cases", lambda: ([hit], [hit]))
    monkeypatch.setattr(hindcast, "SIMULATIONS", 2)
    monkeypatch.setattr("sys.argv", ["hindcast", "--cores", "1", *words])
    hindcast.main()
    return capsys.readouterr().out


def test_the_listings_alone_are_scored_by_every_method(monkeypatch, capsys):
    text = printed(monkeypatch, capsys)
    assert "| **PDG listings** | 1 | 100 / 100 |" in text
    assert all(f"\n| {name} | " in text for name in sceptical_cli.compare([0, 1], [1, 1]).methods)


def test_each_folder_has_its_own_total_without_the_sets_that_are_kept_apart(monkeypatch, capsys):
    folder("old", far=1000)
    folder("new", near=0.5, off=1000, cluster_pm=1000)
    text = printed(monkeypatch, capsys, "--history", "old", "new", "--plot", "plot.png")
    for name, cases, held in ("**old**", 1, 0), ("**new**", 2, 50), ("near", 1, 100), ("**cluster_pm**", 1, 0):
        assert f"| {name} | {cases} |" + f" {held} / {held} |" * len(hindcast_tables.LINES) in text
    assert Path("plot.png").is_file()
    with pytest.raises(UserError, match="two folders"):
        hindcast.pools([Path("old"), Path("old")], [])


def test_the_score_of_the_line_with_a_shared_bias_against_quad():
    """One result of ± 2: mu is Student's t of 2.6 degrees of freedom, and the bias that of 2 with a scale of 2."""
    own, bias = stats.t(2.6, 9, 2 * (0.6 / 1.3) ** 0.5), stats.t(2, 0, 2)
    below, density = (
        integrate.quad(lambda x, f=f: own.pdf(x) * f(-x), -np.inf, np.inf)[0] for f in (bias.cdf, bias.pdf)
    )
    mu = belief(sceptical_cli.compare([9], [2]).methods["with_bias"])
    assert score(mu, Lopsided(0, 1e-4, 1e-4)) == approx((below, np.log(density)), abs=1e-5)
