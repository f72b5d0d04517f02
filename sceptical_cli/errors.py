"""The one exception that carries every mistake a user can mend, and the warning that stands for exit status 3."""


class UserError(ValueError):
    """Bad input or usage. The message gives the place, the value and the remedy; the command exits with 2."""


class SamplerWarning(UserWarning):
    """The sampler failed its checks."""


def check_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UserError(f'{option} is "{value}". It must be one of {", ".join(choices)}.')
