"""Rounding, and users' text in every format."""

import csv
import io
import re
import shutil
import subprocess
from decimal import Decimal
from html.parser import HTMLParser
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import exact, strict_json

from sceptical_cli import Prior, check, compare, render, save
from sceptical_cli.output.numbers import Style
from sceptical_cli.reading import from_arrays

LABELS = ["<b>", "=1+1", "TR&D_96", "$\\frac{", "[1] 50% #~^", 'Müller "σ" 李', "$x$\nsecond line"]
DATA = {"values": [1, 2, 3, 4, 5, 6, 7], "uncertainties": [1] * 7, "labels": LABELS, "unit": "<i>$\\mu{"}


@pytest.mark.parametrize(
    ("digits", "numbers", "text"),
    [
        (2, (493.66784, 0.01609), "493.668 ± 0.016"),
        (2, (1.23456, 0.0996), "1.23 ± 0.10"),
        (1, (12345.6, 234), "12300 ± 200"),
        (2, (-0.00004, 0.02), "0.000 ± 0.020"),
        (2, (6.6743e-11, 1.5e-15), "(6.67430 ± 0.00015)e-11"),
        (2, (3.2e20, 1.5e18), "(3.200 ± 0.015)e20"),
        (2, (878.347, 0.4357, 0.4128), "878.35 +0.44 -0.41"),
        ("pdg", (0.827, 0.119), "0.83 ± 0.12"),
        ("pdg", (0.827, 0.367), "0.8 ± 0.4"),
        ("pdg", (0.827, 0.096), "0.83 ± 0.10"),
    ],
)
def test_rounding(digits, numbers, text):
    assert Style(digits).quote(*numbers).text == text


@given(st.floats(-1e6, 1e6), st.floats(1e-9, 1e6), st.integers(-40, 40))
def test_a_quoted_result_reads_back_within_its_rounding(value, sd, power):
    value, sd = (Decimal(repr(x)).scaleb(power) for x in (value, sd))
    [row] = from_arrays([Style().quote(value, sd).text]).rows
    assert max(abs(row.value - value), abs(row.plus - sd)) <= sd * Decimal("0.051")


@pytest.fixture(scope="module")
def odd_folder(tmp_path_factory):
    return save(exact(**DATA), tmp_path_factory.mktemp("odd"), plot_format="svg")


def test_labels_stay_text_in_html(odd_folder):
    tags, texts, links = set(), [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)
            links.extend(value for name, value in attributes if name in ("src", "href"))

        def handle_data(self, data):
            texts.append(data)

    Reader().feed((odd_folder / "report.html").read_text())
    assert set(LABELS[:6]) <= set(texts) and not tags & {"b", "i", "script"}
    assert len(links) > 3 and all(link.startswith("data:") for link in links)


def test_labels_stay_text_in_csv_json_and_plots(odd_folder):
    rows = list(csv.DictReader(io.StringIO((odd_folder / "summary.csv").read_text())))
    assert [row["label"] for row in rows[1:5]] == ["<b>", "'=1+1", "TR&D_96", "$\\frac{"]
    assert [row["label"] for row in strict_json((odd_folder / "result.json").read_text())["measurements"]][
        :6
    ] == LABELS[:6]
    assert re.search(r"<!-- \$x\$ second line -->", (odd_folder / "posterior.svg").read_text())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles():
    answers = [
        exact(**DATA),
        compare(**DATA),
        check(**DATA),
        Prior(1e-5, 1),
        exact([1e-34], plus=[1e-35], minus=[3e-35]),
    ]
    body = "\n\n".join(render(answer, "latex") for answer in answers)
    Path("t.tex").write_text(f"\\documentclass{{article}}\n\\begin{{document}}\n{body}\n\\end{{document}}\n", "ascii")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]


def test_latex_escapes():
    text = render(exact(**DATA), "latex")
    assert r"TR\&D\_96" in text and r"\$\textbackslash{}frac\{" in text and r"\textless{}b\textgreater{}" in text


def test_the_unit_stands_beside_the_result():
    assert "Quote 2.00 ± 0.71 eV " in render(exact([1, 3], [1, 1], model="weighted", unit="eV"))
    assert "(2.00 ± 0.71) × 1e-13 s" in render(exact([1, 3], [1, 1], model="weighted", unit="1e-13 s"))


def test_the_report_leaves_out_each_result_and_compares_the_methods(odd_folder):
    page = (odd_folder / "report.html").read_text()
    assert "The combination of the other results" in page and "matters most" in page
    assert f"mean</td><td>4.00 ± {(28 / 6 / 7) ** 0.5:.2f}<" in page and "Run <code>" not in page


def test_a_result_narrower_than_the_weighted_average_says_so():
    assert "narrower" in render(exact([1, 1.1, 0.9], [1, 1, 1], sigma_r=0.9))
    assert "narrower" not in render(exact([1, 9, 5], [1, 1, 1]))


@pytest.mark.parametrize(
    ("kept", "words"), [(30, "30 of 40 left out"), (61, "the 60 of 61 results with the largest pulls")]
)
def test_of_many_rows_the_left_out_ones_give_way_first(kept, words):
    values, labels = [0.01 * k for k in range(kept)] + list(range(10, 50)), ["kept"] * kept + ["gone"] * 40
    result = exact(values, [1] * len(values), labels=labels, exclude=["gone"])
    assert len(re.findall(r"^kept", latex := render(result, "latex"), re.M)) == min(kept, 60) and words in latex
    assert "\n  gone" not in render(result)
    assert words in (save(result, "out", plot_format="svg") / "posterior.svg").read_text()


def test_a_plot_of_some_results_says_so():
    folder = save(check(list(range(61)), [9] * 61), "out", plot_format="svg")
    assert "the 60 of 61 results" in (folder / "leave_one_out.svg").read_text()
