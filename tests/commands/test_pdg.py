"""`sceptical pdg`, and the PDG's own averages as an outside test of `--by`."""

import csv
import io
import subprocess
import sys

import pdg_averages
import pytest
from pytest import approx
from support import QUICK, exact, example, run, run_json

import sceptical_cli


def table(text):
    return list(csv.DictReader(line for line in io.StringIO(text) if not line.startswith("#")))


def test_a_listing_pipes_into_combine():
    listing = run("pdg", "S010M").stdout
    assert "Particle Data Group" in listing and len(table(listing)) == 6
    everything = run("pdg", "s010m", "--all").stdout
    for text, left_out in (listing, 0), (everything, 9):
        found = run_json("combine", "-", *QUICK, input=text)
        assert (found["mu"]["mean"], found["unit"]) == (approx(493.6678391, abs=1e-7), "MeV")
        assert sum(not row["included"] for row in found["measurements"]) == left_out


@pytest.mark.parametrize("source", [lambda: sceptical_cli.pdg("S017T"), lambda: example("neutron")])
def test_the_neutron_lifetime(source):
    pdg = exact(source()).pdg
    assert (pdg.mean, pdg.plus, pdg.minus, pdg.scale) == approx((878.34745, 0.43574, 0.41282, 1.81153), abs=6e-6)


def test_words_find_an_id():
    assert run("pdg", "--search", "neutron mean life").stdout.startswith("S017T")
    assert run("pdg", "charged", "kaon", "mass").stdout.startswith("S010M")
    assert "--search" in run("pdg", "X999", status=2).stderr


def test_a_result_with_three_errors_is_not_lost():
    [row] = [row for row in table(run("pdg", "S031P98").stdout) if float(row["value"]) == 0.057]
    assert (float(row["plus"]), row["include"]) == (approx(0.015), "1")


def test_a_modulus_is_never_averaged_with_a_phase():
    assert "--column" in run("pdg", "B002A00", status=2).stderr
    assert {row["unit"][:6] for row in table(run("pdg", "B002A00", "--column", "phase").stdout)} == {"degree"}


def test_without_the_extra():
    program = "import sys; sys.modules['pdg'] = None; from sceptical_cli.__main__ import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "pdg", "S010M"], capture_output=True, text=True)
    assert done.returncode == 2 and "[pdg]" in done.stderr and "Traceback" not in done.stderr


def test_the_published_averages(tmp_path):
    path = pdg_averages.write(tmp_path / "all.csv")
    rows, published = (
        table(run("combine", path, "--by", "id", "--format", "csv", "--no-files").stdout),
        pdg_averages.published(),
    )

    def agrees(row):
        mean, plus, minus = published[row["group"]]
        ours = [float(row[f"pdg_{name}"]) for name in ("mean", "plus", "minus")]
        return all(
            abs(a - b) <= 0.01 * e for a, b, e in zip(ours, (mean, plus, minus), (plus, plus, minus), strict=True)
        )

    assert len(rows) == 2674
    assert sum(map(agrees, rows)) >= 2448


@pytest.mark.parametrize(("id_", "published"), [("S013L0", 0.0149816), ("S010L0", 0.0173100)])
def test_a_missing_power_of_ten_is_applied(id_, published):
    for flags in [], ["--all"]:
        done = run("pdg", id_, *flags)
        assert "1e-2" in done.stderr
        assert run_json("combine", "-", *QUICK, input=done.stdout)["pdg"]["mean"] == approx(published, rel=1e-4)


def test_every_listing_is_held_against_its_average():
    with pytest.warns(UserWarning) as caught:
        sceptical_cli.pdg()
    said = dict(line.split(": ", 1) for line in str(caught[0].message).splitlines())
    assert {id_ for id_, text in said.items() if "applied" in text} == {"S010L0", "S013L0"}
    assert said.keys() - {"S010L0", "S013L0"} == {"M006M2", "M013M2", "M034M", "S013AL", "S085DM"}
    assert not run("pdg", "S010M").stderr
