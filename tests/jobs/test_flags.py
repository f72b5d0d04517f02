"""The cautious result, and the flags that say when a number claims too much."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from quadrature import Quadrature
from support import INPUTS, QUICK, arrays, exact, example, run, strict_json

from sceptical_cli import check, combine, render

TRI = [10, 10.5, 9.7], [1, 1, 1]


def as_json(answer):
    return strict_json(render(answer, "json"))


def test_the_cautious_result_is_kept_for_programs():
    result, right = exact(example("kaon")), Quadrature(*arrays("kaon"), delta=0.75, lam=2).moments()
    found = as_json(result)
    assert (found["cautious"]["mean"], found["cautious"]["sd"]) == approx(right, abs=1e-7) and found["flags"] == []
    assert found["cautious"]["interval"] == as_json(exact(example("kaon"), prior="cautious"))["mu"]["interval"]
    assert as_json(exact(example("kaon"), prior="calibrated"))["cautious"] is None


def test_scatter_is_of_a_group_and_not_of_two_outliers():
    assert exact(example("newton_g")).flags == ["scatter"] and "as a group" in render(exact(example("newton_g")))
    assert exact([0, 0.5, -0.7, 1, -0.2, 0.3, 40, -90], [1] * 8).flags == []


@pytest.mark.parametrize("n", [4, 8, 40])
def test_scatter_is_rare_on_data_drawn_from_the_prior(n):
    rng = np.random.default_rng(n)
    s = rng.uniform(0.5, 2, (100, n))
    d = s * rng.normal(size=s.shape) / np.sqrt(rng.gamma(1.3, 1 / 0.6, s.shape))
    assert sum(exact(*data, delta=1.3001).scatters for data in zip(d, s, strict=True)) < 5


@pytest.mark.parametrize(
    ("data", "known", "conflict"),
    [
        (TRI, {"mu_prior": (30, 1)}, True),
        (TRI, {"mu_prior": (30, 20)}, False),
        (TRI, {"mu_prior": (10.5, 0.01)}, False),
        (TRI, {"upper": 5, "model": "weighted"}, True),
        (TRI, {"lower": 10, "upper": 10.001}, False),
        (([-10, -11], [1, 1]), {"lower": 0}, True),
        (([-0.5, 0.2], [1, 1]), {"lower": 0}, False),
    ],
)
def test_conflict(data, known, conflict):
    result = exact(*data, **known)
    assert result.flags == ["conflict"] * conflict and ("conflict with --" in render(result)) == conflict


def test_what_the_draws_cannot_show_is_unresolved():
    result = combine(*TRI, engine="nuts", lower=0, level=0.9999994, above=[30, 1])
    text = render(result)
    assert as_json(result)["flags"] == ["unresolved"] and "(unresolved)" in text
    assert "[5.94, 14.20]" in text and "exact integration from 2.5% to 97.5%" in text
    assert "< 0.00" in text and "> 1 - 0.00" in text and all(0 < p < 1 for _, _, p in result.probabilities)


def test_only_what_is_certain_is_printed_as_0_or_1():
    lines = render(exact(*TRI, model="weighted", lower=0, above=[100, 5, -1], below=-1)).splitlines()
    shown = [line.split(")", 1)[1].strip() for line in lines if line.startswith("  P(")]
    assert shown == ["< 1e-300", "1 - 8.49e-19", "1", "0"]


def test_groups_and_check_state_their_premises():
    words = ("--prior", "cautious", "--lower", 493)
    text = run("combine", example("kaon_nine"), "--by", "team", "--above", 493.66, *words, *QUICK).stdout
    assert all(x in text for x in ("cautious: delta 0.75", "assumes mu > 493", "P(mu > 493.66)", "95% upper limit"))
    text = render(check(example("kaon"), lower=493))
    assert "Prior paper" in text and "assumes mu > 493" in text and "cautious" in text


def test_a_model_file_that_reads_no_prior_claims_none():
    Path("mine.py").write_text("def build(mu, data):\n    data.observe(mu)\n")
    answer = check([1], [1], model="mine.py", prior="cautious")
    assert answer.priors == () and "rior" not in render(answer) + render(answer.result)
    assert as_json(answer.result)["prior"]["delta"] is None


def test_very_asymmetric_errors_get_a_word_on_the_two_weighted_results():
    lopsided = exact([1, 1.2, 0.9], plus=[3, 3, 2], minus=[0.5, 0.4, 0.5], model="weighted")
    assert "two weighted results differ" in render(lopsided)
    assert "differ" not in render(exact(INPUTS / "plain.csv", model="weighted"))


def with_shared_errors(name, **options):
    matrix = INPUTS / "shared_errors" / f"{name}_R.csv"
    options |= {"correlation": matrix} if matrix.exists() else {"shared": "syst"}
    return combine(INPUTS / "shared_errors" / f"{name}.csv", engine="gibbs", **options)


def test_a_mode_beyond_every_result_extrapolates():
    result = with_shared_errors("beyond")
    assert result.mu.median < -6 and result.flags == ["extrapolates"]
    named = " ".join(render(with_shared_errors("beyond", model="sceptical")).split())
    assert all(words in named for words in ("blown-up shared error", "a budget"))
    assert with_shared_errors("outlier", lower=12.5).flags == []  # the bound puts it there


def test_an_outlier_does_not_hide_a_conflict():
    assert with_shared_errors("outlier", lower=17).flags == ["conflict"]


def test_scatter_is_judged_by_the_own_errors():
    result = with_shared_errors("scatter")
    assert result.flags == ["scatter"] and with_shared_errors("teams").flags == []
    assert with_shared_errors("scatter", model="dark").mu.sd < result.mu.sd and "too small" not in render(result)
    assert result.quote.line == "sceptical"


def test_a_bound_far_from_the_results_makes_no_scatter():
    assert exact([0, 0.5, -0.7, 1, -0.2, 0.3], [1] * 6, lower=30).flags == ["conflict"]
