"""--part, --external and --expand."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from quadrature import Quadrature
from scipy import stats
from support import INPUTS, arrays, exact, example, strict_json

from sceptical_cli import UserError, combine, combine_groups, render

BUDGET = pd.DataFrame({"value": [240, 244], "stat": [2, 2], "jes": [4, 4], "vdm": [3, 3], "lumi": [4, 4]})
SHARED = {"budget": True, "shared": ["vdm", "lumi"]}
PARTS = ["stat=stat", "lumi=vdm,lumi"]


def as_json(answer):
    return strict_json(render(answer, "json"))


def test_parts_add_up_to_blues_uncertainty():
    result = exact(BUDGET, model="weighted", part=PARTS, **SHARED)
    assert as_json(result)["parts"] == [
        {"name": "stat", "sources": ["stat"], "uncertainty": approx(2**0.5)},
        {"name": "lumi", "sources": ["vdm", "lumi"], "uncertainty": approx(5)},
        {"name": "other", "sources": ["jes"], "uncertainty": approx(8**0.5)},
    ]
    printed = "242.0 ± 1.4 (stat) ± 5.0 (lumi) ± 2.8 (other)"
    assert printed in render(result) and printed in result.quote.sentence and "$5.0$ (lumi)" in render(result, "latex")
    by_name = exact(BUDGET, model="weighted", part={"stat": "stat", "lumi": ["vdm", "lumi"]}, **SHARED)
    assert by_name.parts == result.parts


def test_parts_are_said_to_be_blues_where_another_line_is_quoted():
    result = combine(BUDGET, engine="gibbs", draws=500, part=PARTS, **SHARED)
    assert "parts are BLUE's" in render(result)
    assert "(stat)" in result.quote.sentence.partition("BLUE")[2] and "(stat)" not in render(result).splitlines()[2]


def test_a_part_with_a_negative_variance_is_not_printed():
    table = pd.DataFrame({"value": [1, 2, 3], "stat": 3, "syst": 1})
    result = exact(table, model="weighted", shared="syst=-0.9", part="stat=stat")
    assert result.parts[1].uncertainty < 0 and "negative variance" in " ".join(render(result).split())
    assert "(stat)" not in render(result) + result.quote.sentence


@pytest.mark.parametrize("part", ["stat", "=stat", "a=nothing", ["a=stat", "b=stat,jes"]])
def test_a_bad_part_is_refused(part):
    with pytest.raises(UserError, match="--part"):
        exact(BUDGET, model="weighted", part=part, **SHARED)


def test_an_external_error_is_one_more_source_that_all_share():
    sample = combine_groups(INPUTS / "quoting/two_samples.csv", "sample", model="weighted", external="1%")["A"]
    found = as_json(sample)
    assert (found["mu"]["mean"], found["mu"]["sd"]) == approx((28.1763, 0.0186), abs=5e-5)
    assert (found["external"]["own"], found["external"]["total"]) == approx((0.0186, 0.2824), abs=5e-5)
    assert sample.quote.interval == approx(stats.norm(sample.mu.mean, found["external"]["total"]).interval(0.95))
    assert "28.176 ± 0.019" in render(sample) and "28.18 ± 0.28" in render(sample)


@pytest.mark.parametrize("size", [1e-6, 0.01, 100])
def test_an_external_error_against_quad(size):
    result, right = exact(example("kaon"), external=size), Quadrature(*arrays("kaon"))
    assert (result.quote.value, result.quote.u) == approx((result.mu.mean, math.hypot(result.mu.sd, size)), abs=1e-7)
    x = result.quote.interval[1]
    right.cuts = np.union1d(right.cuts, x + size * np.arange(-8, 9, 2))
    assert right.expect(lambda m: stats.norm.cdf((x - m) / size)) == approx(0.975, abs=1e-6)
    assert result.quote.safe.upper > result.with_bias.upper


def test_a_bound_holds_for_the_value_with_its_external_error():
    quote = exact([0.0], [3], model="weighted", external=4, lower=0).quote
    assert (quote.value, quote.u) == approx((stats.halfnorm(0, 5).mean(), stats.halfnorm(0, 5).std()))


def test_under_log_a_percentage_is_a_size():
    assert exact([50], [0.03], log=True, uncertainty_as="log", model="weighted", external="4%").quote.u == approx(0.05)


@pytest.mark.parametrize("options", [{"external": 0}, {"external": "-1%"}, {"external": "x"}, {"expand": 0}])
def test_bad_sizes_are_refused(options):
    with pytest.raises(UserError, match=f"--{next(iter(options))}"):
        exact(example("kaon"), **options)


def test_expand_changes_what_people_read_and_not_what_programs_do():
    plain, expanded = exact(example("kaon")), exact(example("kaon"), expand=2)
    text = render(expanded)
    assert all(x in text for x in ("493.668 ± 0.032", "493.677 ± 0.011", "493.696 ± 0.014", "k = 2", "[493.639, "))
    assert r"493.668 \pm 0.032$ MeV & sceptical, k = 2" in render(expanded, "latex")
    assert render(expanded, "csv") == render(plain, "csv")
    assert [key for key, x in as_json(expanded).items() if x != as_json(plain)[key]] == ["options", "command"]


def test_a_ratio_is_expanded_in_its_logarithm():
    result = exact([1], [0.5], log=True, uncertainty_as="log", model="weighted", expand=2)
    assert "1.00 +1.72 -0.63" in render(result)
