"""The one exception that carries every mistake a user can mend."""


class UserError(ValueError):
    """Bad input or usage. The message gives the place, the value and the remedy; the command exits with 2."""
