"""Ratios and their logarithms."""

import math

import numpy as np
import pytest
from uncertainties import correlated_values

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, from_arrays, read_groups

RATIOS = [(0.42, 0.41), (1.35, 0.33), (2.6, 0.52)]  # each with the standard error of its logarithm
INTERVAL = {"interval": ("lo", "hi"), "coverage_factor": 1.96}


def table(header, cells=lambda x, u: ""):
    rows = (f"{x},{x * math.exp(-1.96 * u):.3f},{x * math.exp(1.96 * u):.3f}{cells(x, u)}" for x, u in RATIOS)
    return "\n".join([header, *rows])


def assert_logarithms(data, rel=1e-12):
    assert data.log and not data.asymmetric
    assert [float(row.value) for row in data.rows] == pytest.approx([math.log(x) for x, _ in RATIOS], rel=1e-14)
    assert [float(row.plus) for row in data.rows] == pytest.approx([u for _, u in RATIOS], rel=rel)


def test_an_interval_gives_the_uncertainty_from_its_ends(read_text):
    assert_logarithms(read_text(table("effect,lo,hi"), log=True, **INTERVAL), rel=2e-3)


@pytest.mark.parametrize(
    ("title", "size", "form"),
    [
        ("se", lambda x, u: u, "log"),
        ("se", lambda x, u: u * x, "absolute"),
        ("se", lambda x, u: 100 * u, "percent"),
        ("vi", lambda x, u: u * u, "log"),
        ("vi", lambda x, u: (u * x) ** 2, "variance"),
        ("error (%)", lambda x, u: 100 * u, None),
        ("error", lambda x, u: f"{100 * u}%", None),
        ("SE (log OR)", lambda x, u: u, None),
        ("se_lnOR", lambda x, u: u, None),
        ("2σ", lambda x, u: 2 * u, "log"),
    ],
)
def test_a_column_of_uncertainties(read_text, title, size, form):
    content = "\n".join([f"OR,{title}", *(f"{x},{size(x, u)}" for x, u in RATIOS)])
    assert_logarithms(read_text(content, log=True, uncertainty_as=form))
    if form:
        with pytest.raises(UserError, match="--uncertainty-as log"):
            read_text(content, log=True)


@pytest.mark.parametrize("size", [lambda x, u: u, lambda x, u: u * x])
def test_an_interval_shows_whose_the_uncertainty_is(read_text, size):
    content = table("RR,lo,hi,se", lambda x, u: f",{size(x, u)}")
    assert_logarithms(read_text(content, value="RR", uncertainty="se", log=True))


def test_an_interval_that_fits_neither_shows_nothing(read_text):
    with pytest.raises(UserError, match="--uncertainty-as log"):
        read_text(table("RR,lo,hi,se", lambda x, u: ",0.01"), value="RR", uncertainty="se", log=True)


def test_unequal_errors_mark_the_ends(read_text):
    [row] = read_text("lab,ratio\nA,2.0 +2.0 -1.0", log=True).rows
    assert (float(row.plus), float(row.minus)) == pytest.approx((math.log(2), math.log(2)))


@pytest.mark.parametrize(
    "title",
    ["OR", "aOR", "HR (adjusted)", "rr", "Odds ratio", "hazard_ratio", "IRR", "RR_death", "HRadj", "exp(coef)"],
)
def test_titles_of_ratios_need_a_choice(read_text, title):
    content = f"{title},se\n1.2,0.1\n0.9,0.2"
    with pytest.raises(UserError, match=r"--log .* --no-log"):
        read_text(content)
    assert not read_text(content, log=False).log


@pytest.mark.parametrize("title", ["87Sr/86Sr", "isotope ratio", "log OR", "lnRR", "HR (bpm)", "time (hr)", "COLOR"])
def test_other_titles_need_none(read_text, title):
    assert float(read_text(f"{title},se\n1.2,0.1\n0.9,0.2").rows[0].value) == 1.2


def test_intervals_of_ratios_need_a_choice(read_text, save):
    with pytest.raises(UserError, match="symmetric in logarithms"):
        read_text(table("effect,lo,hi"), **INTERVAL)
    assert read_text(table("effect,lo,hi"), log=False, **INTERVAL).asymmetric
    mixed = save("set,x,lo,hi\na,2.00,1.00,4.00\na,3.00,1.00,9.00\nb,2.00,1.00,3.00\nb,0.7061,0.7060,0.7063")
    (_, ratios), (_, others) = read_groups(mixed, "set", ReadOptions(value="x", **INTERVAL))
    assert "--log" in str(ratios) and len(others.rows) == 2


def test_an_interval_without_a_coverage_factor_is_refused(read_text):
    with pytest.raises(UserError, match=r"--coverage-factor: 1\.96"):
        read_text(table("effect,lo,hi"), log=True, interval=(2, 3))
    with pytest.raises(UserError, match=r"--coverage-factor: 1\.96"):
        read_text(table("effect,lower .95,upper .95"), log=False, interval=(2, 3))
    assert_logarithms(read_text(table("effect,lo,hi,k", lambda x, u: ",1.96"), log=True, interval=(2, 3)), rel=2e-3)


def test_the_titles_that_r_gives_an_interval(read_text):
    data = read_text(table("OR,2.5 %,97.5 %"), log=True, interval=("2.5 %", "97.5 %"), coverage_factor=1.96)
    assert_logarithms(data, rel=2e-3)


@pytest.mark.parametrize(
    "content",
    [
        "measure,estimate,se\nOR,1.2,0.1\nOR,0.9,0.2",
        "study,effect type,ES,se\nA,adjusted HR,1.2,0.1\nB,RR,0.9,0.2",
        "study,what,value,se\nA,Odds ratio,1.2,0.1\nB,Odds ratio,0.9,0.2",
        "# Hazard ratios for stroke\neffect,se\n1.2,0.1\n0.9,0.2",
    ],
)
def test_a_caption_or_a_column_may_say_that_the_values_are_ratios(read_text, content):
    with pytest.raises(UserError, match=r"--log .* --no-log"):
        read_text(content)
    assert read_text(content, log=True, uncertainty_as="log").log and not read_text(content, log=False).log


@pytest.mark.parametrize(
    "content",
    [
        "measure,yi,sei\nOR,1.2,0.1\nOR,0.9,0.2",
        "measure,estimate,se\nOR,1.2,0.1\nOR,-0.9,0.2",
        "measure,estimate,se\nlog OR,1.2,0.1\nlog OR,0.9,0.2",
        "state,estimate,se\nOR,1.2,0.1\nWA,0.9,0.2",
        "type,period,error\nRR,1.2,0.1\nRR,0.9,0.2",
        "# Response ratio of the detector\nvalue,u\n1.2,0.1\n0.9,0.2",
        "# Log odds ratios\neffect,se\n1.2,0.1\n0.9,0.2",
    ],
)
def test_logarithms_and_namesakes_need_no_choice(read_text, content):
    assert float(read_text(content).rows[0].value) == 1.2


def test_the_uncertainty_of_a_logarithm_to_base_ten(read_text):
    content = "\n".join(["OR,log10 SE", *(f"{x},{u / math.log(10)}" for x, u in RATIOS)])
    with pytest.raises(UserError, match=r"--uncertainty-as log --coverage-factor 0\.4343"):
        read_text(content, log=True)
    assert_logarithms(read_text(content, log=True, uncertainty_as="log", coverage_factor=0.4343), rel=1e-4)


def test_an_interval_that_is_lopsided_in_logarithms_gives_a_warning(read_text):
    assert "line 2" in read_text("value,lo,hi\n1.00,0.10,1.90", log=True, **INTERVAL).source.warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("value,lo,hi\n1.0,0,3.0", INTERVAL, "line 2.*lower end is not positive"),
        ("value\n-1.0 ± 0.1", {}, "line 2.*no logarithm"),
        ("logOR,se\n1.0,0.1", {}, "logarithms already"),
    ],
)
def test_what_has_no_logarithm(read_text, content, options, words):
    with pytest.raises(UserError, match=words):
        read_text(content, log=True, **options)


def test_correlations_are_those_of_the_ratios(read_text):
    budget = read_text("value,stat,syst\n2,0.6,0.8\n4,1.2,1.6", log=True, uncertainty_as="absolute", shared="syst")
    carried = from_arrays(correlated_values([2, 4], [[1, 1.28], [1.28, 4]]), options=ReadOptions(log=True))
    for data in (budget, carried):
        assert [float(row.plus) for row in data.rows] == pytest.approx([0.5, 0.5])
        assert data.correlation == pytest.approx(np.array([[1, 0.64], [0.64, 1]]))
