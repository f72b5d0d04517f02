"""Tables that would give a wrong number without a word, and ordinary ones that look like them."""

import shlex

import pytest
from support import INPUTS

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, read, read_groups

RESULTS = ["Heron,0.612,0.018", "Ibis,0.574,0.025", "Jay,0.590,0.020"]  # their weighted mean is 0.5960 ± 0.0118


def with_row(row, place):
    return "\n".join(["survey,value,error", *RESULTS[:place], row, *RESULTS[place:]])


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize(
    "row",
    [
        "weighted avg,0.6,0.1",
        "Smith 2020,0.596,0.012",
        ",0.59598,0.01180",
        "Pooled (RE),0.595,0.014",
        "All,0.592,0.011",
    ],
)
def test_a_row_that_sums_up_the_others(read_text, row, place):
    with pytest.raises(UserError, match=f"line {place + 2}: .*--exclude") as refusal:
        read_text(with_row(row, place))
    label = shlex.split(str(refusal.value).splitlines()[1])[-1]
    assert len(read_text(with_row(row, place), exclude=label).included) == 3


@pytest.mark.parametrize("row", ["Kite,0.604,0.012", "Kite,0.596,0.009", "LEP combined,0.640,0.010", "Kite,0.60,0.01"])
def test_a_precise_result_is_no_summary(read_text, row):
    assert len(read_text(with_row(row, 3)).included) == 4


def test_a_result_that_repeats_the_mean_can_be_kept(read_text):
    data = read_text(with_row("Kite,0.596,0.012", 3), include="all")
    assert len(data.included) == 4 and "sum up" in data.source.warnings[0]


def test_groups_by_several_keys(save):
    groups = dict(read_groups(INPUTS / "faults/two_keys.csv", ("gas", "level")))
    assert list(groups) == ["argon, low", "neon, low", "argon, high"]
    assert [str(row.value) for row in groups["argon, high"].rows] == ["50.1", "50.9"]
    assert len(read_groups(save('a,b,x,u\n"p, q",r,1,1\np,"q, r",2,1'), ("a", "b"))) == 2
    with pytest.raises(UserError, match='line 3, column "b": the row names no group'):
        read_groups(save("a,b,x,u\np,q,1,1\np,,2,1"), ("a", "b"))


@pytest.mark.parametrize(
    "header", ["Nd,143Nd/144Nd,Nd_err", "Pb (ppm),206Pb/204Pb,Pb error", "Sr,ratio,SrError", "C,d13C,C_sd"]
)
def test_name_and_place_disagree(read_text, header):
    with pytest.raises(UserError, match=r"by its place|any of these"):
        read_text(f"{header}\n311,0.70612,0.00004\n148,0.70618,0.00003")


def test_an_uncertainty_may_stand_apart_from_its_value(read_text):
    assert float(read_text("age,depth,age_err\n311,1.5,12\n298,2.5,15").rows[0].value) == 311


def test_guessed_columns_with_an_absurd_chi2_are_named(read_text):
    content = "value,T,error\n311.00,0.71,0.04\n148.00,0.72,0.03"
    assert "value: value, uncertainty: error" in read_text(content).source.warnings[0]
    assert not read_text(content, value="value", uncertainty="error").source.warnings


@pytest.mark.parametrize("comment", ["#: my notes", "#:", "#: name: mine"])
def test_a_comment_does_not_switch_off_the_guard_on_sums(read_text, comment):
    with pytest.raises(UserError, match="may already include"):
        read_text(f"{comment}\nvalue,stat,syst,syst_jes\n10.0,0.1,0.5,0.4")


@pytest.mark.parametrize(
    "content",
    [
        "sigma8,error\n0.75,0.02", "sigma_8,sigma_8_err\n0.75,0.02", "survey,S_8,err_plus,err_minus\nA,0.75,0.02,0.02",
        "σ8,σ\n0.75,0.02", "survey,year,S8,sigma\nA,2020,0.75,0.02", "S8,dS8\n0.75,0.02", "sigma (pb),error\n0.75,0.02",
        "error,S8\n0.02,0.75", "S8,S8_err\n0.75,0.02", "survey,$\\sigma_8$,stat\nA,0.75,0.02",
        "pl_rad,pl_raderr1,pl_raderr2\n0.75,0.02,-0.02", "x,x_err2,x_err1\n0.75,-0.02,0.02",
        "x,err1,err2\n0.75,0.02,-0.02",
    ],
)  # fmt: skip
def test_titles_of_the_field(read_text, content):
    [row] = read_text(content).rows
    assert tuple(map(float, (row.value, row.plus, row.minus))) == (0.75, 0.02, 0.02)


def test_numbered_sides_go_by_their_signs(read_text):
    [row] = read_text("T,T_err1,T_err2,g,g_err1,g_err2\n6012,80,-60,4.1,0.1,-0.2", value="T").rows
    assert (row.plus, row.minus) == (80, 60)
    with pytest.raises(UserError):
        read_text("T,T_err1,T_err2\n6012,80,60")


@pytest.mark.parametrize(
    "content",
    [
        "x,u,unit\n1,0.1,MeV\n2,0.1,",
        "x\n1.0 ± 0.1 MeV\n2.0 ± 0.1",
        "m (MeV),u (MeV)\nMeV,MeV\n1,0.1",
        "lab,m [MeV],u\n,[MeV],[MeV]\nA,1,0.1",
        "dependent_variables:\n- header: {name: m, units: MeV}\n"
        "  values:\n  - {value: 1, errors: [{symerror: 1, label: ~}]}",
    ],
)
def test_a_unit_is_taken_once(read_text, content):
    assert read_text(content).unit == "MeV"


def test_null_is_no_unit():
    assert read(INPUTS / "faults/null_unit.yaml").unit is None


def test_ecsv_keys_come_in_any_order(read_text):
    meta = "# meta: !!omap\n# - d: !astropy.units.Quantity\n#     unit: &u km\n#     value: !!float 1.0\n"
    columns = "# datatype:\n# - {name: value, unit: *u}\n# - {name: error, unit: null}\n"
    assert read_text(f"# %ECSV 1.0\n# ---\n{meta}# delimiter: ','\n{columns}value,error\n1.0,0.1").unit == "km"


JOINT = "lab,what,value,u,unit\nA,m,100.0,0.1,MeV\nA,tau,2.0,0.1,ps\nB,m,100.2,0.2,MeV\nB,tau,2.1,0.2,ps\n"


def test_several_quantities_in_one_set(save):
    data = read(save(JOINT), quantity="what")
    assert [(row.label, row.group, row.unit) for row in data.rows[1:3]] == [("A tau", "tau", "ps"), ("B m", "m", "MeV")]
    assert data.rows[1].place.endswith('line 3, column "what"') and data.unit is None and not data.source.warnings
    for row, words in (
        ("C,m,0.1,0.1,GeV", "line 6: the unit"),
        ("C,,1,1,ps", "no quantity"),
        ("Mean,m,1,1,MeV", "sum up"),
    ):
        with pytest.raises(UserError, match=words):
            read(save(JOINT + row), quantity="what")
    assert len(read(save(JOINT + "C,x,1,1,s"), ReadOptions(exclude="C"), quantity="what").rows) == 5


def test_numbered_errors_without_signs(read_text):
    content = "teff,teff_err1,teff_err2\n6012,80,{}\n5950,120,120"
    assert [row.plus for row in read_text(content.format(80)).rows] == [80, 120]
    with pytest.raises(UserError, match="--plus and --minus"):
        read_text(content.format(60))
    row = read_text(content.format(60), plus="teff_err1", minus="teff_err2").rows[0]
    assert (row.plus, row.minus) == (80, 60)
    assert read_text(content.format(60), uncertainty=["teff_err1", "teff_err2"]).rows[0].plus == 100


def test_per_cent_in_the_first_row_only(read_text):
    with pytest.raises(UserError, match="--uncertainty-as percent"):
        read_text("x,u\n2.0,5%\n2.5,4")
    for content, form in (("x,u\n2.0,5%\n2.5,4", "percent"), ("x,u\n2.0,5%\n2.5,0.1", None)):
        assert [float(row.plus) for row in read_text(content, uncertainty_as=form).rows] == [0.1, 0.1]


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        ("lab,x,u,unit\n#Z,1.0,0.1,\nA,1.2,0.1,Bq\nB,1.3,0.2,", "Bq"),
        ("lab,x,u\n,(grains),(grains)\nA,1.2,0.1\nB,1.3,0.2", "grains"),
        (
            "\\begin{tabular}{lcc}\nlab & m (GeV) & err\\\\\n& (GeV) & (GeV)\\\\\nA & 1.2 & 0.1\\\\\n\\end{tabular}",
            "GeV",
        ),
    ],
)
def test_a_unit_given_once_or_twice(read_text, content, unit):
    assert read_text(content).unit == unit


def test_numbered_components_and_digits_in_a_name_mean_nothing_more(read_text):
    assert read_text("x,syst_err1,syst_err2\n10,3,4").rows[0].plus == 5
    assert read_text("H0,H0_lo,H0_hi\n70,68,72", value="H0", interval=(2, 3)).rows[0].plus == 2


@pytest.mark.parametrize("second", ["A,1.25 est,0.1 stat", ",,(doubled)"])
def test_a_line_that_is_not_understood_does_not_join_the_header(read_text, second):
    with pytest.raises(UserError, match="line 2"):
        read_text(f"lab,x,u\n{second}\nB,1.3,0.2\nC,1.2,0.2", skip_incomplete=True)
