"""The plan, --where, the remedies that are offered, and `sceptical read`."""

import copy
import csv
import re
import shlex
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from support import INPUTS

from sceptical_cli.commands.cli import cli
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.loading import load
from sceptical_cli.output.views.pieces.ratios import noun
from sceptical_cli.reading import ReadOptions, read
from sceptical_cli.reading.apply.results import Collector
from sceptical_cli.reading.formats.opening import open_table
from sceptical_cli.reading.guess.planning import make_plan
from sceptical_cli.reading.plan import Error, Grouping, Lines, Plan

GASES = "gas,T,lab,value,error\nCO,20,a,1.1,0.1\nCO,30,b,1.2,0.1\nCH4,20,c,5.1,0.2\nCH4,20.0,d,5.3,0.2\nN2,30,e,9,1"


def cases(folder):
    found = csv.DictReader((INPUTS / folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
    return [
        pytest.param(INPUTS / folder / case["file"], case, id=f"{case['file']} {case['options']}") for case in found
    ]


READABLE = [
    pytest.param(one.values[0], one.values[1]["options"], id=one.id)
    for one in cases("") + cases("wide")
    if one.values[1].get("mean") or one.values[1].get("weighted_mean")
]


def sceptical_read(*words):
    done = CliRunner().invoke(cli, ["read", *map(str, words)], catch_exceptions=False)
    return done.exit_code, done.stdout, done.stderr


def offered(message):
    return [shlex.split(line)[2:] for line in message.splitlines() if line.startswith("sceptical combine ")]


def loaded(words):
    """As `combine` would load them."""
    given = cli.commands["read"].make_context("read", list(map(str, words))).params
    return load(given.pop("file"), **{name: x for name, x in given.items() if name not in ("by", "quiet")})[0]


def average(data):
    weights = [float((row.plus + row.minus) / 2) ** -2 for row in data.included]
    return np.average([float(row.value) for row in data.included], weights=weights), sum(weights) ** -0.5


def test_a_plan_is_applied_whatever_the_titles_say(save):
    grid = open_table(save("year,error (2σ),OR\n1999,12.5,4\n2004,13.0,2"), ReadOptions())
    plan = Plan(Lines(3, (1, 2)), 1, Error(1, 1), ((Error(2, 2, "percent", Decimal(2)),),), unused={}, limits={})
    collector = Collector(grid, plan)
    data, _ = collector.collect(collector.entries)
    assert [(row.value, row.plus) for row in data.rows] == [(12.5, 0.25), (13, Decimal("0.13"))]


@pytest.mark.parametrize("name", ["unnoticed/wrapped_titles.txt", "hepdata_style.csv", "quoting/peelle.csv"])
def test_guessing_leaves_the_grid_as_it_was(name):
    grid = open_table(INPUTS / name, ReadOptions())
    before = copy.deepcopy(vars(grid))
    make_plan(grid, ReadOptions(), Grouping(), None)
    assert vars(grid) == before


@pytest.mark.parametrize(("path", "case"), cases("unnoticed"))
def test_nothing_is_dropped_unnoticed(path, case):
    """The run gives the right average, or offers a command that does, or says what is wrong."""
    words = [path, *shlex.split(case["options"])]
    status, _, said = sceptical_read(*words)
    commands = offered(said)
    assert all(sceptical_read(*command)[0] == 0 and set(words[1:]) <= set(command) for command in commands)
    said = said[re.search("Warning:|Error:|$", said).start() :].replace(str(path), "")
    if not (case["or_says"] and re.search(case["or_says"], said)):
        right = pytest.approx((float(case["weighted_mean"]), float(case["weighted_sd"])), rel=1e-3)
        assert right in [average(loaded(command)) for command in [words] * (status == 0) + commands]


@pytest.mark.parametrize(
    ("path", "options"),
    [
        *READABLE,
        (INPUTS / "quoting/peelle.csv", ""),
        (INPUTS / "quoting/shared_percent.csv", "--budget --shared systematic=0.5"),
        (INPUTS / "shared_errors/budget_with_correlation_row.csv", ""),
        (INPUTS / "unnoticed/percent_title.csv", "--log --uncertainty-as absolute"),
        ("lab,team,x (%),a,J (k=2)\nA,p,10,1,-2\nB,p,11,1,3\nC,q,12,2,1\nrho within,,,0,1\nrho between,,,0,0.5", ""),
        ("lab,x,stat,syst\nA,10,1,+2 -1\nB,11,1,3\n#C,9,1,1", "--budget"),
        ("lab,x,stat,syst\nA,10,1,+2 -1\nB,11,1,3", "--shared syst --symmetrise"),
        ('x,u,lab\n10,1,#1\n11,1,=SUM(A1)\n12,2,"a, b"', ""),
    ],
)  # fmt: skip
def test_what_read_prints_gives_the_same_numbers(save, path, options):
    words = [save(path) if isinstance(path, str) else path, *shlex.split(options)]
    status, text, said = sceptical_read(*words)
    before, after = loaded(words), loaded([save(text, "clean.csv")])
    assert status == 0 and "needs options" not in said and not re.search("(?m)^=", text)
    assert [(x.value, x.dof) for x in after.included] == [(x.value, x.dof) for x in before.included]
    assert before.log or after.unit == before.unit
    errors = [[float(side) for x in data.included for side in (x.plus, x.minus)] for data in (before, after)]
    assert errors[1] == pytest.approx(errors[0], rel=1e-14)
    for old, new in zip(before.budget, after.budget, strict=True):
        assert new.relative == old.relative and new.part == pytest.approx(old.part, abs=1e-12)


def test_read_accounts_for_every_line_and_column(save):
    content = "My results\nlab,year,x,2σ\n# a remark\nA,1999,1.5,0.2\n#B,2001,1.6,0.2\nC,2004,1.7,0.4"
    _, text, said = sceptical_read(save(content))
    assert text == "label,value,uncertainty\nA,1.5,0.1\n#B,1.6,0.1\nC,1.7,0.2\n"
    for line in ("line 1 +not used", "line 2 +header", "lines 4, 6 +results", "year +not used", "2σ .*divided by 2"):
        assert re.search(line, said)


def test_correlations_by_pair_are_asked_for_again(save):
    path, pairs = save("lab,x,stat,JES\nA,10,1,2\nB,11,1,3\nC,12,2,1"), save("JES,A,B,0.5\nJES,A,C,0.1", "pairs.csv")
    _, text, said = sceptical_read(path, "--correlation", pairs)
    clean = save(text, "clean.csv")
    assert f"--correlation {pairs}" in said and sceptical_read(clean)[0] == 2
    assert load(clean, correlation=pairs)[0].correlation == pytest.approx(load(path, correlation=pairs)[0].correlation)


def test_read_keeps_the_groups(save):
    assert sceptical_read(save(GASES), "--by", "gas")[1].startswith("label,gas,value,uncertainty\na,CO,1.1,0.1\n")


@pytest.mark.parametrize(
    ("where", "labels"),
    [
        ("gas=CO", "ab"),
        (["gas=CO", "gas=N2"], "abe"),
        (["gas!=CO", "gas != N2"], "cd"),
        (["1=CO", "T=20"], "a"),
        ({"T": 20, "gas": "CH4"}, "cd"),
        (["lab!=a", "gas=CO"], "b"),
    ],
)
def test_where(read_text, where, labels):
    assert "".join(row.label for row in read_text(GASES, where=where).rows) == labels


@pytest.mark.parametrize(
    ("where", "said"),
    [("gas=Co", "CO, CH4, N2"), (["gas=N2", "T=20"], "are: 30"), ("gaz=CO", "no column"), ("gas", "COL=VALUE")],
)
def test_where_lists_what_there_is(read_text, where, said):
    with pytest.raises(UserError, match=said):
        read_text(GASES, where=where)


def test_where_warns_of_a_value_that_rules_out_nothing_and_of_empty_cells(read_text):
    assert "no row has" in read_text(GASES, where=["gas=CO", "lab!=A"]).source.warnings[0]
    assert "line 3" in read_text(GASES.replace("CO,30", ",30"), where="gas=CO").source.warnings[0]


def test_where_keeps_the_correlations_in_step(save):
    matrix = np.eye(5)
    matrix[0, 1] = matrix[1, 0] = 0.1
    matrix[2, 3] = matrix[3, 2] = 0.4
    assert load(save(GASES), where="gas=CH4", correlation=matrix)[0].correlation[0, 1] == 0.4
    budget = "gas,x,stat,syst\nA,1,3,4\nB,9,3,4\nA,2,3,4\nrho,,0,1"
    assert load(save(budget), where="gas=A")[0].correlation[0, 1] == pytest.approx(16 / 25)


def test_each_reading_is_offered_with_its_first_row_and_all_that_was_stated(save):
    path = save("name,age,int,ext\nb1,21.4,0.5,1.8\nb2,20.7,0.4,1.7", "my ages.csv")
    stated = ["--coverage-factor", "2", "--prior", "cautious", "--mu-prior", "20", "5", "--no-files"]
    said = CliRunner().invoke(cli, ["combine", str(path), *stated]).stderr
    assert offered(said) == [[str(path), "--uncertainty", name, *stated] for name in ("int", "ext")]
    assert "21.4 ± 0.25" in said and "21.4 ± 0.9" in said


def test_a_remedy_goes_on_until_the_file_is_read(save):
    command, *_ = offered(sceptical_read(save("study,OR,lower 95%,upper 95%\nA,2,1,4\nB,0.5,0.25,1\nC,?,1,2"))[2])
    assert {"--log", "--interval", "1.96", "--skip-incomplete"} <= set(command)


def test_a_remedy_that_fails_is_not_offered(save):
    status, _, said = sceptical_read(save("lab,x,U\nA,1.0,0.1\nB,1.O,0.1"))
    assert status == 2 and "--coverage-factor" in said and not offered(said)


def test_each_table_of_a_file_is_offered(save):
    table = "| x | u |\n|---|---|\n| {} | 0.1 |\n\n"
    said = sceptical_read(save(table.format(1.5) + table.format(2.5), "two.md"))[2]
    assert [float(loaded(command).rows[0].value) for command in offered(said)] == [1.5, 2.5]


def test_a_frame_is_offered_keywords():
    with pytest.raises(UserError, match="With coverage_factor='2'"):
        read(pd.DataFrame({"x": [1.0, 1.1], "Uc": [0.1, 0.2]}))


@pytest.mark.parametrize(
    ("title", "called"), [("OR", "ratio"), ("age (Ma)", "geometric mean"), ("x", "geometric mean")]
)
def test_only_a_ratio_is_called_one(read_text, title, called):
    assert noun(read_text(f"{title},u\n2,0.1\n3,0.1", log=True, uncertainty_as="absolute")) == called
