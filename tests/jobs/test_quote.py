"""The one answer: which line it is, its safe range, and that every output shows it."""

import csv
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import INPUTS, exact, example, report_of, strict_json

from sceptical_cli import combine, combine_groups, render
from sceptical_cli.output.numbers import Style

QUOTING = INPUTS / "quoting"
BEYOND = {"correlation": INPUTS / "shared_errors/beyond_R.csv", "engine": "gibbs"}
# Athron et al., arXiv:2204.03996; the last is CDF 2022.
W_MASS = [80376, 80354, 80370, 80478, 80376, 80432, 80433.5], [33, 32, 19, 83, 23, 79, 9.4]


def words(text):
    return " ".join(text.split())


def as_json(answer):
    return strict_json(render(answer, "json"))


@pytest.mark.parametrize(
    ("data", "scale", "safe", "last"),
    [
        (([10] * 5 + [15], [1] * 5 + [0.3]), 1, (5.730, 14.387), 1e-3),
        (([10] * 5, [1] * 5), 1, (5.672, 14.328), 1e-3),
        (W_MASS, 19, (80295.9, 80464.9), 0.1),
        ([column[:-1] for column in W_MASS], 19, (80290.2, 80456.3), 0.1),
        ([example("kaon")], 0.01527, (493.5970, 493.7389), 1e-4),
        (([0, 100], [1, 1]), 1, (-3.50, 103.50), 1e-2),
    ],
)
def test_the_safe_range_as_another_program_found_it(data, scale, safe, last):
    found = exact(*data).quote.safe
    assert found.scale == approx(scale, rel=5e-4) and (found.lower, found.upper) == approx(safe, abs=last)


def test_the_scale_is_the_reach_to_a_quarter_of_the_posterior_before_any_bound():
    result = exact(example("kaon"))
    scale = result.with_bias.scale
    assert result.mu.cdf(493.696 + scale) - result.mu.cdf(493.696 - scale) == approx(0.25)
    assert exact(example("kaon"), upper=493.65).with_bias.scale == approx(scale)


@pytest.mark.parametrize(("name", "line", "shown"), [("kaon", "sceptical", "493.668"), ("newton_g", "dark", "6.67389")])
def test_every_output_shows_the_same_answer(name, line, shown):
    result = pickle.loads(pickle.dumps(exact(example(name))))
    quote, found = result.quote, as_json(result)["quote"]
    assert (found["line"], found["sentence"], found["reason"]) == (line, quote.sentence, quote.reason)
    assert (found["value"], found["u"], found["safe"]["lower"]) == approx((quote.value, quote.u, quote.safe.lower))
    [row] = csv.DictReader(render(result, "csv").splitlines())
    assert (float(row["quote_value"]), float(row["quote_safe_upper"])) == approx((quote.value, quote.safe.upper))

    figure = Style().quote(quote.value, quote.u)
    assert figure.text.startswith(shown) and figure.text in render(result).splitlines()[2]
    assert figure.latex in render(result, "latex").partition("\\hline\n")[2].splitlines()[0]
    page = report_of(result)
    assert figure.text in page.partition('<p class="value">')[2].partition("<small>")[0] and quote.sentence in page
    assert "--model" not in render(result) and "(68%)" not in render(result)


def test_results_that_scatter_quote_what_the_dark_model_gives():
    result, dark = exact(example("newton_g")), exact(example("newton_g"), model="dark")
    assert (result.quote.value, result.quote.u) == (dark.mu.mean, dark.mu.sd) and result.mu.sd < dark.mu.sd / 4
    assert result.quote.safe.interval == dark.quote.safe.interval and "tau = " in result.quote.sentence
    assert str(Style().quote(result.mu.mean, result.mu.sd)) in render(result)


@pytest.mark.parametrize("model", ["sceptical", "weighted"])
def test_a_named_model_is_kept_with_a_warning(model):
    result = exact(example("newton_g"), model=model)
    assert (result.quote.line, result.quote.value) == ("model", result.mu.mean) and "Warning" in render(result)
    assert f"--model {model}" in as_json(result)["command"]


def test_one_precise_outlier_is_no_scatter_under_any_model():
    assert exact(QUOTING / "precise_outlier.csv", model="weighted").flags == []


def test_an_answer_beyond_every_result_gives_way_to_schmellings_average():
    result = combine(INPUTS / "shared_errors/beyond.csv", **BEYOND)
    d, s = np.array([(float(row.value), float(row.plus)) for row in result.data.rows]).T
    w = s**-2 / np.sum(s**-2)
    scale = max(1, np.sum(((d - w @ d) / s) ** 2) / (len(d) - 1))
    u = np.sqrt(scale * (w * s) @ result.data.correlation @ (w * s))
    assert result.quote.line == "schmelling" and (result.quote.value, result.quote.u) == approx((w @ d, u))
    assert result.mu.median < d.min() and result.quote.safe.lower < w @ d - 1.96 * u


def test_separated_modes_are_quoted_as_modes():
    result = exact(QUOTING / "two_apart.csv")
    found = as_json(result)["quote"]
    assert found["value"] is None and found["u"] is None and "50.0" not in found["sentence"]
    assert sorted((mode["value"], mode["mass"]) for mode in found["modes"]) == [
        approx((0, 0.5), abs=0.02),
        approx((100, 0.5), abs=0.02),
    ]


def test_the_level_does_not_decide_whether_there_is_a_value():
    assert exact(example("kaon"), level=0.9).quote.value == exact(example("kaon"), level=0.8).quote.value is not None


def test_limits_and_chances_are_those_of_the_quoted_line():
    options = {"lower": 6.6735, "above": 6.6742}
    found, dark = (as_json(exact(example("newton_g"), **options, **more)) for more in ({}, {"model": "dark"}))
    assert found["quote"]["probabilities"] == dark["probabilities"] != found["probabilities"]
    assert found["quote"]["upper_limit"] == dark["mu"]["upper_limit"] and found["quote"]["safe"]["lower"] > 6.6735


def test_each_group_quotes_what_it_would_alone():
    names = ["kaon", "newton_g"]
    alone = [exact(example(name)) for name in names]
    rows = [(name, x.value, x.plus) for name, result in zip(names, alone, strict=True) for x in result.data.included]
    groups = combine_groups(pd.DataFrame(rows, columns=["set", "value", "uncertainty"]), "set")
    for result, group in zip(alone, groups.values(), strict=True):
        assert (group.quote.line, group.quote.u) == (result.quote.line, result.quote.u)
        assert group.quote.safe.interval == result.quote.safe.interval
        assert str(Style().quote(result.quote.value, result.quote.u)) in render(groups)


def test_one_result_far_more_precise_than_the_rest_gets_a_caution():
    assert "held less often" in words(render(exact([0, 1, -1, 0.5, 0.2], [1, 1, 1, 1, 0.19])))
    assert "held less often" not in words(render(exact([0, 1, -1, 0.5, 0.2], [1, 1, 1, 1, 0.21])))


def test_the_screen_stays_short():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"value": rng.normal(0, 1, 15), **{f"s{k}": rng.uniform(0.1, 0.3, 15) for k in range(26)}})
    wide = combine(table, budget=True, shared=["s1", "s2", "s3=0.5"], engine="gibbs", draws=500)
    assert len(render(exact(example("kaon"))).splitlines()) <= 23 and len(render(wide).splitlines()) <= 30
    assert render(wide, "latex").count("\ns") >= 26
    assert render(exact(example("kaon"), model="weighted")).count("493.6766") == 1
