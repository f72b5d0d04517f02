import dataclasses
import doctest
import importlib
import inspect
import pkgutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import arrays, exact, example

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


@pytest.mark.parametrize("name", ["combine", "compare", "check"])
def test_help_shows_every_option_of_the_command_as_a_keyword(name):
    shown = inspect.signature(getattr(sceptical_cli, name)).parameters
    output = {"file", "format", "digits", "out", "no_files", "plot_format", "quiet", "by", "group_folders"}
    assert {option.name for option in cli.commands[name].params} - output <= shown.keys()
    assert (shown["level"].default, shown["level"].annotation) == (0.95, float) and "options" not in shown


def test_every_file_in_models_is_a_built_in_model():
    assert [family_of(name).name for name in bundled.models() if family_of(name).density] == list(bundled.models())


def test_docstring_examples():
    names = [module.name for module in pkgutil.walk_packages(sceptical_cli.__path__, "sceptical_cli.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(outcome.attempted for outcome in outcomes) > 10
    assert not any(outcome.failed for outcome in outcomes)
