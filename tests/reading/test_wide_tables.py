"""Tables of several quantities: the value gets its own uncertainty and unit, or the table is refused."""

import re
import shlex
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sceptical_cli.errors import UserError
from sceptical_cli.reading import read_groups

# In a case, each column is "title=kind". The right reading is always V ± S.
CELLS = {
    "V": ("41.2", "40.6", "42.1"),
    "S": ("0.5", "1.0", "1.5"),
    "2S": ("1.0", "2.0", "3.0"),
    "S1": ("0.3", "0.6", "0.9"),  # S1 ⊕ S2 = S
    "S2": ("0.4", "0.8", "1.2"),
    "LO": ("40.7", "39.6", "40.6"),
    "HI": ("41.7", "41.6", "43.6"),
    "x": ("12.3", "12.9", "11.8"),
    "e": ("1.1", "1.7", "1.2"),
    "big": ("7000.5", "8000.5", "13000.5"),
    "int": ("6", "9", "7"),
    "year": ("1999", "2004", "2011"),
    "text": ("Alder", "Birch", "Cedar"),
    "ka": ("ka",) * 3,
    "cm": ("cm",) * 3,
    "2": ("2",) * 3,
    "3": ("3",) * 3,
}
RIGHT = [(Decimal(d), Decimal(s), Decimal(s)) for d, s in zip(CELLS["V"], CELLS["S"], strict=True)]


def table(case, delimiter=","):
    titles, kinds = zip(*(column.rsplit("=", 1) for column in case.split("|")), strict=True)
    rows = [titles, *zip(*(CELLS[kind] for kind in kinds), strict=True)]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def value_of(case):
    return next(column[:-2] for column in case.split("|") if column.endswith("=V"))


def numbers(found):
    return [(row.value, row.plus, row.minus) for row in found.included]


PAIRED = [
    "total.effect=x|total.se=e|young.effect=V|young.se=S",
    "total.effect=V|total.se=S|young.effect=x|young.se=e",
    "total.effect=x|young.effect=V|total.se=e|young.se=S",
    "effect=V|se=S|young.effect=x|young.se=e",
    "effect=x|se=e|young.effect=V|young.se=S",
    "beta_exposure=x|beta_outcome=V|se_exposure=e|se_outcome=S",
    "low.effect=x|low.se=e|high.effect=V|high.se=S",
    "up.mean=x|up.sd=e|down.mean=V|down.sd=S",
    "2019=x|se=e|2020=V|se=S",
    "Pb206/U238_mean=x|Pb206/U238_2SE(int)=e|Pb207/U235_mean=V|Pb207/U235_2SE(int)=2S",
    "mean1=V|mean2=x|se1=S|se2=e",
    "m1=x|se1=e|m2=V|se2=S",
    "estA=x|estB=V|seA=e|seB=S",
    "Temperature=V|Pressure=x|Temp_err=S|Press_err=e",
    "mass_value=V|width_value=x|width_error=e|mass_error=S",
    "T=x|t=V|dT=e|dt=S",
    "a=x|b=V|a_err=e|b_err=S",
    "Ta=V|2σ=2S|Tb=x|2σ=e",
    "Ta=x|2σ=e|Tb=V|2σ.1=2S",
    "Ta=x|se...2=e|Tb=V|se...4=S",
    "Ta=x|1σ=e|Tb=V|2σ=2S",
    "Ta=x|±=e|Tb=V|±=S|Tc=x|±=e",
    "se=e|Ta=x|se=S|Tb=V",
    "Ta=x|error=e|Tb=V|stat=S1|syst=S2",
    "Ta=V|stat=S1|syst=S2|Tb=x|stat=e|syst=e",
    "Ta=V|stat=S|Tb=x|stat=e",
    "Ta=x|Tb=V|Ta_stat=e|Tb_stat=S1|Ta_syst=e|Tb_syst=S2",
    "Ta=x|plus=e|minus=e|Tb=V|plus=S|minus=S",
    "Ta=x|U=e|k=3|Tb=V|U=2S|k=2",
    "mass=V|error=S|T=x|T_err=e",
    "mass=V|mass_err=S|T=x|error=e",
    "mass=V|year=year|error=S",
    "quality=int|weeks=x|smd=V|se=S|z=x",
    "Grain=text|U (ppm)=big|Th/U=e|206Pb/238U=V|2σ=2S|207Pb/235U=x|2σ=e|rho=S1",
    "Age=V|2σ=2S|U (ppm)=big|2σ=e",
    "Age=V|2σ=2S|U/Th=x|2σ=e",
    "87Rb/86Sr=x|2SE=e|87Sr/86Sr=V|2SE=2S",
    "87Sr/86Sr=V|±2σ=2S",
    "40Ar*/39Ar=V|± 1σ=S|36Ar/39Ar=x|± 1σ=e",
    "²⁰⁶Pb/²³⁸U=V|2σ=2S|²⁰⁷Pb/²³⁵U=x|2σ=e",
    "206Pb/238U=V|207Pb/235U=x|206Pb/238U 2σ=2S|207Pb/235U 2σ=e",
    "206Pb/238U=x|207Pb/235U=V|2σ 206Pb/238U=e|2σ 207Pb/235U=2S",
    "206/238=V|1s=S|207/235=x|1s=e",
    "6/8=x|7/5=V|2s[6/8]=e|2s[7/5]=2S",
    "6/8=V|s(6/8)=S|7/5=x|s(7/5)=e",
    "Pb207U235=x|sePb207U235=e|Pb206U238=V|sePb206U238=S|rXY=S1",
    "U238Pb206=V|errU238Pb206=S|Pb207Pb206=x|errPb207Pb206=e",
    "Pb206/U238=V|Pb206/U238_err=S|Pb207/U235=x|Pb207/U235_err=e",
    "U=V|errU=S|Th=x|errTh=e",
    "X=x|Y=V|s[X]=e|s[Y]=S",
    "t=V|s[t]=S",
    "t (Ma)=V|s[t]=S",
    "length (m)=V|s[x]=S",
    "J=V|err[J]=S",
    "d [m]=V|s [m]=S|m=x",
    "a/b=V|c/d=x|a/b err=S|c/d err=e",
    "lnOR=V|lnRR=x|selnOR=S|selnRR=e",
    "logHR=V|selogHR=S",
    "depth=x|age=V|depthSds=e|ageSds=S",
    "rate=V|flux=x|ratesd=S|fluxsd=e",
    "e_min=x|e_max=x|rate=V|rate_err=S",
    "rate=V|error=S|e_min=x|e_max=x",
    "e_ref=x|rate=V|error=S",
    "rate=V|rate_err=S|e_ref=x",
    "var=text|corr=V|se=S",
    "corr=V|se=S|var=text",
    "value=V|T=x|error=S",
    "value=V|total uncertainty=S|total mass=x",
    "value=V|fit error=S|fit quality=x",
    "value=V|stat=S|year=year|run=int|note=text",
    "value=V|stat=S|T=x|T_err=e",
    "mass (g)=V|stat (g)=S|T (K)=x",
    "value=V|stat=S1|syst=S2|energy=big",
    "energy=big|value=V|stat=S",
]


@pytest.mark.parametrize("case", PAIRED)
def test_the_value_gets_its_own_uncertainty(read_text, case):
    for content in (table(case), table("name=text|" + case, "\t"), table(case, ";").replace(".5", ".50")):
        assert numbers(read_text(content, value=value_of(case))) == RIGHT


@pytest.mark.parametrize("case", PAIRED)
def test_without_options_it_is_right_or_refused_and_a_hint_is_right(read_text, case):
    try:
        found = read_text(table(case))
    except UserError as refusal:
        hint = re.search(r"give --value (.+)", str(refusal))
        assert "--value" in str(refusal) and "(41.2)" in str(refusal)  # the right column is among those it offers
        found = read_text(table(case), value=shlex.split(hint[1])[0] if hint else value_of(case))
    assert numbers(found) == RIGHT


@settings(max_examples=60, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.permutations(["young", "total", "Age", "flux", "RV", "dose", "H0"]),
    st.sampled_from(
        [("{}", "{}_err"), ("{}", "e_{}"), ("{}", "s[{}]"), ("{}", "u({})"), ("{}.mean", "{}.se"), ("est_{}", "se_{}")]
    ),
    st.permutations(range(4)),
)
def test_names_pair_in_any_order(read_text, names, forms, order):
    titles = [form.format(name) for name in names[:2] for form in forms]
    columns = [f"{title}={kind}" for title, kind in zip(titles, ("V", "S", "x", "e"), strict=True)]
    content = table("|".join(columns[i] for i in order))
    if order.index(3) == order.index(0) + 1 and order.index(1) == order.index(2) + 1:
        with pytest.raises(UserError, match=r"by its place.*by its name"):
            read_text(content, value=titles[0])
    else:
        assert numbers(read_text(content, value=titles[0])) == RIGHT


@pytest.mark.parametrize(
    "case",
    [
        "young.effect=V|total.effect=x|total.se=e|spread=S",
        "total.effect=x|young.effect=V|total.se=e|spread=S",
        "spread=S|weeks=V|smd=x|se=e",
        "smd=x|se=e|mean_age=V|spread=S",
        "depth_mid=x|age=V|depth_err=e|spread=S",
        "age=V|2σ=e|depth=x|age_err=S",
        "age=V|error=e|depth=x|depth_err=e|age_err=S",
        "old.effect=x|old.se=e|young.effect=V|total.se=e|spread=S",
        "T=x|T_err=e|age=V|depth_err=e|spread=S",
        "value=V|stat=S1|iJES=S2|stdJES=e",
        "value=V|JSF=S1|uJES=e|Stats=S2",
        "a=V|b_err=e|b=x|a_err=S",
        "estimate=V|range=S|batch=int",
        "rate=V|e_min=x|e_max=x|spread=S",
        "Result=V|Stats=S1|Method=S2",
        "Result=V|StatA=S1|Source=S2",
        "Result=V|Optics=S1|year=year|Stats=S2",
        "Result=V|statistical error=S1|note=text|Drift=S2",
        "mass=V|mass_stat=S1|JES=S2",
        "mass (GeV)=V|stat (GeV)=S1|JES (GeV)=S2",
        "Result=V|uA=S1|Balance=S2",
        "Result=V|stat=S1|syst_T=S2|T=x",
        "Result=V|stat=S|temperature=big",
    ],
)
def test_a_doubtful_uncertainty_is_refused_with_no_guess(read_text, case):
    with pytest.raises(UserError, match=r"line \d.*--uncertainty") as refusal:
        read_text(table(case), value=value_of(case))
    right = [column.rsplit("=")[0] for column in case.split("|") if re.search("=S.?$", column)]
    prose = str(refusal.value).partition("\n")[0]
    assert not any(re.search(rf'--uncertainty "?{re.escape(c.split("=")[0])}', prose) for c in case.split("|"))
    assert numbers(read_text(table(case), value=value_of(case), uncertainty=right)) == RIGHT


@pytest.mark.parametrize(
    "case", ["value=V|stat=S1|syst=S2|note=text|Drift=e", "value=V|stat=S1|pdf=S2|error=e", "value=V|u=S|T=x|syst=e"]
)
def test_no_component_is_dropped(read_text, case):
    with pytest.raises(UserError, match="--uncertainty"):
        read_text(table(case), value="value")


@pytest.mark.parametrize(
    ("case", "unit"),
    [
        ("Age=V|Age_sigma=S|Depth=x|Depth_sigma=e|Age_Unit=ka|Depth_Unit=cm", "ka"),
        ("Depth=x|sd=e|unit=cm|Age=V|sd=S|unit=ka", "ka"),
        ("Age=V|unit=ka|sd=S|Depth=x|unit=cm|sd=e", "ka"),
        ("unit_depth=cm|unit_age=ka|age=V|se=S|depth=x", "ka"),
        ("Age=V|sd=S|Depth=x|DepthUnits=cm", None),
        ("Depth=x|sd=e|unit=cm|Age=V|sd=S", None),
        ("Depth=x|unit=cm|Age=V|sd=S", None),
        ("value=V|u=S|T=x|unit=ka", "ka"),
        ("unit=ka|T=x|value=V|u=S", "ka"),
        ("a/b=V|s[a/b]=S", None),
        ("t=V|s[t]=S", None),
    ],
)
def test_units_pair_in_the_same_way(read_text, case, unit):
    found = read_text(table(case), value=value_of(case))
    assert (found.unit, numbers(found)) == (unit, RIGHT)


def test_an_error_in_another_unit_is_still_refused(read_text):
    with pytest.raises(UserError, match="two units"):
        read_text(table("Age=V|Age_unit=ka|error=S|error_unit=cm"))


def test_hints(read_text):
    with pytest.raises(UserError, match="Choose with --value"):
        read_text(table("age=V|2σ=2S|mean depth=x|2σ=e"))
    with pytest.raises(UserError, match=r"give --value smd\n"):
        read_text(table("quality=int|weeks=x|smd=V|se=S"))
    with pytest.raises(UserError, match=r"Ta \(41.2\), Tb \(12.3\)\. Choose with --value\.\n"):
        read_text(table("Ta=V|2σ=2S|Tb=x|2σ=e"))
    with pytest.raises(UserError, match=r"1 \(12.3\), 2 \(41.2\), 3 \(0.5\)\."):
        read_text("12.3 41.2 0.5\n12.9 40.6 1.0\n")
    with pytest.raises(UserError, match=r"RV\)\. Choose with --uncertainty among"):
        read_text(table("RV=V|e_RV=S|Vmag=x"), value="Vmag")
    with pytest.raises(UserError, match=r"values: .Data taken in March. \(41.2\), .*\(12.3\)\. Choose"):
        read_text(table("Data taken in March=V|by our team=S|at night=x"))
    bounds = table("var=text|corr=V|hl=HI|ll=LO|batch=int")
    with pytest.raises(UserError, match=r"give --value corr\n"):
        read_text(bounds)
    with pytest.raises(UserError, match="--interval ll hl"):
        read_text(bounds, value="corr")
    assert numbers(read_text(bounds, value="corr", interval=["ll", "hl"])) == RIGHT


@pytest.mark.parametrize(
    "prose", ["# values with errors", "Speeds of stars", "Results from Berlin", "# the covariance matrix"]
)
def test_prose_names_no_columns(read_text, prose):
    content = prose + "\n41.2 0.5 0.9\n40.6 1.0 1.2\n42.1 1.5 0.7\n"
    with pytest.raises(UserError, match="no header") as refusal:
        read_text(content)
    assert prose.split()[-1] not in str(refusal.value).partition("\n")[0]
    assert numbers(read_text(content, value=1, uncertainty=2)) == RIGHT


def test_a_header_is_never_lost_with_its_two_sigma(read_text):
    body = "41.2,1.0,7\n40.6,2.0,8\n42.1,3.0,9\n"
    with pytest.raises(UserError, match="start each title with a letter") as refusal:
        read_text("1+2,2*,3+4\n" + body, value=1, uncertainty=2)
    assert "#" not in str(refusal.value)
    assert numbers(read_text("a 1+2,error (2σ),b 3+4\n" + body, value=1, uncertainty=2)) == RIGHT
    assert numbers(read_text("#6/8,2s[6/8],n,,\n" + body)) == RIGHT
    for header in ("#6/8,2s[6/8]", "6/8,2s", "#6/8,2s,n,note"):
        with pytest.raises(UserError, match="--coverage-factor"):
            read_text(f"{header}\n{body}", value=1, uncertainty=2)
        assert numbers(read_text(f"{header}\n{body}", value=1, uncertainty=2, coverage_factor=2)) == RIGHT


@pytest.mark.parametrize(
    ("case", "names", "delimiter"),
    [
        ("who=text|mean=V|SE=S", "123", ","),
        ("who=text|mean=V|SE=S", "479", " "),
        ("mean=V|SE=S", "123", "\t"),
        ("mass=V|error=S", "ABC", " "),
        ("beta=V|se=S|n=int", "ABC", ","),
        ("year=year|estimate=V|se=S", "123", ";"),
    ],
)
def test_row_names_of_r(read_text, case, names, delimiter):
    header, *rows = table(case, delimiter).splitlines()
    found = read_text(
        "\n".join([header, *(f'"{name}"{delimiter}{row}' for name, row in zip(names, rows, strict=True))])
    )
    assert numbers(found) == RIGHT
    assert found.rows[0].label.endswith("Alder" if "who" in case else names[0])


def test_row_names_with_a_delimiter_at_the_end_of_each_line(read_text):
    assert numbers(read_text("who,mean,SE,\n1,A,41.2,0.5,\n2,B,40.6,1.0,\n3,C,42.1,1.5,\n")) == RIGHT


@pytest.mark.parametrize("first", ["who A B", "no 1 2", "site A B"])
def test_a_missing_last_title_is_not_taken_for_row_names(read_text, first):
    title, one, two = first.split()
    with pytest.raises(UserError, match="Name every column"):
        read_text(f"{title},mass,error\n{one},41.2,0.5,0.1\n{two},40.6,1.0,0.2\n")


@pytest.mark.parametrize("missing", ["NA,NA", "nan,NaN", ",", "-,-", "#N/A,#N/A", "NA,"])
@pytest.mark.parametrize("place", [1, 2, 4])
def test_a_row_with_neither_number_is_left_out_with_a_note(read_text, missing, place):
    lines = table("site=text|mass=V|error=S").splitlines()
    lines.insert(place, f"Gum,{missing}")
    found = read_text("\n".join(lines))
    assert numbers(found) == RIGHT
    assert f"Left out 1 row (no value and no uncertainty): Gum (line {place + 1})." in found.source.notes


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("lab,d,s\nA,NA,0.1\nB,2,0.1\n", "value is missing"),
        ("lab,d,s\nA,1,NA\nB,2,0.1\n", "uncertainty is missing"),
        ('lab,d,s\nB,2,0.1\n"A 2.5 0.1",,\nC,2,0.1\n', "line 3"),
        ("d s\n1.05 9\nNA NA\n1.10 12\n", "last-digits"),
    ],
)
def test_half_a_result_is_still_refused(read_text, content, words):
    with pytest.raises(UserError, match=words):
        read_text(content)


@pytest.mark.parametrize(
    "row", ["Corrigan,0,0.1", "Rhodes,1,0.1", "rho,775.2,0.3", "corr,0.35,0.02", "Corr 2005,0.3,0.1"]
)
def test_a_result_with_such_a_label_is_kept(read_text, row):
    assert len(read_text(f"lab,value,u\nA,0.31,0.03\nB,0.4,0.05\n{row}\n").included) == 3


def test_a_quantity_called_rho_is_kept(save):
    groups = dict(read_groups(save("q,lab,value,u\nmass,A,775.2,0.3\nrho,A,0.75,0.01\n"), "q"))
    assert groups["rho"].rows[0].value == Decimal("0.75")
