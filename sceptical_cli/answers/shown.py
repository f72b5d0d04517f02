"""What every answer can do in a notebook."""


class Shown:
    pass
