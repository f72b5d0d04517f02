"""sceptical combine --by"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from sceptical_cli.answers.result import Result
from sceptical_cli.commands.delivery import Delivery
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.groups import columns_of, combine_each
from sceptical_cli.jobs.loading import load_groups, settings_for_groups
from sceptical_cli.output import files
from sceptical_cli.output.files.folder import Folder
from sceptical_cli.output.formats import render
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.views.groups import Groups, Row
from sceptical_cli.question.measurements import Measurements

_GROUPS_WORTH_A_WORKER = 30


def combine_groups(
    file: str, columns: str | Sequence[str], group_folders: bool, delivery: Delivery, given: dict[str, Any]
) -> None:
    if group_folders and delivery.no_files:
        raise UserError("--group-folders and --no-files contradict each other. Give one of them.")
    settings = settings_for_groups(**given)
    by, groups = columns_of(columns), load_groups(file, columns, settings)
    style, plot_format = Style(delivery.digits, settings.expand), delivery.plot_format or "png"
    readable = {name: data for name, data in groups if isinstance(data, Measurements)}
    for name, data in readable.items():
        for text in data.source.warnings:
            delivery.console.note(f'Warning: group "{name}": {text}')

    folder = Folder(delivery.folder, delivery.kind, delivery.inputs)
    with nullcontext() if delivery.no_files else folder.staged() as stage:

        def finish(k: int, name: str, result: Result | UserError) -> Row:
            if isinstance(result, UserError):
                return Row.failed(name, result)
            if stage and group_folders:
                files.write(result, render(result, "json"), _group_folder(stage.path, k, name), style, plot_format)
            for_people = style if stage or delivery.format in ("text", "latex") else None
            return Row.of(name, result, by, for_people, json=bool(stage) or delivery.format == "json")

        # NUTS spreads its own chains over the cores.
        sampled = settings.engine == "nuts" or settings.own_model
        few = len(groups) < _GROUPS_WORTH_A_WORKER and not group_folders
        rows = combine_each(groups, settings, finish, delivery.console, cores=1 if sampled or few else settings.cores)
        answer = Groups.of(by, settings, readable, rows)
        written, document = None, None
        if stage:
            document = render(answer, "json")
            files.write(answer, document, stage.path, style, plot_format)
            written = stage.commit(ok=not any(row.failures for row in rows))
    delivery.show(answer, written, document)


def _group_folder(top: Path, k: int, name: str) -> Path:
    """The number keeps apart names that differ only in what a file name cannot hold."""
    path = top / "groups" / f"{k + 1}-{re.sub(r'[^A-Za-z0-9_.+-]+', '_', name)[:60]}"
    path.mkdir(parents=True)
    return path
