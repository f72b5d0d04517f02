"""The line with a shared bias, in every output."""

import csv
import pickle
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx
from support import INPUTS, QUICK, exact, example, report_of, run_json, strict_json

from sceptical_cli import UserError, combine, combine_groups, compare, render
from sceptical_cli.jobs.bias import allow_for_bias

KAON = example("kaon")
RIGHT = 493.667177, 0.020815, 493.627024, 493.708959  # by another program, for the scale 0.007: median, u and 95%
SYS20 = INPUTS / "shared_errors/sys20.csv"


def numbers(found):
    return found["median"], found["u"], found["interval"]["lower"], found["interval"]["upper"]


def rows(answer):
    return list(csv.DictReader(render(answer, "csv").splitlines()))


def test_every_output_has_the_kaons_line():
    result = pickle.loads(pickle.dumps(exact(KAON, bias=0.007)))
    found = strict_json(render(result, "json"))["with_bias"]
    assert numbers(found) == approx(RIGHT, abs=1e-6) and found["scale"] == 0.007
    [row] = rows(result)
    start = list(row).index("cautious_upper") + 1
    assert [float(x) for x in list(row.values())[start : start + 5]] == approx((0.007, *RIGHT), abs=1e-6)
    for text in render(result), result._repr_html_():
        assert "[493.627, 493.709] MeV" in text and "cautious" not in text
    assert r"$[493.627,\ 493.709]$ MeV" in render(result, "latex")
    quotation = report_of(result).partition("<blockquote>")[2]
    assert "scale 0.007 MeV), the 95% range is [493.627, 493.709] MeV" in quotation
    [curve] = [line for line in result.plot().axes[0].lines if "bias" in line.get_label() or "safe" in line.get_label()]
    x, f = curve.get_data()
    assert f[::20] == approx(result.with_bias.pdf(x[::20]), rel=1e-6)


@pytest.mark.parametrize("options", [{"prior": "cautious"}, {"model": "weighted"}, {"model": "dark"}, {"delta": 2}])
def test_other_models_and_priors_have_it_only_when_asked(options):
    assert exact(KAON, **options).with_bias is None
    result = exact(KAON, bias=1e-7, **options)
    assert result.with_bias.scale == 1e-7 and result.with_bias.interval == approx(result.mu.interval, abs=1e-7)


def test_the_option():
    found = run_json("combine", KAON, *QUICK, "--bias", "0.05")
    assert found["with_bias"]["scale"] == 0.05 and "--bias 0.05" in found["command"]
    found = run_json("combine", KAON, *QUICK, "--bias", 0)
    assert found["with_bias"] is None and found["cautious"] and "--bias 0" in found["command"]
    assert "safe range" not in render(exact(KAON, bias=0))


@pytest.mark.parametrize("size", [-1, "nan", "inf", "much", "1e-90", "1e90"])
def test_a_bad_size_is_refused(size):
    with pytest.raises(UserError, match="--bias"):
        exact(KAON, bias=size)


def test_a_bound_applies_after_the_bias_and_gives_its_limit():
    result = exact([0.3, -0.2], [0.4, 0.3], lower=0, above=1)
    found = strict_json(render(result, "json"))["with_bias"]
    assert numbers(found) == approx((0.31503, 0.33790, 0.01395, 1.92158), abs=1e-5)
    free = exact([0.3, -0.2], [0.4, 0.3]).with_bias
    assert free.above(found["upper_limit"]) / free.above(0) == approx(0.05)
    assert found["probabilities"][0]["p"] == approx(free.above(1) / free.above(0))
    assert "mu < 1.37" in render(result)


def test_seventeen_digits_are_kept_with_a_bound():
    origin = 429228004229873
    near = exact(["0.3", "0.1"], [0.4, 0.3], lower="0.2").with_bias
    far = exact([f"{origin}.3", f"{origin}.1"], [0.4, 0.3], lower=f"{origin}.2").with_bias
    assert float(far.median.decimal - origin) == approx(near.median, abs=1e-9)


def test_correlated_results_have_it_and_no_pdg_average_in_the_headline():
    result = combine(SYS20, shared="syst", engine="gibbs", lower=9)
    free = result.unconstrained
    assert free.engine == "gibbs" and result.with_bias.interval[0] > 9
    assert "safe range" in render(result) and "PDG" not in render(result)
    assert not any("PDG" in line.get_label() for line in result.plot().axes[0].lines)
    assert strict_json(render(result, "json"))["pdg"]["ignores_correlations"]

    failed = replace(free, sampler=replace(free.sampler, failures=("R-hat is 2",)))
    assert result.ok and not allow_for_bias(replace(result, without_constraints=failed), None).ok


def test_a_model_file_has_it_unless_that_takes_a_second_run():
    Path("mine.py").write_text((Path(KAON).parents[1] / "models/weighted.py").read_text())
    options = {"model": "mine.py", "bias": 1, "draws": 500}
    right = exact([0, 1], [1, 1], model="weighted", bias=1).with_bias
    assert combine([0, 1], [1, 1], **options).with_bias.interval == approx(right.interval, abs=0.15)
    bounded = combine([0, 1], [1, 1], lower=0, **options)
    assert bounded.with_bias is None and "second NUTS run" in " ".join(render(bounded).split())


def test_groups_have_it():
    nine = example("kaon_nine")
    assert all(group["with_bias"]["scale"] for group in strict_json(render(combine_groups(nine, "team"), "json")))
    groups = combine_groups(nine, "team", bias=0.04)
    assert groups["Backenstoss"].with_bias.u == approx(0.04 * 1.7515, rel=1e-4)
    assert float(rows(groups)[0]["with_bias_u"]) == groups["Backenstoss"].with_bias.u
    assert run_json("combine", nine, "--by", "team", "--bias", 0.04, "--no-files")[0]["with_bias"]["scale"] == 0.04


def test_compare_has_its_row():
    comparison = compare(KAON, bias=0.007)
    assert numbers(strict_json(render(comparison, "json"))["methods"]["with_bias"]) == approx(RIGHT, abs=1e-6)
    [row] = [row for row in rows(comparison) if row["method"] == "with_bias"]
    assert [float(row[name]) for name in ("median", "u", "lower", "upper")] == approx(RIGHT, abs=1e-6)
    assert compare(KAON, method="with_bias", bias=0.1).methods["with_bias"].posterior.scale == 0.1
    assert "with_bias" not in compare(KAON, bias=0).methods
    with pytest.raises(UserError, match="contradict"):
        compare(KAON, method="with_bias", bias=0)


def test_a_narrow_range_far_from_the_results_keeps_its_digits():
    biased = exact([0, 1], [1, 1], lower="1e15", upper="1000000000000001").with_bias
    assert [float(end.decimal - 10**15) for end in biased.interval] == approx([0.025, 0.975])
