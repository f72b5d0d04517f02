import pytest
from hypothesis import settings
from support import example, run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def default_run(tmp_path_factory):
    """`sceptical combine kaon_nine.csv`, shared: the finished process and its folder."""
    folder = tmp_path_factory.mktemp("default")
    return run("combine", example("kaon_nine"), cwd=folder), folder / "kaon_nine-results"
