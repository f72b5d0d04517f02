"""What the output options ask for: where the files go, and what is printed."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sceptical_cli.answers.result import Result
from sceptical_cli.commands.console import Console, emit, say
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.families import family_of
from sceptical_cli.engines.nuts import libraries
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.combination import Sampling
from sceptical_cli.output.formats import render, sentences
from sceptical_cli.output.kinds import Answer, Kind, kind_of, style_of
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import as_text
from sceptical_cli.output.views.groups import Groups
from sceptical_cli.process.aside import aside
from sceptical_cli.process.workers import usable_cores
from sceptical_cli.question.doubts import doubted
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

if TYPE_CHECKING:
    from sceptical_cli.answers.joint import Joint


@dataclass
class Delivery:
    format: str
    digits: str
    out: str | None
    no_files: bool
    plot_format: str | None
    quiet: bool
    kind: Kind
    name: str  # of the default folder, before "-results"
    inputs: tuple[str | None, ...]
    printed: str = ""  # the part of the page that a terminal got while NUTS ran
    made: dict[str, Any] | None = None  # the parts of the files that were made meanwhile

    @classmethod
    def take(cls, options: dict[str, Any], kind: type, file: str | None = None) -> Delivery:
        """Remove the output options from `options`, and check them before any work is done."""
        own = {field.name: options.pop(field.name) for field in fields(cls) if field.name in options}
        inputs = (file, *(options.get(name) for name in ("correlation", "covariance", "model")))
        name = "prior" if file is None else "stdin" if file == "-" else Path(file).stem
        delivery = cls(**own, kind=kind_of(kind), name=name, inputs=inputs)
        delivery._check(every_name=options.get("engine") != "exact" and kind is not Groups)
        return delivery

    def _check(self, *, every_name: bool) -> None:
        Style(self.digits)
        if self.no_files:
            for option, value in ("--out", self.out), ("--plot-format", self.plot_format):
                if value is not None:
                    raise UserError(f"{option} and --no-files contradict each other. Give one of them.")
            return
        if self.out == "":
            raise UserError('--out is empty. Name a folder; "." is this one.')
        from sceptical_cli.output.files.folder import Folder

        # Refuse now if a file of the user's is in the way. --engine exact and --by write few of their kind's files, so
        # only the JSON is checked here; the rest are checked when they are written, and the folder is left as it was.
        names = self.kind.names_in(self.plot_format or "png") if every_name else [self.kind.main]
        Folder(self.folder, self.kind, self.inputs).check(names)

    @property
    def folder(self) -> Path:
        return Path(self.out or f"{self.name}-results")

    @cached_property
    def console(self) -> Console:
        return Console(self.quiet)

    def warn(self, data: Measurements, settings: Settings) -> None:
        """Before the work, so that the user can stop it."""
        for_a_source = any(source.eps is None for source in doubted(data, settings.doubt))
        if family_of(settings.model).uses_prior is False and not for_a_source and settings.prior.name != "paper":
            self.console.note(f"Warning: the {settings.model} model has no r, so the prior is not used.")
        for text in data.source.warnings:
            self.console.note(f"Warning: {text}")

    def wait(self, data: Measurements, settings: Settings, sampling: Sampling, known: Result | Joint | None) -> Draws:
        """Sample in another process. Meanwhile show what is known, and get the checks and the files ready."""
        style = Style(self.digits, settings.expand)
        if known and self.format == "text" and sys.stdout and sys.stdout.isatty():
            self.printed = as_text(replace(kind_of(type(known)).view.page(known, style), closing=[])) + "\n"
            emit(self.printed, for_people=True)
        if usable_cores(settings.cores) < 2:
            return sampling(self.console)
        if libraries.PYMC_IMPORTS_ARVIZ:
            libraries.load_arviz()  # once for both processes

        def meanwhile() -> None:
            libraries.load_arviz()
            if not self.no_files:
                self.made = self.kind.files.before_the_draws(data, settings, known, style, self.plot_format or "png")

        return aside(sampling, meanwhile, self.console)

    def deliver(self, answer: Answer) -> None:
        written, document = None, None
        if not self.no_files:
            from sceptical_cli.output.files import install

            document = render(answer, "json")
            style, plot_format = style_of(answer, self.digits), self.plot_format or "png"
            written = install(answer, document, self.folder, style, plot_format, self.inputs, self.made)
        self.show(answer, written, document)

    def show(self, answer: Answer, written: Path | None, document: str | None) -> None:
        """The files come first, so that a closed pipe cannot cut them short. `document` is the JSON, if made."""
        view = kind_of(type(answer)).view
        if self.format != "text" and not self.quiet:
            for sentence in sentences(answer, style_of(answer, self.digits)):
                say(sentence)
        text = document if document and self.format == "json" else render(answer, self.format, digits=self.digits)
        emit(text.removeprefix(self.printed), for_people=self.format == "text")
        if written:
            hint = " (open report.html)" if self.kind.has_report else ""
            self.console.note(f"Wrote {os.path.join(written, '')}{hint}")
        if failures := view.failures(answer):
            say("\n".join(f"Error: {text}" for text in failures))
            click.get_current_context().exit(3)
