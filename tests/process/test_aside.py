"""Work in another process."""

import os
from contextlib import contextmanager

import pytest

from sceptical_cli import UserError
from sceptical_cli.process.aside import aside
from sceptical_cli.process.progress import SILENT, Reporter
from sceptical_cli.process.workers import parallel_map


class Record(Reporter):
    def __init__(self):
        self.notes, self.steps = [], []

    def note(self, text):
        self.notes.append(text)

    @contextmanager
    def task(self, title, total):
        yield self.steps.append


def test_notes_steps_and_the_answer_come_back():
    def square(k, advance):
        advance(k)
        return k * k

    def work(reporter):
        reporter.note("begun")
        with reporter.task("Squaring", 6) as advance:
            return os.getpid(), parallel_map(square, [1, 2, 3], cores=2, advance=advance)

    record = Record()
    worker, squares = aside(work, lambda: record.note("meanwhile"), record)
    assert worker != os.getpid() and squares == [1, 4, 9]
    assert record.notes == ["meanwhile", "begun"] and sum(record.steps) == 6


def test_an_error_comes_back_and_so_does_a_death():
    def refuse(reporter):
        raise UserError("line 3")

    with pytest.raises(UserError, match="line 3"):
        aside(refuse, lambda: None, SILENT)
    with pytest.raises(ChildProcessError, match="--cores 1"):
        aside(lambda reporter: os._exit(9), lambda: None, SILENT)
