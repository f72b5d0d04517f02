"""The two streams: results on standard output, everything else on standard error."""

from __future__ import annotations

import codecs
import io
import logging
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

import click

from sceptical_cli.commands.options.reading import completed
from sceptical_cli.errors import PlotWarning, UserError
from sceptical_cli.process import interrupts
from sceptical_cli.process.progress import Advance, Reporter

_PLAIN = str.maketrans({"±": "+/-", "×": "x", "²": "2", "σ": "sigma", "⊕": "(+)", "…": "..."})


def set_up() -> None:
    """Once, in the command's own process, for what click and `warnings` write by themselves."""
    codecs.register_error("plain", _in_plain_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain")
    logging.getLogger("matplotlib.font_manager").disabled = True  # a timer thread would say that it lists the fonts
    usual = warnings.showwarning

    def show(message: Warning | str, *place: Any, **more: Any) -> None:
        if isinstance(message, PlotWarning):
            Console(click.get_current_context().params.get("quiet", False)).note(f"Warning: {message}")
        else:
            usual(message, *place, **more)

    warnings.showwarning = show
    warnings.simplefilter("always", PlotWarning)


def _in_plain_letters(error: Any) -> tuple[str, int]:
    """For the characters that a stream's encoding lacks."""
    text = error.object[error.start : error.end].translate(_PLAIN)
    return text.encode("ascii", "backslashreplace").decode(), error.end


def emit(text: str, *, for_people: bool = False) -> None:
    """Results. Data for programs is UTF-8 whatever the locale. A reader that has had enough (head) is no error."""
    try:
        _write(sys.stdout, text, None if for_people else "utf-8")
    except BrokenPipeError:
        pass
    except OSError as error:
        raise UserError(f"Cannot write to standard output: {error.strerror}.") from None


def say(text: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, "".join(c if c.isprintable() or c == "\n" else " " for c in text) + "\n", None)


def _write(stream: TextIO | None, text: str, encoding: str | None) -> None:
    if stream is None:  # closed by the shell
        return
    encoding = encoding or stream.encoding
    text = text if encoding.lower().startswith("utf") else text.translate(_PLAIN)
    try:
        rest = memoryview(text.encode(encoding, "backslashreplace"))
        while rest:  # an unbuffered stream may take a part only
            rest = rest[stream.buffer.write(rest) :]
        stream.buffer.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python would try again as it exits
        raise


class Console(Reporter):
    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.busy = False

    def note(self, text: str) -> None:
        if not self.quiet:
            say(completed(text))

    @contextmanager
    def task(self, title: str, total: int) -> Iterator[Advance]:
        if self.quiet or self.busy or not (sys.stderr and sys.stderr.isatty()):
            yield lambda steps: None
            return
        import rich.console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

        # No thread refreshes it: workers are forked while it is shown.
        columns = (title, BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
        terminal = rich.console.Console(file=sys.stderr)
        redirect = {"redirect_stdout": False, "redirect_stderr": False}
        bar = Progress(*columns, console=terminal, auto_refresh=False, transient=True, **redirect)  # type: ignore[arg-type]
        task, shown_at = bar.add_task(title, total=total), 0.0

        def advance(steps: int) -> None:
            nonlocal shown_at
            bar.advance(task, steps)
            if time.monotonic() - shown_at > 0.1:
                bar.refresh()
                shown_at = time.monotonic()

        def stop() -> None:
            self.busy = False
            bar.stop()

        self.busy = True
        with interrupts.cleaned_up_by(stop):
            bar.start()
            yield advance
