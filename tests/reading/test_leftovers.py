"""What a reading leaves unused is named, in any language; and a clean table gets no warning."""

import re

import numpy as np
import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, read_groups

ROWS = "a,10.1,0.2\nb,10.3,0.2\nc,10.0,0.3\n"
NAMED = {"value": 2, "uncertainty": 3}


def with_column(title, *cells, rows=ROWS):
    lines = [f"{row},{cell}" for row, cell in zip(rows.split(), cells, strict=True)]
    return "\n".join([f"lab,value,error,{title}", *lines])


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        (with_column("systemaattinen", 0.4, 0.1, 0.3), NAMED, "column 4 is not used"),
        (with_column("系統", 0.4, 0.1, 0.3), NAMED | {"lines": "2-4"}, "column 4 is not used"),
        (with_column("normointi (%)", 2, 3, 1), {}, "column 4 is not used"),
        (with_column("syst", 40, 10, 30), NAMED, "column 4 is not used"),
        (with_column("état", "réussi", "réussi", "échoué"), {}, "where 'état!=échoué'"),
        (with_column("tila", "OK", "OK", "hylätty"), {}, "line 4"),
        (with_column("converged", False, False, True), {}, "where 'converged!=False'"),
        (with_column("flag", 0, 0, 2), {}, "line 4"),
        (with_column("T", 20, 20, 30, 30, rows="a,10.1,0.2 b,10.3,0.2 a,20.0,0.3 b,20.2,0.3"), NAMED, "--by T"),
        (with_column("tila", *"hhhx", rows=f"{ROWS}d,14.0,0.3"), {}, "--by tila"),
        ("element,x,u\nFe,10.1,0.2\nFe,10.2,0.2\nFe,10.0,0.3\nCu,15.1,0.2\nZn,35.1,0.2", {}, "--by element"),
        (with_column("kind", "detection", "detection", "UL"), {}, "line 4"),
        (f"lab,x,u\n{ROWS}d,-999,0.1", {}, "where 'x!=-999'"),
        (f"lab,x,u\n{ROWS}lab,x,u\nd,10.2,0.1", {}, "line 5"),
        ("10.1 0.2\n10.3 0.2\n10.2 0.1\n\n20.0 0.3\n20.3 0.3", {}, "--lines 1-3"),
        (f"lab,x,u\n{ROWS}Alle Angaben mit 2σ", {"lines": "2-4"}, "--coverage-factor 2"),
        (f"lab,x,u\n{ROWS}\nLes incertitudes sont en %", NAMED | {"lines": "2-4"}, "--uncertainty-as percent"),
        ("lab,x,stat,syst\na,10,1,2\nb,11,1,2\n相関,,0,1", {"lines": "2-3"}, "line 4.*correlations"),
        ("lab,x,u\nZ,5.62,0.09\nN A,5.11,0.14\nN B,5.25,0.10\nN C,5.28,0.18\nN yht,5.19,0.08", {}, "'N yht'"),
        ("lab,x,u,a,b\na,10.1,0.1,5,6\nb,25.3,0.2\nc,47.2,0.2,7", {"value": "x", "uncertainty": "u"}, "chi²"),
        ("lab,x,error (%)\na,10.1,2\nb,10.3,3", {"uncertainty_as": "absolute"}, "overrides"),
        ("lab,x,Uc,k\na,10.1,0.2,2\nb,10.3,0.3,2", {}, "combined standard"),
    ],
)
def test_it_is_named_in_a_warning(read_text, content, options, said):
    assert re.search(said, "\n".join(read_text(content, **options).source.warnings))


@pytest.mark.parametrize("options", [{}, NAMED, NAMED | {"lines": "2-4"}])
@pytest.mark.parametrize(
    "column",
    [
        ("year", 1999, 2004, 2011),
        ("lämpötila", 21.5, 22.0, 20.5),
        ("runs", 3, 2, 5),
        ("paino", 25, 25, 11.1),
        ("jäännös", -0.1, 0.1, -0.2),
        ("kaksi", 0.4, 0.4, 0.6),
        ("method", "icp", "naa", "icp"),
        ("blinded", "yes", "no", "yes"),
        ("units", 12, 30, 8),
        ("unit", "Lower Tuff", "Upper Tuff", "Lower Tuff"),
    ],
)
def test_a_column_that_does_not_matter_gets_no_warning(read_text, column, options):
    if "lines" in options and column[0].startswith("unit"):
        options = NAMED  # under --lines its title is not heeded, which is said
    data = read_text(with_column(*column), **options)
    assert len(data.included) == 3 and not data.source.warnings and data.unit is None


def test_the_parts_of_a_total_are_no_further_uncertainty(read_text):
    content = "lab,x,a,b,yhteensä\nA,10.1,0.3,0.4,0.5\nB,10.3,0.6,0.8,1.0"
    assert not read_text(content, value=2, uncertainty=5).source.warnings
    assert "column 4 is not used" in read_text(content, value=2, uncertainty=3).source.warnings[0]


def test_many_columns_of_random_groups_seldom_explain_a_wide_scatter(read_text):
    rng, alarms = np.random.default_rng(1), 0
    for _ in range(100):
        groups = rng.choice(list("pqr"), (12, 10))
        rows = [f"{100 + 3 * rng.normal():.3f},1.0,{','.join(cells)}" for cells in groups]
        data = read_text("\n".join(["value,error," + ",".join(f"c{k}" for k in range(10)), *rows]))
        alarms += any("explain the scatter" in text for text in data.source.warnings)
    assert alarms <= 2


def test_groups_within_groups_are_found(save):
    rows = [f"{gas},{level},{x + 0.1 * k},0.1" for gas, level, x in [("A", 1, 5), ("A", 2, 9)] for k in range(3)]
    [(_, data)] = read_groups(save("\n".join(["gas,level,value,error", *rows])), "gas", ReadOptions())
    assert "--by gas --by level" in data.source.warnings[0]


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("id,segno,x,x_err\na,=,10.1,0.2\nb,<,14.0,0.3", "x"),
        ("id,l_M,M,e_M,l_R,R,e_R\na,,10.1,0.2,>,1.1,0.1\nb,<,14.0,0.2,,1.2,0.1", "M"),
        ("id,m,merr1,merr2,mlim,r,rerr1,rerr2,rlim\na,10.1,.2,-.2,0,1,.1,-.1,1\nb,14,.2,-.2,-1,1,.1,-.1,0", "m"),
        ("id,flux,error,is_upper_limit\na,10.1,0.2,False\nb,14.0,0.3,True", "flux"),
    ],
)
def test_a_row_that_is_marked_as_a_limit_is_refused(read_text, content, value):
    with pytest.raises(UserError, match=r"line 3.*is a limit"):
        read_text(content, value=value)
    assert [float(row.value) for row in read_text(content, value=value, exclude="b").included] == [10.1]


@pytest.mark.parametrize(
    ("content", "options", "first", "unit"),
    [
        (",,Uncertainty (%),\nlab,value,stat,syst\na,10.0,3,4", {}, (10, 0.5), None),
        (",Mass,,Width,\nlab,value,error,value,error\na,10.0,0.2,1.1,0.1", {"value": "Width value"}, (1.1, 0.1), None),
        ("Lab\tGemessener\tErweiterte\n\tWert\tUnsicherheit (k=2)\na\t10.0\t0.2", {}, (10, 0.1), None),
        ("      Half-life   Uncer-\nName     (d)      tainty\nAsh    12.31       0.08", {}, (12.31, 0.08), "d"),
        ("Probe     Alter      Fehler\n          (Ma)        2σ\na1        12.31       0.08", {}, (12.31, 0.04), "Ma"),
        ("study,exp(coef),se(coef)\na,1.50,0.20", {"log": False}, (1.5, 0.3), None),
        ("lab,x,Uc,k,U\na,21.4,0.5,2,1.0", {}, (21.4, 0.5), None),
        ("study,dose,units,effect,se\na,5,mg,10.1,0.2\nb,2,mL,10.3,0.3", {}, (10.1, 0.2), None),
        ("#: name: T\nM,stat +,stat -,JES total +,JES total -\n10,0.4,-0.4,0.3,-0.3", {}, (10, 0.5), None),
    ],
)  # fmt: skip
def test_the_first_row_is_read_as_it_is_meant(read_text, content, options, first, unit):
    data = read_text(content, **options)
    assert (float(data.rows[0].value), float(data.rows[0].plus), data.unit) == (*first, unit)


@pytest.mark.parametrize("mark", ["?", "n/a", "N.A.", "NaN", "#N/A"])
@pytest.mark.parametrize("rows", ["lab,x,u\nP,5.2,{0}", "lab,x,u\nP,{0},0.1", "lab,x,stat,syst\nP,5.2,0.1,{0}"])
def test_every_mark_of_a_missing_number_is_skipped_alike(read_text, rows, mark):
    rest = "\nA,12.3,0.1,0.1\nB,12.4,0.1,0.1" if "syst" in rows else "\nA,12.3,0.1\nB,12.4,0.1"
    assert [row.label for row in read_text(rows.format(mark) + rest, skip_incomplete=True).included] == ["A", "B"]


@pytest.mark.parametrize("units", [("mg", "g", "g"), ("1e-13 s", "1e-12 s", "1e-13 s"), ("E-3", "E-4", "E-3")])
def test_units_that_differ_are_still_refused(read_text, units):
    with pytest.raises(UserError, match="--by unit"):
        read_text(with_column("unit", *units))
