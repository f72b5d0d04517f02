"""What users stored with a release still opens, and what their programs read is still written.

Each folder of stored/ was written by a released version, and is never regenerated.
"""

import shutil
from pathlib import Path

import pytest
from pytest import approx
from support import contents, run, run_json, strict_json

STORED = Path(__file__).parents[1] / "stored/schema1"
COMMANDS = {
    "result.json": ("combine", "input.csv", "--above", 493.7),
    "compare.json": ("compare", "input.csv"),
    "check.json": ("check", "input.csv"),
    "prior.json": ("prior",),
}


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


@pytest.mark.parametrize("name", COMMANDS)
def test_every_stored_key_is_still_written_with_its_number(name):
    shutil.copy(STORED / "input.csv", ".")
    now = run_json(*COMMANDS[name], "--no-files")
    now, stored = dict(leaves(now)), dict(leaves(strict_json((STORED / name).read_text())))
    stored = {path: value for path, value in stored.items() if "remarks" not in path}
    assert stored.keys() <= now.keys()
    numbers = {path: value for path, value in stored.items() if isinstance(value, float) and path[0] != "sampler"}
    assert len(numbers) > 10 and {path: now[path] for path in numbers} == approx(numbers, rel=1e-7, abs=1e-7)


def test_the_stored_draws_open_in_arviz():
    import arviz

    draws, result = arviz.from_netcdf(STORED / "posterior.nc"), strict_json((STORED / "result.json").read_text())
    assert float(draws.posterior["mu"].mean()) == approx(result["sampler"]["mean"], abs=1e-9)
    assert draws.posterior["r"].shape == (4, 300, 3) and list(draws.posterior["label"].values) == ["A", "B", "C"]


def test_a_rerun_knows_the_stored_files_as_its_own():
    shutil.copytree(STORED, "out")
    run("combine", "out/input.csv", "--engine", "exact", "--out", "out")
    assert "posterior.nc" not in contents("out") and contents("out")["input.csv"] == contents(STORED)["input.csv"]
