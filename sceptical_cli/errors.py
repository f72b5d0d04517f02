"""The one exception that carries every mistake a user can mend, and the warnings."""


class UserError(ValueError):
    """Bad input or usage. The message gives the place, the value and the remedy; the command exits with 2."""


class SamplerWarning(UserWarning):
    """The sampler failed its checks."""


class PlotWarning(UserWarning):
    """A plot is missing, or is not as it should be."""


class FontWarning(PlotWarning):
    """A plot has characters that no installed font can draw."""


def check_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UserError(f'{option} is "{value}". It must be one of {", ".join(choices)}.')
