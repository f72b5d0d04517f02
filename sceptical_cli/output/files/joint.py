"""The files of a joint fit, beside its JSON."""

from __future__ import annotations

from sceptical_cli.answers.joint import Joint
from sceptical_cli.output.joint_files import contents as contents
from sceptical_cli.output.joint_files import images
from sceptical_cli.output.kinds import Parts
from sceptical_cli.output.numbers import Style
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings


def before_the_draws(
    data: Measurements, settings: Settings, known: Joint | None, style: Style, plot_format: str
) -> Parts:
    """What can be made while NUTS runs. `known` is the answer, if known."""
    return images(known, style, plot_format, {}) if known else {}
