import os

import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import read


def test_file_size(save):
    os.truncate(path := save("d,s\n"), 50_000_001)
    with pytest.raises(UserError, match="50 MB"):
        read(path)


@pytest.mark.parametrize(
    ("start", "repeated", "times", "words"),
    [
        ("d,s\n", "1,1\n", 1_000_001, "1,000,000 rows"),
        ("d,s\n1,0.", "1", 400, "line 2.*300 characters"),
        ("d,s,note\n1,1,", "x", 10_001, "line 2.*10,000 characters"),
        ("d,s\n", "1", 100_001, "line 2.*100,000 characters"),
        ("", "1,", 2_001, "2,000 columns"),
        ("d,s\n1,1\n1,1e", "9", 30, "line 3.*exponent"),
    ],
)
def test_limits(read_text, start, repeated, times, words):
    with pytest.raises(UserError, match=words):
        read_text(start + repeated * times)
