import dataclasses
import doctest
import importlib
import inspect
import pkgutil
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import arrays, exact, example, strict_json

import sceptical_cli
from sceptical_cli import bundled
from sceptical_cli.commands.cli import cli
from sceptical_cli.engines.families import family_of


def test_arrays_frames_and_files_give_the_same():
    d, s = arrays("kaon")
    frame = pd.DataFrame({"mass": d, "error": s})
    results = [exact(np.array(d), s), exact(d, plus=s, minus=s), exact(frame), exact(example("kaon"))]
    assert [result.mu.mean for result in results] == approx([493.6678391] * 4, abs=1e-7)
    assert results[0].summary.loc["mu", "sd"] == approx(0.0160901, abs=1e-7) and results[0].idata is None
    with pytest.raises(dataclasses.FrozenInstanceError):
        results[0].engine = "nuts"


def test_the_arviz_object_is_in_the_users_units():
    result = sceptical_cli.combine(example("kaon_gall"))
    assert float(result.idata.posterior["mu"].mean()) == approx(493.6417953, abs=5 * result.sampler.mcse)


def test_bad_input_raises_the_users_error():
    with pytest.raises(sceptical_cli.UserError, match="positive"):
        exact([1, 2], [1, 0])


OUTPUT = {"file", "format", "digits", "out", "no_files", "plot_format", "quiet", "group_folders"}
INPUT = {"values", "uncertainties", "labels", "table"}


@pytest.mark.parametrize("name", ["combine", "compare", "check", "equivalence", "joint"])
def test_a_function_takes_the_options_of_its_command_and_no_others(name):
    shown = inspect.signature(getattr(sceptical_cli, name)).parameters
    options = {option.name for option in cli.commands[name].params} - OUTPUT - ({"by"} if name == "combine" else set())
    assert shown.keys() - INPUT == options
    assert (shown["level"].default, shown["level"].annotation) == (0.95, float)


@pytest.mark.parametrize("name", [name for name in sceptical_cli.__all__ if name.islower()])
def test_help_explains_each_parameter(name):
    function = getattr(sceptical_cli, name)
    explained = re.findall(r"^\*?(\w+)\n    \S", inspect.getdoc(function), re.M)
    assert explained == list(inspect.signature(function).parameters)


@pytest.mark.parametrize(
    ("name", "keyword", "value"),
    [("compare", "model", "dark"), ("compare", "above", 2), ("check", "bias", 1), ("equivalence", "seed", 3)],
)
def test_a_keyword_that_has_no_use_warns_and_stays_out_of_the_command(name, keyword, value):
    with pytest.warns(UserWarning, match=f"ignores {keyword}=") as caught:
        answer = getattr(sceptical_cli, name)([1, 2, 4], [1, 1, 1], **{keyword: value})
    assert caught[0].filename == __file__
    assert strict_json(sceptical_cli.render(answer, "json"))["command"].count("--") == (name == "equivalence")


def test_keywords_that_cannot_be_honoured_are_refused():
    with pytest.raises(TypeError, match=r"compare\(\) got an unexpected keyword argument 'expand'"):
        sceptical_cli.compare([1, 2], [1, 1], expand=2)
    with pytest.raises(sceptical_cli.UserError, match="joint"):
        sceptical_cli.combine_groups(example("kaon_nine"), "team", correlation=np.eye(9))


def moments(x):
    return (x.mean, x.sdev) if hasattr(x, "sdev") else (x.nominal_value, x.std_dev)


@pytest.mark.parametrize("kind", ["ufloat", "gvar"])
def test_answers_can_be_propagated(kind):
    g = exact(example("newton_g"))
    assert moments(2 * getattr(g, f"to_{kind}")()) == approx((2 * g.quote.value, 2 * g.quote.u))
    ratio = exact([50], [0.03], log=True, uncertainty_as="log", model="weighted")
    assert moments(getattr(ratio, f"to_{kind}")()) == approx((50, 1.5))
    table = pd.DataFrame({"quantity": ["a", "b - a"], "value": [10, 5], "uncertainty": [2, 0.1]})
    numbers = getattr(sceptical_cli.joint(table, "quantity", model="weighted", engine="exact"), f"to_{kind}s")()
    assert moments(numbers["b"] - numbers["a"]) == approx((5, 0.1))
    with pytest.raises(sceptical_cli.UserError, match="separated modes"):
        getattr(exact([0, 100], [1, 1]), f"to_{kind}")()


def test_every_file_in_models_is_a_built_in_model():
    assert [family_of(name).name for name in bundled.models() if family_of(name).density] == list(bundled.models())


def test_docstring_examples():
    names = [module.name for module in pkgutil.walk_packages(sceptical_cli.__path__, "sceptical_cli.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(outcome.attempted for outcome in outcomes) > 10
    assert not any(outcome.failed for outcome in outcomes)
