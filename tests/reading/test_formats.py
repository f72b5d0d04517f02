"""The formats of particular fields, and tables inside documents."""

import io
import subprocess
import sys
from decimal import Decimal

import pytest
from astropy.table import MaskedColumn, Table

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, read, read_groups
from sceptical_cli.reading.cells.notation import parse_cell
from sceptical_cli.reading.formats.opening import open_table

PAIRS = [(41.2, 0.4), (40.6, 0.6)]
ASTRO = ["ascii.ecsv", "ascii.ipac", "ascii.mrt", "votable", "fits"]


def pairs(found):
    return [(float(row.value), float(row.plus)) for row in found.included]


def speeds(unit="km/s", error_unit=None, **more):
    columns = {"Name": ["A a", "B"], "RV": [41.2, 40.6], "e_RV": [0.4, 0.6], **more}
    return Table(columns, units={"RV": unit, "e_RV": error_unit or unit})


@pytest.fixture
def written(tmp_path):
    def written(table, form, **keywords):
        table.write(path := tmp_path / "table", format=form, overwrite=True, **keywords)
        return path

    return written


@pytest.mark.parametrize("form", [*ASTRO, "ascii.aastex", "ascii.latex"])
def test_what_astropy_writes(written, form):
    found = read(written(speeds(), form))
    assert (pairs(found), [row.label for row in found.rows]) == (PAIRS, ["A a", "B"])
    assert found.unit in ("km / s", "km s^{-1}")


@pytest.mark.parametrize("form", ASTRO)
def test_what_the_format_states(written, form):
    assert read(written(speeds("solMass"), form)).unit == "solMass"
    if form != "fits":  # which has no such unit
        assert pairs(read(written(speeds(error_unit="%"), form)))[0] == (41.2, 0.1648)
    for units in ("km/s", "m/s"), ("solMass", "solRad"):
        with pytest.raises(UserError, match=r"unit.*Convert"):
            read(written(speeds(*units), form))
    row = read(written(speeds(E_RV=[0.9, 0.8]), form)).rows[0]
    assert (row.plus, row.minus) == (Decimal("0.9"), Decimal("0.4"))
    table = speeds()
    table["RV"] = MaskedColumn([41.2, 40.6], mask=[False, True])
    with pytest.raises(UserError, match="value is missing"):
        read(written(table, form))


@pytest.mark.parametrize("form", ["ascii.ecsv", "ascii.mrt", "votable", "fits"])
def test_a_description_of_the_errors_is_heeded(written, form):
    table = speeds()
    table["Name"].description = "95% of the names have errors"
    assert pairs(read(written(table, form))) == PAIRS
    table["e_RV"].description = "The 2{sigma} uncertainty in RV"
    with pytest.raises(UserError, match="--coverage-factor"):
        read(path := written(table, form))
    assert pairs(read(path, ReadOptions(coverage_factor=2)))[0] == (41.2, 0.2)


def test_limits_masks_and_commas(written):
    with pytest.raises(UserError, match="limit, not a measurement"):
        read(written(speeds(l_RV=["=", "<"]), "ascii.mrt"))
    assert pairs(read(written(speeds(), "ascii.ecsv", delimiter=","))) == PAIRS
    assert pairs(read(written(speeds(), "votable", tabledata_format="binary2"))) == PAIRS
    table = speeds()
    table["e_RV"] = MaskedColumn([0.4, 0.6], mask=[False, True])
    with pytest.raises(UserError, match="uncertainty is missing"):
        read(written(table, "ascii.ecsv", serialize_method="data_mask"))


@pytest.mark.parametrize("form", ASTRO)
def test_without_astropy(written, monkeypatch, form):
    path = written(speeds(), form)
    for module in [name for name in sys.modules if name.partition(".")[0] == "astropy"]:
        monkeypatch.setitem(sys.modules, module, None)
    if form == "ascii.ecsv":
        assert (pairs(read(path)), read(path).unit) == (PAIRS, "km / s")
    else:
        with pytest.raises(UserError, match=r"pip install '\.\[astro\]'"):
            read(path)


@pytest.mark.parametrize(
    ("prologue", "data", "words"),
    [
        ("", '<BINARY><STREAM href="{}"/></BINARY>', "Nothing is fetched"),
        ("", '<FITS><STREAM href="{}"/></FITS>', "Nothing is fetched"),
        ('<!DOCTYPE VOTABLE [<!ENTITY x SYSTEM "{}">]>', "<TABLEDATA>&x;</TABLEDATA>", "Nothing is fetched"),
        ("", '<TABLE nrows="9999999999"/>', "limit"),
        ("", '<FIELD name="a" datatype="double" arraysize="99999x99999"/>', "limit"),
        ("", "<TABLEDATA>", "cannot be read"),
    ],
)
def test_bad_votables(read_text, save, prologue, data, words):
    text = f"{prologue}<VOTABLE><RESOURCE><TABLE><DATA>{data}</DATA></TABLE></RESOURCE></VOTABLE>"
    with pytest.raises(UserError, match=words):
        read_text(text.format(save("1", "other").as_uri()))


def test_several_fits_tables(read_text):
    from astropy.io import fits

    parts = [fits.BinTableHDU(speeds(unit), name=name) for name, unit in [("OLD", "m"), ("NEW", "s")]]
    fits.HDUList([fits.PrimaryHDU(), *parts]).writeto(file := io.BytesIO())
    with pytest.raises(UserError, match=r"OLD, NEW.*--sheet"):
        read_text(file.getvalue())
    assert read_text(file.getvalue(), sheet="new").unit == "s"


def hepdata(*errors, names=("Width",), unit="MeV"):
    values = f"[{{value: 200.000000000000000001, errors: [{', '.join(errors)}]}}]"
    variables = "".join(f"- {{header: {{name: {name}, units: '{unit}'}}, values: {values}}}\n" for name in names)
    axis = "- {header: {name: SQRT(S), units: GeV}, values: [{value: 7000}]}"
    return f"independent_variables:\n{axis}\ndependent_variables:\n{variables}"


def labelled(**sizes):
    return [f"{{symerror: {size}, label: {label}}}" for label, size in sizes.items()]


@pytest.mark.parametrize(
    ("errors", "sides"),
    [
        (["{symerror: 5}"], (5, 5)),
        (["{symerror: 3}", "{symerror: 4}"], (5, 5)),
        (["&e {symerror: 1, label: sys}", "*e", "*e", "*e"], (2, 2)),
        (["{symerror: 3, label: stat}", "{symerror: 2%, label: 'sys,unit weight'}"], (5, 5)),
        (["{symerror: 3, label: stat}", "{symerror: 4, label: 'sys,corr'}"], (5, 5)),
        (["{symerror: 3, label: stat}", "{symerror: 4, label: sys}", "{symerror: 5, label: total}"], (5, 5)),
        (["{symerror: 3, label: stat}", "{asymerror: {plus: 4, minus: ''}, label: scale}"], (5, 3)),
        (["{asymerror: {plus: -1, minus: 2}}"], (2, 1)),
        (["{symerror: 3, label: stat}", "{asymerror: {plus: 4, minus: 1}, label: sys}"], (5, 3)),
        (["{symerror: 3, label: stat}", "{asymerror: {plus: -1, minus: -2%}, label: sys}"], (3, 5)),
        (labelled(stat=2, JES_total=1, PDF=2), (3, 3)),
        (labelled(stat=3, total_syst=4), (5, 5)),
        (labelled(stat=3, total_uncertainty=6), (6, 6)),
        (labelled(stat=12, JES_a=3, JES_b=4, JES_total=5), (13, 13)),
        (labelled(stat=12, scale=3, PDF=4, total=5), (13, 13)),
        (labelled(stat=12, scale=3, PDF=4, sys_total=5, total=13), (13, 13)),
    ],
)
def test_hepdata(read_text, errors, sides):
    for unit in "MeV", "%", "fb/GeV^2 per unit rapidity":
        found = read_text(hepdata(*errors, unit=unit))
        [row] = found.rows
        assert (row.label, row.value, found.unit) == ("7000", Decimal("200.000000000000000001"), unit)
        assert (float(row.plus), float(row.minus)) == pytest.approx(sides)


def test_hepdata_says_what_it_took(save, read_text):
    assert "same sign" in read_text(hepdata("{symerror: 3}", "{asymerror: {plus: 4, minus: 1}}")).source.warnings[0]
    text = hepdata(*labelled(stat=3, JES_a=1, JES_total=4))
    with pytest.raises(UserError, match="may already include"):
        read_text(text)
    assert read_text(text, plus=["stat +", "JES_total +"], minus=["stat -", "JES_total -"]).rows[0].plus == 5
    assert open_table(save(hepdata(*labelled(stat=3, lumi="2%"))), ReadOptions()).relative == {4, 5}


def test_hepdata_with_several_variables(read_text):
    text = hepdata("{symerror: 5}", names=("Mass", "Width"))
    with pytest.raises(UserError, match=r"Mass, Width.*--sheet"):
        read_text(text)
    assert read_text(text, sheet=2).quantity == read_text(text, value="width").quantity == "Width"


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("[" * 50, "limit"),
        ("\n- &a0 [1]" + "".join(f"\n- &a{i + 1} [{f'*a{i},' * 9}]" for i in range(9)), "limit"),
        ("&a [*a]", "itself"),
        ("!!python/object/apply:int []", "not plain YAML"),
        ("[{header: {name: x}}]", "'values' is missing"),
        ("[3]", "wrong kind"),
        ("[", "not plain YAML"),
    ],
    ids=range(7),
)
def test_bad_yaml(read_text, rest, words):
    with pytest.raises(UserError, match=words):
        read_text(f"dependent_variables: {rest}")


def test_avelib(save, read_text):
    path = save(
        "Title=One\n#words\nA a: 1.00(10) #so\n1.05 9\n#C: 7.9 50\nD: 1.02 +10-6\n*new\nE: 12.2(-3+10)\n1.3E1 2\n"
    )
    with pytest.raises(UserError, match="--by set"):
        read(path)
    groups = dict(read_groups(path, "set"))
    assert {name: pairs(found) for name, found in groups.items()} == {
        "One": [(1, 0.1), (1.05, 0.09), (1.02, 0.1)],
        "2": [(12.2, 1), (13, 2)],
    }
    assert [row.label for row in groups["One"].rows if not row.included] == ["C"]
    assert pairs(read(path, ReadOptions(sheet="One"))) == pairs(groups["One"])
    untitled = "A: 11020.8 41\nB: 11009 11\nC: 10968 5\n"
    assert pairs(read_text(untitled))[:2] == [(11020.8, 4.1), (11009, 11)]
    assert pairs(read_text(untitled, uncertainty_as="absolute"))[0] == (11020.8, 41)
    assert pairs(read_text("A: 10.5 2\nB: 11.5 1.5\n")) == [(10.5, 2), (11.5, 1.5)]
    assert pairs(read_text("Title=Runs\nvalue,error\n41.2,0.4\n40.6,0.6\n")) == PAIRS


TABLE = "| lab | value | error |\n|---|--:|:-:|\n| [A](a.md) | **41.2** | 0.4 |\n| B \\| b | 40.6 | `0.6` |\n"


@pytest.mark.parametrize(
    "page",
    [
        f"# Runs 1, 2\n\nIn 2020, 3.5 4.5 were seen.\n\n{TABLE}\nThe mean is 41.0 ± 0.3.\n",
        f"| key | meaning |\n|-|-|\n| a | b |\n\n{TABLE}\n```\n{TABLE}```\n",
        f"{TABLE}| ~~C~~ | ~~50~~ | ~~1~~ |\n<!-- | D | 50 | 1 | -->\n",
        "lab | value | error\n--- | --- | ---\nA | 41.2 | 0.4\n\nB | 40.6 | 0.6\n",
        f"# Limits\nErrors are 2σ here.\n# Results\n{TABLE}",
    ],
)
def test_markdown(read_text, page):
    assert pairs(read_text(page)) == PAIRS


def test_markdown_that_leaves_a_choice(read_text):
    page = f"## Old\nErrors are 2σ.\n\n{TABLE}\n## New\n{TABLE}"
    with pytest.raises(UserError, match=r"Old, New.*--sheet"):
        read_text(page)
    with pytest.raises(UserError, match=r"line 2.*--coverage-factor"):
        read_text(page, sheet="old")
    assert pairs(read_text(page, sheet="new")) == PAIRS


DELUXE = r"""\documentclass{aastex631} We find 3.5 \pm 0.2 & more.
\begin{deluxetable*}{lcc}[t]
\tablecaption{Speeds\label{t}}
\tablehead{\colhead{Source} & \colhead{$v$} & \colhead{Ref.} \\
  \colhead{} & \colhead{(km s$^{-1}$)} & \colhead{}}
\startdata
A & $41.2\pm0.4$\tablenotemark{a} &
  \citet{2013A&A...558A..33A} \\ % checked
% C & $50\pm1$ & \nodata \\
B & \phn40.6 $\pm$ 0.6 & \nodata
\enddata
\tablecomments{From 2 runs.}
\end{deluxetable*}"""
TABULAR = r"""\begin{table}\caption{From 2 runs.}
\begin{tabular}{l S[table-format=2.1] S}\toprule
{Run} & {$v$ / \si{\kilo\metre\per\second}} & \multicolumn{1}{c}{\textbf{error}} \\ \midrule
A & 41.2 & 0.4 \\[2pt] B & \num{40.6} & 0.6 \\ \bottomrule
\end{tabular}\end{table}"""


@pytest.mark.parametrize(("text", "unit"), [(DELUXE, "km s^{-1}"), (TABULAR, "km/s")])
def test_latex(read_text, text, unit):
    assert (pairs(read_text(text)), read_text(text).unit) == (PAIRS, unit)
    with pytest.raises(UserError, match="--coverage-factor"):
        read_text(text.replace("From 2 runs", r"Errors are $2\sigma$"))
    with pytest.raises(UserError, match="--sheet"):
        read_text(text + "\n" + text)


def test_latex_rows_that_share_a_cell(read_text):
    rows = r"value & stat & syst (%) \\" + "\n" + r"100 & 3 & \multirow{2}{*}{4} \\ 300 & 5 & \\"
    assert pairs(read_text(rf"\begin{{tabular}}{{rrr}}{rows}\end{{tabular}}")) == [(100, 5), (300, 13)]


@pytest.mark.parametrize(
    ("text", "value", "error", "unit"),
    [
        (r"\SI{41.2\pm0.4}{\m}", "41.2", "0.4", "m"),
        (r"\qty[mode=text]{41.2(4)}{\mega\electronvolt\per\clight\squared}", "41.2", "0.4", "MeV/c^2"),
        (r"\num{1.2 +- 0.3 e-4}", "1.2e-4", "3e-5", None),
        (r"$\SI{5 \pm 1}{\percent}$", "5", "1", "%"),
        (r"\qty{1.200(1)}{\per\second}", "1.2", "0.001", "/s"),
        (r"\qty{1.2 +- 0.1}{\solarmass}", "1.2", "0.1", "solarmass"),
        (r"\num{1.2(3:3)e3}", "1200", "300", None),
        (r"\SI{9.81(2)}{m.s^{-2}}", "9.81", "0.02", "m s^{-2}"),
        (r"\SI{3(1)e2}{\kilo\gram\per\cubic\centi\metre}", "300", "100", "kg/cm^3"),
    ],
)
def test_siunitx(text, value, error, unit):
    assert parse_cell(text) == (Decimal(value), ((Decimal(error),) * 2,), unit, None)


def test_aligned_columns_with_blanks(read_text):
    text = "lab   year   value   stat   syst   note\n"
    text += "A            41.2    0.4\nB     1990   40.6           0.6\n"
    assert pairs(read_text(text)) == PAIRS
    assert read_text("#  lab  value  error\n#  []   [b]    [b]\n   A    41.2   0.4\n").unit == "b"
    with pytest.raises(UserError, match="missing"):
        read_text("lab   value   error   T\nA     41.2    0.4     3.1\nB     40.6            3.2\n")
    with pytest.raises(UserError, match="cells"):  # not aligned, so nothing shows which is missing
        read_text("lab value stat syst\nA 41.2 0.4 0.1\nB 40.6 0.6\nC 40.6 0.6 0.2\n")


def test_ncb_gives_its_degrees_of_freedom(read_text):
    assert [row.dof for row in read_text("lablabels=A,B\nmean=1,2\nse=1,1\ndf=4,Inf\n").rows] == [4, None]


def test_a_plain_csv_needs_none_of_the_libraries(save):
    program = "import sys; from sceptical_cli.reading import *; is_table(1); read(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program, save("d,s\n1,1\n")], capture_output=True, text=True)
    assert "decimal" in done.stdout
    assert {"astropy", "yaml", "python_calamine", "pandas", "numpy"}.isdisjoint(done.stdout.split())


def test_no_row_is_lost_around_a_rule_or_an_inner_table(read_text):
    assert pairs(read_text("A|41.2|0.4\nB|40.6|0.6\n-|-|-\n")) == PAIRS
    stacked = TABULAR.replace("A &", r"\begin{tabular}[c]{@{}l@{}}A\\a\end{tabular} &")
    assert [row.label for row in read_text(stacked).rows] == ["A a", "B"]
    with pytest.raises(UserError, match="inside another"):
        read_text(TABULAR.replace(" B &", r"\begin{tabular}{ll}B & b\end{tabular} &"))
