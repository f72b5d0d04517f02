import pytest

from sceptical_cli.reading import ReadOptions, read


@pytest.fixture
def save(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read_text(save):
    return lambda content, group=None, **options: read(save(content), ReadOptions(**options), group=group)
