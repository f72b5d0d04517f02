import csv
import io
from pathlib import Path

import pytest
from pytest import approx
from support import contents, run, run_json, strict_json

from sceptical_cli import UserError, combine_groups

GOOD = "q,value,uncertainty\na,1,1\n../b,10,2\na,3,1\n"
BAD = GOOD + "c,5,0\n"


@pytest.fixture(autouse=True)
def _tables(_own_folder):
    Path("good.csv").write_text(GOOD)
    Path("bad.csv").write_text(BAD)


def test_one_row_each_and_one_plot():
    found = run_json("combine", "good.csv", "--by", "q")
    assert [(row["group"], row["mu"]["mean"], row["engine"], row["sampler"]) for row in found] == [
        ("a", approx(2), "exact", None),
        ("../b", approx(10), "exact", None),
    ]
    files = contents("good-results")
    assert set(files) == {"forest.png", "result.json", "summary.csv"} and strict_json(files["result.json"]) == found


def test_a_bad_group_is_reported_and_the_rest_are_done():
    found = run_json("combine", "bad.csv", "--by", "q", status=3)
    assert found[1]["mu"]["sd"] == approx(8**0.5) and set(found[2]) == {"group", "error"}
    done = run("combine", "bad.csv", "--by", "q", "--format", "csv", "--quiet", status=3)
    assert [row["ok"] for row in csv.DictReader(io.StringIO(done.stdout))] == ["1", "1", "0"]
    assert 'Group "c"' in done.stderr and "line 5" in done.stderr
    assert "failed" in run("combine", "bad.csv", "--by", "q", "--no-files", status=3).stdout


def test_folders_only_when_asked_and_stale_ones_go():
    run("combine", "good.csv", "--by", "q", "--group-folders", "--out", "out")
    assert {"groups/1-a/report.html", "groups/2-.._b/posterior.png"} <= set(contents("out"))
    run("combine", "good.csv", "--by", "q", "--out", "out")
    assert sorted(path.name for path in Path("out").iterdir()) == ["forest.png", "result.json", "summary.csv"]


def test_from_python():
    results = combine_groups("bad.csv", "q", model="weighted")
    assert results["a"].mu.sd == approx(0.5**0.5) and isinstance(results["c"], UserError)


def test_several_keys_make_the_groups_and_the_command():
    Path("two.csv").write_text("gas,level,value,u\nAr,low,1,1\nAr,high,5,1\nAr,low,3,1\nNe,low,9,1\n")
    found = run_json("combine", "two.csv", "--by", "gas", "--by", "level", "--no-files")
    assert {row["group"]: row["mu"]["mean"] for row in found} == approx({"Ar, low": 2, "Ar, high": 5, "Ne, low": 9})
    assert "--by gas --by level" in found[0]["command"]


def test_ratios_are_shown_as_ratios():
    Path("or.csv").write_text("q,OR,se\na,2,0.1\na,8,0.1\n")
    options = ("--log", "--uncertainty-as", "log", "--bias", "0.1", "--no-files")
    shown = run("combine", "or.csv", "--by", "q", *options).stdout
    row = next(line for line in shown.splitlines() if line.split()[:1] == ["a"])
    assert all(text in row for text in (" 7.93 +", " 2.02 +", " 4.0 +")) and "logarithms" in shown  # the modes, the PDG


def test_correlations_point_to_joint():
    assert "sceptical joint" in run("combine", "good.csv", "--by", "q", "--correlation", "bad.csv", status=2).stderr
