"""What users stored with a release still opens, and what their programs read is still written.

Each folder of stored/ was written by a released version, and is never regenerated.
"""

import shlex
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


@pytest.mark.parametrize(("name", "mcse"), [("equivalence.json", 0), ("joint.json", 5)])
def test_what_release_1_2_wrote_opens_and_is_still_written(name, mcse):
    """The stored command is run again, into the stored folder. `mcse` is the tolerance in Monte Carlo errors."""
    shutil.copytree(STORED.with_name("release_1.2"), ".", dirs_exist_ok=True)
    stored = strict_json(Path(name).read_text())
    run(*shlex.split(stored["command"])[1:], "--out", ".")
    now = dict(leaves(strict_json(Path(name).read_text())))
    before = {path: value for path, value in leaves(stored) if "remarks" not in path}
    assert before.keys() <= now.keys() and now["versions", "sceptical"] != before["versions", "sceptical"]

    numbers = {path: x for path, x in before.items() if isinstance(x, float)}
    sampled = {path: x for path, x in numbers.items() if mcse and path[0] == "quantities" and path[2] in ("mean", "sd")}
    exact = {path: x for path, x in numbers.items() if not mcse or path[0] == "weighted"}
    error = max([x for path, x in numbers.items() if path[-1] == "quoted_mcse"], default=0)
    assert len(exact) > 8 and {path: now[path] for path in exact} == approx(exact, rel=1e-7, abs=1e-7)
    assert {path: now[path] for path in sampled} == approx(sampled, abs=mcse * error)
