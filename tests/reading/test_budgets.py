"""Budgets, held to covariances that are written out by hand."""

import numpy as np
import pandas as pd
import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.jobs.loading import load
from sceptical_cli.output.provenance import heading
from sceptical_cli.question.problem import Problem
from sceptical_cli.reading import ReadOptions, read, read_groups, with_matrix

STAT, JES, PDF = np.array([0.4, 0.6, 0.5]), np.array([0.9, 1.2, 0.7]), np.array([0.5, 0.3, 0.6])
TABLE = "label,value,stat,JES,PDF\nA,41.2,0.4,0.9,0.5\nB,40.6,0.6,1.2,0.3\nC,42.1,0.5,0.7,0.6\n"
ACROSS = "source,A,B,C\nmass,41.2,40.6,42.1\nstat,0.4,0.6,0.5\nJES,0.9,1.2,0.7\nPDF,0.5,0.3,0.6\n"
PAIRS = "JES,A,B,1\nJES,C,A,1\nJES,B,C,1\nPDF,A,B,0.5\nPDF,B,A,0.5\nPDF,A,C,0.5\nPDF,C,B,0.5\n"
SHARED = {"budget": True, "shared": ["JES", "PDF=0.5"]}


def part(shifts, rho):
    return np.outer(shifts, shifts) * (rho + (1 - rho) * np.eye(len(shifts)))


RIGHT = part(STAT, 0) + part(JES, 1) + part(PDF, 0.5)


def covariance(data):
    data = data.as_stated or data
    s = np.array([float(row.plus) for row in data.included])
    total = np.eye(len(s)) if data.correlation is None else data.correlation
    assert sum(source.part for source in data.budget) == pytest.approx(total)
    return total * np.outer(s, s)


def with_column(title, cells, at=5, table=TABLE):
    rows = [line.split(",") for line in table.splitlines()]
    extra = [title, *cells.split(",")]
    return "".join(",".join([*row[:at], cell, *row[at:]]) + "\n" for row, cell in zip(rows, extra, strict=True))


@pytest.fixture
def budget(save):
    def budget(content, pairs=None, **options):
        return load(save(content), correlation=pairs and save(pairs, "pairs.csv"), **options)[0]

    return budget


@pytest.mark.parametrize(
    ("row", "options"),
    [
        ("", SHARED),
        ("", {"budget": True, "shared": {"jes": 1, "5": "50%"}}),
        ("", {"uncertainty": ["stat", "JES", "PDF"], "shared": SHARED["shared"]}),
        ("", {"uncertainty": ["stat", "JES", "PDF"], **SHARED}),
        ("", {"pairs": PAIRS}),
        ("", {"pairs": "# from table 3\nSystematic,Result 1,Result 2,r\n" + PAIRS}),
        ("", {"pairs": "a;b;source;corr (%)\nA;B;PDF;50\nA;C;PDF;50\nB;C;PDF;50\n", "shared": "JES"}),
        ("Corr,0,0,1,0.5", {}),
        ("rho,,,1,0.5", {}),
        ("ρ,-,0%,100%,50 %", {}),
        ("Corr. (%),0,0,100,50", {}),
        ("correlation between labs,NA,0,1,0.5", {}),
        ("rho,,0,,0.5", {"shared": "JES"}),
        ("rho,,0,1,0.5", {"pairs": PAIRS, **SHARED}),
        ("rho,,0,0,0", {"exclude": "rho", **SHARED}),
    ],
)
def test_every_way_to_state_the_correlations(budget, row, options):
    data = budget(TABLE + row, **options)
    assert [source.name for source in data.budget] == ["stat", "JES", "PDF"]
    assert covariance(data) == pytest.approx(RIGHT)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (ACROSS, SHARED),
        (ACROSS, {"pairs": PAIRS}),
        (ACROSS + "#CR,1,1,1\nTotal syst.,1.03,1.24,0.92\nTotal,1.10,1.37,1.05\n", SHARED),
        (ACROSS.replace("JES", "Modelling,,,\nJES"), SHARED),
        (with_column("rho", ",0,1,0.5", table=ACROSS), {"budget": True}),
        (with_column("Comb.", "41.5,0.3,0.8,0.4", table=ACROSS), {"exclude": "Comb.", **SHARED}),
        ("Uncertainty (%),A,B,C\nvalue,50,40,20\nstat,0.8,1.5,2.5\nJES,1.8,3,3.5\nPDF,1,0.75,3\n", SHARED),
        (TABLE.replace(",", "  ") + "rho  -  0  1  0.5", {}),
        (with_column("arXiv", "1503.05427,1606.02179,1810.01772"), SHARED),
        (with_column("CR", r"$-$,\ldots,0"), SHARED),
        (
            TABLE.replace("0.9", "${}^{+1.0}_{-0.8}$").replace(",1.2", ",$_{-1.1}^{+1.3}$"),
            {"symmetrise": True, **SHARED},
        ),
        ("label,value,stat,JES,PDF\nA,1 ± 1.1,0.4,0.9,0.5\nB,2 ± 1.37,0.6,1.2,0.3\nC,3 ± 1.05,0.5,0.7,0.6\n", SHARED),
        (
            "label,value,stat,JES (k=2),PDF variance\nA,1,0.4,1.8,0.25\nB,2,0.6,2.4,0.09\nC,3,0.5,1.4,0.36\n",
            {"budget": True, "shared": ["4", "5=0.5"]},
        ),
    ],
)
def test_budgets_as_papers_print_them(budget, table, options):
    data = budget(table, **options)
    assert [row.label for row in data.included] == ["A", "B", "C"]
    assert covariance(data) == pytest.approx(RIGHT)


def test_hepdata_keeps_the_sign_of_a_shift(save):
    points = (f"{{value: 5, errors: [{{symerror: 1, label: stat}}, {{symerror: {x}, label: JES}}]}}" for x in (2, -2))
    path = save(f"dependent_variables:\n- header: {{name: m}}\n  values: [{', '.join(points)}]\n", "table.yaml")
    assert load(path, shared="JES")[0].correlation[0, 1] == pytest.approx(-0.8)
    assert float(load(path)[0].rows[1].plus) == pytest.approx(5**0.5)


@pytest.mark.parametrize(
    ("table", "options", "details"),
    [
        ("label,value,uncertainty\nA,1,2\nB,2,3\n", {}, ""),
        ("Author,Mass (MeV),Error (MeV)\nA,1,2\nB,2,3\n", {}, " (value: Mass, in MeV)"),
        ("value,error (%)\n1,2\n2,3\n", {}, " (uncertainty: error (%) [percent])"),
        ("A,1,0.2\nB,2,0.3\n", {}, " (value: column 2, uncertainty: column 3, label: column 1)"),
        (TABLE, SHARED, " (uncertainty: stat ⊕ JES ⊕ PDF)"),
    ],
)
def test_the_heading_names_only_columns_that_were_a_choice(budget, table, options, details):
    assert heading(budget(table, **options))[0].endswith(".csv" + details)


def test_frames_and_lists(save):
    table, pairs = pd.read_csv(save(TABLE)), pd.read_csv(save("source,a,b,rho\n" + PAIRS, "pairs.csv"))
    for given in (pairs, pairs.set_index(["source", "a", "b"]), list(pairs.itertuples(index=False))):
        assert covariance(load(table, correlation=given)[0]) == pytest.approx(RIGHT)


def test_labels_that_are_numbers(budget):
    table = "".join(line.partition(",")[2] + "\n" for line in TABLE.splitlines())
    pairs = PAIRS.translate(str.maketrans("ABC", "123"))
    assert covariance(budget(table, pairs)) == pytest.approx(RIGHT)


@pytest.mark.parametrize(
    "title",
    [
        "pile-up",
        "UE",
        "b/c",
        "JES (b)",
        "method",
        "sample size",
        "N_bkg",
        "exp",
        "k",
        "CL",
        "unit",
        "selection",
        "low pt",
        "syst",
        "err 2",
        "reference",
        "sum rule",
    ],
)
def test_a_source_may_have_any_title(budget, title):
    options = {"budget": True, "shared": ["JES"]} if title != "sum rule" else {"budget": True, "shared": ["JES", "5=0"]}
    data = budget(TABLE.replace("PDF", title), **options)
    assert (data.budget[2].name, data.unit) == (title, None)
    assert covariance(data) == pytest.approx(part(STAT, 0) + part(JES, 1) + part(PDF, 0))


@pytest.mark.parametrize(
    ("title", "cells", "at"),
    [
        ("year", "1999,2004,2011", 5),
        ("year", "1999,2004,2011", 1),
        ("dof", "4.5,12,inf", 3),
        ("N", "12,30,8", 5),
        ("group", "1,1,2", 5),
        ("include", "1,1,1", 5),
        ("weight", "0.5,0.2,0.3", 5),
        ("energy (TeV)", "7,8,13", 1),
        ("total", "1.10,1.37,1.05", 5),
        ("total", "1.1,1.4,1.0", 2),
        ("uncertainty", "1.10,1.37,1.05", 2),
        ("syst", "1.03,1.24,0.92", 3),
        ("total syst", "1.03,1.24,0.92", 5),
        ("note", "first,see 3,last", 5),
    ],
)
def test_columns_that_are_no_sources(budget, title, cells, at):
    assert covariance(budget(with_column(title, cells, at), **SHARED)) == pytest.approx(RIGHT)


def test_a_total_beside_a_subtotal(budget):
    data = budget(with_column("total", "1.10,1.37,1.05", 6, with_column("syst", "1.03,1.24,0.92")), **SHARED)
    assert covariance(data) == pytest.approx(RIGHT)
    assert sum("sum in quadrature" in note for note in data.source.notes) == 2


def test_signs_blanks_per_cent_and_coverage(budget):
    table = "label,m (GeV),stat (GeV),JES (%),PDF\nA,50,0.8,3.6,\nB,40,1.2,-6,0\nC,20,1,7,-\n"
    data = budget(table, coverage_factor=2, **SHARED)
    assert covariance(data) == pytest.approx(part(STAT, 0) + part(JES * [1, -1, 1], 1))
    assert data.unit == "GeV"


@pytest.mark.parametrize("leave", [{"exclude": "B"}, {}])
def test_rows_that_are_left_out(budget, leave):
    table = (TABLE if leave else TABLE.replace("B,", "#B,")) + "D,NA,NA,NA,NA\n"
    assert covariance(budget(table, PAIRS + "PDF,A,D,1\n", **leave)) == pytest.approx(RIGHT[::2, ::2])


@pytest.mark.parametrize(
    "table",
    [
        "value,stat,syst\n1,0.4,0.9\n2,0.6,1.2\n3,0.5,0.7\n",
        "value,total,stat,sys,year\n1,1,0.4,0.9,2001\n2,1.3,0.6,1.2,2002\n3,0.9,0.5,0.7,2003\n",
        "A,1 ± 0.4 (stat) ± 0.9 (syst)\nB,2 ± 1.2 (sys) ± 0.6 (stat.)\nC,3.0 ± 0.5 stat ± 0.7 syst\n",
        "value,syst\n1 ± 0.4,0.9\n2 ± 0.6,1.2\n3 ± 0.5,0.7\n",
    ],
)
def test_shared_needs_no_budget(budget, table):
    assert covariance(budget(table, shared="syst")) == pytest.approx(part(STAT, 0) + part(JES, 1))


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("group", "rho within,,,0,1,1\nrho between,,,0,0.5,0"),
        ("Experiment", "between groups,,,0,0.5,0\nwithin group,,,0,1,1"),
        ("Experiment", "rho_EXP,,,0,1,1\nrho_LHC,,,0,0.5,0"),
        ("site", "rho,within,,0,1,1\nrho,between,,0,0.5,0"),
    ],
)
def test_within_and_between_groups(budget, title, rows):
    data = budget(with_column(title, "X,Y,X", 1).replace("label", "name") + rows)
    same = np.array([[1, 0, 1], [0, 1, 0], [1, 0, 1]])
    assert covariance(data) == pytest.approx(part(STAT, 0) + part(JES, 0.5 + same / 2) + part(PDF, same))
    assert [row.label for row in data.rows] == ["A", "B", "C"]


def test_symmetrising(budget):
    table = "label,value,stat,JES up,JES down\nA,1,0.4,1,-0.8\nB,2,+0.7 -0.5,-1.3,1.1\nC,3,0.5,0,1.4\n"
    with pytest.raises(UserError, match=r"stat of B, JES of A.*--symmetrise"):
        budget(table, budget=True, shared="JES")
    data = budget(table, budget=True, shared="JES", symmetrise=True)
    assert covariance(data) == pytest.approx(part(STAT, 0) + part(JES * [1, -1, -1], 1))
    assert any("Symmetrised" in note for note in data.source.notes)
    assert budget(table, budget=True).asymmetric


def test_symmetrising_for_a_matrix():
    values = ["1 +0.3 -0.1", "2 ± 0.4"]
    with pytest.raises(UserError, match="--symmetrise"):
        load(values, correlation=[[1, 0.5], [0.5, 1]])
    data = load(values, covariance=[[0.04, 0.04], [0.04, 0.16]], symmetrise=True)[0]
    assert (data.asymmetric, data.correlation[0, 1]) == (False, 0.5)
    assert "+0.3 -0.1 to ±0.2" in data.source.notes[0]


def test_only_the_total_must_be_positive_definite(budget):
    pairs = "PDF,A,B,1\nPDF,A,C,1\nPDF,B,C,-1\n"
    assert "correlations of PDF are not possible" in budget(TABLE, pairs).source.notes[-1]
    with pytest.raises(UserError, match=r"not positive definite.*correlations of JES"):
        budget(TABLE, pairs.replace("PDF", "JES") + pairs)


def test_each_quantity_has_its_budget(save):
    table = with_column("q", "m,m,m", 0) + "n,A,1,0.3,0.4,0\nn,B,2,0.3,0.4,0\n"
    groups = dict(read_groups(save(table), "q", ReadOptions(**SHARED)))
    assert covariance(groups["m"]) == pytest.approx(RIGHT)
    assert groups["n"].correlation[0, 1] == pytest.approx(0.64)
    with pytest.raises(UserError, match=r"line 7.*--shared"):
        read_groups(save(table + "rho,,,0,1,0.5\n"), "q")


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (TABLE, {"shared": "JES"}, "--budget"),
        (TABLE, {"budget": True, "shared": "JER"}, '"JER" is not a source.*stat, JES, PDF'),
        (TABLE, {"budget": True, "shared": "JES=1.2"}, "JES=1.2: .*between -1 and 1"),
        (TABLE, {"budget": True, "shared": "JES=nan"}, "not a correlation"),
        (TABLE, {"budget": True, "shared": ["JES", "JES=0.5"]}, "rho 0.5 between A and B, but --shared JES gives 1"),
        (TABLE, {"budget": True, "shared": ["stat", "JES", "PDF"], "uncertainty": ["JES"]}, '"stat" is not a source'),
        (TABLE, {"budget": True, "shared": "JES", "uncertainty": ["JES"]}, "no uncertainty of their own"),
        (TABLE, {"budget": True, "covariance": RIGHT}, "read as a budget"),
        (TABLE, {"pairs": "JES,A,D,1\n"}, 'pairs.csv, line 1: the label "D"'),
        (TABLE, {"pairs": "JES,A,B,1\nJER,A,C,1\n"}, 'line 2: "JER" is not a source'),
        (TABLE, {"pairs": "JES,A,B,1\nJES,B,A,0.9\n"}, "line 2: .*line 1 gives 1"),
        (TABLE, {"pairs": "JES,A,B,1\nJES,B,C\n"}, "line 2: .*four cells"),
        (TABLE, {"pairs": "JES,A,B,1\nJES,A,A,0.5\n"}, "line 2: .*with itself"),
        (TABLE, {"pairs": "JES,A,B,-1.5\n"}, "line 1: .*between -1 and 1"),
        (TABLE.replace("C,", "A,"), {"pairs": "JES,A,B,1\n"}, '"A" is repeated'),
        (TABLE + "rho,,0,,0.5", {}, 'line 5, column "JES": the correlation is missing'),
        (TABLE + "rho,0,1,0.5", {}, "line 5.*4 cells"),
        (TABLE + "rho,0,1,0.5,", {}, "line 5.*shifted"),
        (TABLE + "rho,1,0,1,0.5", {}, "line 5.*shifted"),
        (TABLE + "rho,,0,100,50", {}, "write 100%"),
        (TABLE.replace(",4", ",-4") + "Corr,0,0,1.5,1", {}, "between -1 and 1"),
        (TABLE + "rho (%),,0,1,0.5", {}, "says per cent"),
        (TABLE + "rho,,0,yes,0.5", {}, '"yes" is not a correlation'),
        (TABLE + "rho within,,0,1,1", {}, "only some of the pairs"),
        (TABLE + "rho within,,0,1,1\nrho between,,0,1,0", {}, "need groups"),
        (with_column("group", "X,Y,X") + "rho1,,0,1,1,\nrho2,,0,1,0,", {}, "unclear which pairs"),
        (with_column("group", "X,,X") + "rho within,,0,1,1,\nrho between,,0,1,0,", {}, "line 3.*no group"),
        (with_column("total", "2,2,2"), SHARED, "seems to be a total"),
        (with_column("all", "1.10,1.37,1.05"), SHARED, "count twice"),
        (with_column("pull", "0.3,-1.1,0.8"), SHARED, "--shared pull=0"),
        (with_column("k", "2,2,2.1"), SHARED, "coverage factors"),
        (with_column("CR", "0.1,negl.,negl."), SHARED, 'line 3, column "CR"'),
        (with_column("CR (MeV)", "1,2,3").replace("value", "m (GeV)"), SHARED, "its unit, MeV"),
        (with_column("CR down", "0.1,0.2,0.1"), SHARED, "other side"),
        (with_column("CR", "+0.2 -0.1,-0.2 +0.1,0"), SHARED, "line 3.*other way"),
        (with_column("PDF", "0.1,0.2,0.1"), {"budget": True}, '2 sources are called "PDF"'),
        (with_column("syst", "0.1,0.2,0.1", 1), SHARED, "before the values"),
        (with_column("energy", "7,8,8", 1).replace("value", "mass"), SHARED, "Choose with --value"),
        (with_column("CR", "0.2,-0.2/+0.1,0"), SHARED, "line 3.*other way"),
        (with_column("CR", "0.2,$^{-0.2}_{+0.1}$,0"), SHARED, "line 3.*other way"),
        (with_column("method", "0.1,negl.,negl."), SHARED, "line 3.*0 if negligible"),
        (with_column("CR", r"\sim0.1,\sim0.2,\sim0.1"), SHARED, 'line 2, column "CR"'),
        (with_column("sqrt(s)", "7,8,13"), SHARED, "another quantity"),
        (with_column("L (fb-1)", "4.6,20.3,0.1"), SHARED, "another quantity"),
        (with_column("NNLO", "41.0,41.3,41.1"), SHARED, "another quantity"),
        (with_column("scale var", "0.1,0.2,0.1"), SHARED, "may be variances.*plain name"),
        (with_column("CR (90% CL)", "0.1,0.2,0.1"), SHARED, "not be standard.*plain name"),
        (with_column("CR rel", "0.1,0.2,0.1"), SHARED, r"relative.*JES \(%\)"),
        ("# uncertainties in MeV\n" + TABLE.replace("value", "m (GeV)"), SHARED, "line 1.*not the unit"),
        (TABLE.replace("1.2,0.3", "0.3"), SHARED, "line 3.*shifted"),
        (TABLE + "Combined,41.5,0.3,0.8,0.4", SHARED, "(?s)line 5.*--exclude Combined"),
        ("value,JES,PDF\n1 ± 0.4 ± 1.03,0.9,0.5\n2 ± 0.6 ± 1.24,1.2,0.3\n", SHARED, "count twice"),
        (ACROSS, {}, "line 3.*--budget"),
        (ACROSS.replace("mass,41.2,40.6,42.1\n", ""), SHARED, "across the page"),
        (ACROSS.replace("stat", "JER"), {"budget": True}, "across the page"),
        (ACROSS.replace("A,B,C", "2011,2012,2016"), SHARED, "across the page"),
        (ACROSS.replace("A,B,C", "A (%),B (%),C (%)"), SHARED, "across the page"),
        (ACROSS.replace("1.2,0.7", "1.2,O.7"), SHARED, 'column 4, row "JES"'),
        ("A,1 ± 0.4 (stat) ± 0.9 (syst)\nB,2 ± 1.2\n", {"shared": "syst"}, "line 2.*Name each"),
    ],
)
def test_refusals(budget, table, options, words):
    with pytest.raises(UserError, match=words):
        budget(table, **options)


@pytest.mark.parametrize(
    ("doubt", "expected"),
    [
        ("JES", [("JES", None)]),
        (["jes=0.3", "5"], [("JES", 0.3), ("PDF", None)]),
        ({"PDF": 0.2, "statistical": None}, [("PDF", 0.2), ("stat", None)]),
    ],
)
def test_doubt_names_sources_as_shared_does(save, doubt, expected):
    doubted = Problem.build(*load(save(TABLE), doubt=doubt, **SHARED)).doubted
    assert [(source.name, source.eps) for source in doubted] == expected


def test_doubt_needs_no_budget_and_correlates_nothing(save):
    data, settings = load(save("value,stat,sys\n1,0.4,0.9\n2,0.6,1.2\n3,0.5,0.7\n"), doubt="syst")
    assert covariance(data) == pytest.approx(part(STAT, 0) + part(JES, 0))
    [source] = Problem.build(data, settings).doubted
    assert source.part == pytest.approx(np.diag(JES**2 / (STAT**2 + JES**2)))


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (TABLE, {"doubt": "JER"}, '--doubt JER: "JER" is not a source'),
        (TABLE, {"doubt": "JES=30"}, "0.3 for 30%"),
        (TABLE, {"doubt": "JES="}, "0.3 for 30%"),
        (TABLE, {"doubt": ["JES", "4=0.3"]}, "twice"),
        (with_column("CR", "0,0,-"), {"doubt": "CR"}, "0 for every result"),
        (with_column("CR", "0,0.1,0"), {"doubt": "CR", "exclude": "B"}, "0 for every result"),
    ],
)
def test_doubts_that_are_refused(save, table, options, words):
    with pytest.raises(UserError, match=words):
        Problem.build(*load(save(table), **SHARED, **options))


def test_shared_overrides_a_row_of_correlations(read_text):
    data = read_text("lab,x,stat,JES\nA,10,3,4\nB,11,3,4\nrho,,0,1", shared="JES=0.25")
    assert data.correlation[0, 1] == pytest.approx(0.25 * 16 / 25)
    assert any("overrides" in note for note in data.source.notes)


@pytest.mark.parametrize(
    ("content", "options", "marks"),
    [
        ("x,stat,norm (%)\n10,1,2\n12,1,2\n", {"budget": True}, [False, True]),
        ("x,stat,syst (ppm)\n10,1,2\n12,1,2\n", {"shared": "syst"}, [False, True]),
        ("x,stat,a,b\n10,1,2%,2%\n12,1,0,0.3\n", {"budget": True}, [False, True, False]),
        ("x,stat,norm\n10,1,2\n12,1,2\n", {"budget": True, "uncertainty_as": "percent"}, [True, True]),
        ("source,A,B,rho\nvalue,95,80,\nstat,2,3,0\nJES,7%,6%,1\n", {"budget": True}, [False, True]),
        ("x (%),stat (%),norm (%)\n10,1,2\n12,1,2\n", {"budget": True}, [False, False]),
        ("x,stat (%),norm (%)\n10,1,2\n12,1,2\n", {"budget": True, "log": True}, [False, False]),
    ],
)
def test_a_source_in_per_cent_is_marked_relative(read_text, content, options, marks):
    assert [source.relative for source in read_text(content, **options).budget] == marks


def test_a_joint_table_gets_labels_of_its_own(save):
    path = save("lab,q,x,u\nA,m,1.1,0.1\nA,w,2.0,0.1\nA,w,2.3,0.2\nB,m,1.3,0.1\n,m,1.6,0.3\n")
    data = read(path, quantity="q")
    assert [row.label for row in data.rows] == ["A m", "A w", "A w 2", "B", "5"]
    assert with_matrix(data, save("A m,A w,0.5", "rho.csv"), covariance=False).correlation[0, 1] == 0.5
    with pytest.raises(UserError, match='"A" is unknown'):
        with_matrix(data, save("A,B,0.5", "rho.csv"), covariance=False)
