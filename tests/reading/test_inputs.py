"""The sample files, and what a reading reports about itself."""

import csv
import hashlib
import io
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from sceptical_cli.commands.options.reading import reading_options
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.loading import settings_from
from sceptical_cli.reading import ReadOptions, read, read_groups

INPUTS = Path(__file__).parents[1] / "inputs"
EXPECTED = list(csv.DictReader((INPUTS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
KAON_VALUES = ["493.691", "493.657", "493.670", "493.640", "493.636", "493.696"]
KAON_ERRORS = [0.040, 0.020, 0.029, 0.054, 0.011, 0.007]
LISTING = """# From a listing
id,label,year,value,plus,minus,unit,include,reference
M,A 99,1999,1.5,0.1,0.2,MeV,1,"PL B1, 2"
T,A 99,1999,880,1,1,s,1,
M,B 01,2001,<3,,,MeV,0,
M,C 02,2002,1.7,0.1,0.1,MeV,0,
W,D 03,2003,5,1,0,keV,1,
T,E 04,2004,878,2,2,s,1,
"""


@pytest.mark.parametrize("name", [row["file"] for row in EXPECTED if row["mean"] == "493.6678391"])
def test_kaon_files(name):
    rows = read(INPUTS / name).included
    assert [row.value for row in rows] == [*map(Decimal, KAON_VALUES)]
    assert [float(row.plus) for row in rows] == [float(row.minus) for row in rows] == pytest.approx(KAON_ERRORS)


@pytest.mark.parametrize(("name", "words"), [(row["file"], row["error_names"]) for row in EXPECTED if not row["mean"]])
def test_bad_files(name, words):
    with pytest.raises(UserError, match=words or "no measurements"):
        read(INPUTS / name)


def test_all_digits_survive():
    assert str(read(INPUTS / "clock_17_digits.csv").rows[2].value) == "429228004229873.02"
    assert read(INPUTS / "tiny_units.csv").rows[0].plus == Decimal("4e-36")


def test_asymmetric_files_agree():
    cells, columns = (read(INPUTS / f"asymmetric_{kind}.csv").rows for kind in ("cells", "columns"))
    assert cells == columns
    assert (cells[3].plus, cells[3].minus) == (Decimal("1.7"), Decimal("2.8"))


def test_source_unit_and_quantity():
    path = INPUTS / "year_and_units.csv"
    found = read(path)
    assert (found.unit, found.quantity, found.source.name) == ("MeV", "Mass", str(path))
    assert found.source.columns == "value: Mass (MeV), uncertainty: Error (MeV), label: Author"
    assert found.source.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    "unit", ["MeV", "s", "1e-13 s", "km/s/Mpc", "10^-11 m^3 kg^-1 s^-2", "%", "u", "1e-11 m³/(kg s²)"]
)
def test_unit_is_kept_as_written(read_text, unit):
    found = read_text(
        f"label,year,team,value ({unit}),uncertainty ({unit}),source\nA,1999,X,10,0.5,PL 1\n", group="team"
    )
    assert (found.unit, found.quantity, found.rows[0].plus, found.rows[0].group) == (unit, None, 0.5, "X")


def test_left_out_rows_stay_and_are_reported():
    found = read(INPUTS / "include_flag.csv", ReadOptions(exclude="Lum"))
    reasons = {row.label: row.left_out for row in found.rows if row.left_out}
    assert reasons == {"Lum": "--exclude", "Superseded": "include is FALSE", "Withdrawn": "starts with #"}
    assert "Left out 1 row (--exclude): Lum." in found.source.notes
    with pytest.raises(UserError, match=r"Lumm.*no row"):
        read(INPUTS / "include_flag.csv", ReadOptions(exclude="Lumm"))


def test_default_labels_count_left_out_rows(read_text):
    found = read_text("d,s\n#1,1\n# a comment\n2,1\n3,1\n", exclude=3)
    assert [(row.label, row.included) for row in found.rows] == [("1", False), ("2", True), ("3", False)]


def test_warnings(read_text):
    assert "--by" in read_text("quantity,d,s\nmass,1,1\nwidth,2,1\n").source.warnings[0]
    assert "line 4 repeats 2" in read_text("d,s\n1.5,0.1\n2,0.1\n1.50,0.1\n").source.warnings[0]
    assert not read_text("lab,d,s\nA,1.5,0.1\nB,1.5,0.1\n").source.warnings
    assert "nothing is converted" in read_text("d (MeV),s\n1,1\n", unit="GeV").source.warnings[0]


def test_groups(save):
    groups = dict(read_groups(save(LISTING), "id", ReadOptions(exclude="E 04")))
    assert list(groups) == ["M", "T", "W"]
    assert (groups["M"].unit, groups["T"].unit) == ("MeV", "s")
    assert [(row.label, row.included) for row in groups["M"].rows] == [("A 99", True), ("C 02", False)]
    assert any("not readable" in note and "line 5" in note for note in groups["M"].source.notes)
    assert [row.value for row in groups["T"].included] == [880]
    assert "line 7" in str(groups["W"]) and "downward error is 0" in str(groups["W"])


def test_a_row_without_its_group_is_refused(save):
    with pytest.raises(UserError, match=r"line 3.*no group"):
        read_groups(save("q,d,s\nM,1,1\n,2,1\n"), "q")


def test_a_numeric_group_is_not_the_value(read_text):
    assert read_text("energy,mass,error\n7,1.5,0.1\n", group="energy").rows[0].value == 1.5


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("1.5 ± 0.5".encode("utf-16"))))
    found = read("-")
    assert (found.source.name, found.rows[0].plus) == ("standard input", 0.5)


def test_unreadable_paths(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(UserError, match="Cannot read"):
            read(path)


def test_options_reach_the_reader():
    @click.command()
    @reading_options
    @click.argument("file")
    def command(file, **options):
        return file, settings_from(**options).reading

    arguments = ["x", "--uncertainty", "a", "--uncertainty", "b", "--coverage-factor", "2", "--interval", "l", "h"]
    result = CliRunner().invoke(command, arguments, standalone_mode=False)
    assert result.return_value == ("x", ReadOptions(uncertainty=["a", "b"], coverage_factor=2, interval=("l", "h")))


@pytest.mark.parametrize(
    "options", [{"coverage_factor": 0}, {"coverage_factor": "two"}, {"decimal": ";"}, {"plus": "a"}]
)
def test_bad_options(options):
    with pytest.raises(UserError, match="--"):
        ReadOptions(**options)


def test_a_csv_needs_no_heavy_import():
    code = "import sys; from sceptical_cli.reading import read; read(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, INPUTS / "latex_cells.csv"], text=True).split()
    assert not {"numpy", "pandas", "python_calamine"} & set(modules)
