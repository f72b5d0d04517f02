"""The group of all commands, and the one place that prints an error."""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import console
from sceptical_cli.commands.check import check
from sceptical_cli.commands.combine import combine
from sceptical_cli.commands.compare import compare
from sceptical_cli.commands.equivalence import equivalence
from sceptical_cli.commands.example import example
from sceptical_cli.commands.joint import joint
from sceptical_cli.commands.pdg import pdg
from sceptical_cli.commands.prior import prior
from sceptical_cli.commands.read import read
from sceptical_cli.errors import UserError
from sceptical_cli.process import memory
from sceptical_cli.version import __version__


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UserError as error:
            message, status = str(error), 2
        except MemoryError as error:
            message, status = f"Out of memory. {memory.advice(error)}", 1
        except OSError as error:
            message, status = str(error), 1
        console.say(f"Error: {message}")
        ctx.exit(status)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=Commands,
    commands=[combine, compare, check, read, joint, equivalence, prior, example, pdg],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="sceptical")
def cli() -> None:
    """Combine measurements that disagree, with D'Agostini's sceptical model.

    \b
    To try it:  sceptical example kaon > kaon.csv
                sceptical combine kaon.csv

    Exit status: 0 done; 2 bad input or usage; 3 the sampler failed its checks, or a group failed; 130 interrupted.
    """
