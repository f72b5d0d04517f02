"""--log: what is shown of the ratio, and what stays a logarithm."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import QUICK, exact, report_of, run, run_json, strict_json

from sceptical_cli import UserError, check, combine, compare, render

# Odds ratios of the BCG trials, with 95% intervals (Colditz et al. 1994, as in the R package metadat).
BCG = np.array(
    [
        [0.391138, 0.121242, 1.26185],
        [0.188966, 0.0772772, 0.462076],
        [0.25, 0.0687953, 0.908492],
        [0.233064, 0.17626, 0.308173],
        [0.803208, 0.513824, 1.25557],
        [0.383613, 0.315629, 0.466239],
        [0.195191, 0.0767186, 0.496615],
        [1.01209, 0.894003, 1.14578],
        [0.623912, 0.390789, 0.996103],
        [0.246299, 0.143779, 0.421918],
        [0.711166, 0.571095, 0.885592],
        [1.56304, 0.373128, 6.54762],
        [0.982808, 0.58163, 1.6607],
    ]
)
READ = {"log": True, "interval": ("lower", "upper"), "coverage_factor": 1.96}
WORDS = ("--log", "--interval", "lower", "upper", "--coverage-factor", 1.96)


def table(rows=BCG, name="bcg.csv"):
    Path(name).write_text("value,lower,upper\n" + "".join(f"{a!r},{b!r},{c!r}\n" for a, b, c in rows.tolist()))
    return name


def of_logs(logs, errors, **options):
    return exact(np.exp(logs).tolist(), errors, log=True, uncertainty_as="log", **options)


def ends(ratio):
    return ratio["interval"]["lower"], ratio["median"], ratio["interval"]["upper"]


def test_the_bcg_trials_give_the_published_fixed_effect():
    found = run_json("combine", table(), *WORDS, *QUICK, "--model", "weighted")
    assert ends(found["ratio"]) == approx((0.5951, 0.6465, 0.7024), abs=6e-5)
    assert found["mu"]["mean"] == approx(math.log(0.6465), abs=1e-4)
    assert ends(found["weighted"]["ratio"]) == approx(ends(found["ratio"]))
    lines = run("combine", table(), *WORDS, *QUICK, "--model", "weighted").stdout.splitlines()
    assert "0.647 +0.028 -0.027" in next(line for line in lines if line.startswith("  Quote"))
    assert "[0.595, 0.702]" in next(line for line in lines if line.startswith("  weighted"))
    assert "-0.436 ± 0.042" in next(line for line in lines if "weighted, mu =" in line)


@pytest.mark.parametrize("model", ["sceptical", "weighted", "common", "dark"])
def test_inverse_ratios_give_the_inverse_result(model):
    options = READ | {"model": model, "bias": 0.1}
    one = exact(table(), **options, lower=0.4, above=0.8)
    other = exact(table(1 / BCG[:, [0, 2, 1]], "inverse.csv"), **options, upper=2.5, below=1.25)
    for a, b in (one.ratio, other.ratio), (one.with_bias.ratio, other.with_bias.ratio):
        assert (a.median, *a.interval, a.upper_limit) == approx(
            1 / np.array([b.median, *b.interval[::-1], b.lower_limit])
        )
    assert one.chances[0].p == approx(other.chances[0].p)


def test_every_method_of_compare_turns_with_the_ratios():
    one, other = (compare(table(rows), **READ).methods for rows in (BCG, 1 / BCG[:, [0, 2, 1]]))
    assert {name: x.ratio.median * other[name].ratio.median for name, x in one.items()} == approx(dict.fromkeys(one, 1))


def test_bounds_and_thresholds_are_ratios_and_the_prior_of_mu_is_not():
    result = of_logs([0.2], [0.5], model="weighted", lower=0.5, upper=4, above=2, below=1)
    right = stats.truncnorm(*(np.log([0.5, 4]) - 0.2) / 0.5, 0.2, 0.5)
    assert result.ratio.interval == approx(np.exp(right.interval(0.95)))
    assert [chance.p for chance in result.chances] == approx([right.sf(math.log(2)), right.cdf(0)])
    text = render(result)
    assert f"ratio < {math.exp(right.ppf(0.95)):.1f}" in text and "P(ratio > 2)" in text and "value > 0.5" in text
    assert of_logs([0.2], [0.5], model="weighted", mu_prior=(-1, 0.5)).ratio.median == approx(math.exp(-0.4))
    assert of_logs([5], [0.1], upper=10).flags == ["conflict"] and of_logs([-3], [0.1], lower=0.01).flags == []


@pytest.mark.parametrize("name", ["lower", "upper", "above", "below"])
def test_a_bound_that_is_no_ratio_is_refused(name):
    with pytest.raises(UserError, match=f"--{name} is 0. With --log it is a ratio"):
        of_logs([0.2], [0.5], **{name: 0})


@pytest.mark.parametrize("job", [combine, compare, check])
def test_every_format_and_plot_leads_with_the_ratio(job):
    answer, mu = job(table(), **READ, engine="exact"), exact(table(), **READ).mu
    right = np.exp([mu.interval[0], mu.median, mu.interval[1]])
    found = strict_json(render(answer, "json"))
    assert ends((found["methods"]["sceptical"] if job is compare else found)["ratio"]) == approx(right)
    row = list(csv.DictReader(render(answer, "csv").splitlines()))[3 if job is compare else 0]
    assert [float(row[f"ratio_{name}"]) for name in ("lower", "median", "upper")] == approx(right)
    shown = f"{math.exp(mu.modes[0].value):.2f}" if job is combine else f"[{right[0]:.2f}, {right[2]:.2f}]"
    assert shown in render(answer) and "mu = ln(" in render(answer)
    axes = answer.plot().axes[0]
    assert axes.get_xscale() == "log" and axes.get_xlim()[0] < right[1] < axes.get_xlim()[1]


def test_the_quotation_is_of_the_ratio_with_its_unit_and_mu_has_none():
    result = of_logs([2, 2.2], [0.1, 0.1], unit="mg")
    page = report_of(result)
    assert f"the logarithms of 2 results gives the ratio {math.exp(2.1):.2f} +" in page
    assert "scale 0.1 in the logarithm" in page
    assert "mg" not in next(line for line in render(result).splitlines() if "sceptical, mu =" in line)


@pytest.mark.parametrize(("logs", "errors"), [([1, 3], [300, 400]), ([130, 131], [9, 1]), ([1, 1], [1e-9, 2e-9])])
def test_extreme_ratios_can_be_shown(logs, errors):
    result = of_logs(logs, errors, level=0.9999)
    assert strict_json(render(result, "json"))["ratio"]["median"] == approx(math.exp(result.mu.median))
    assert "inf" not in render(result, "latex") and result.plot()._repr_png_()


def test_ages_give_a_geometric_mean_and_no_ratio():
    Path("ages.csv").write_text("grain,age (Ma),1s (%)\nz1,100,1\nz2,104,1\n")
    result = exact("ages.csv", log=True, model="weighted", above=101)
    assert result.ratio.median == approx(math.sqrt(100 * 104), rel=1e-4) and "geometric mean" in result.quote.sentence
    assert "ratio" not in render(result).replace("Exact integration", "")
