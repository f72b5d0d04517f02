"""The largest input that is read. docs/input.md states the same figures."""

from sceptical_cli.errors import UserError

MAX_BYTES = 50_000_000  # of a file, and of a workbook once unpacked
MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
MAX_BUDGET = 20_000_000  # sources × results²
MAX_LINE = 100_000  # characters
MAX_CELL = 10_000  # characters of any cell
MAX_NUMBER = 300  # characters of a cell that is read as a number
MAX_EXPONENT = 150  # of a value or an uncertainty; twice this for a variance
SMALLEST_EIGENVALUE = 1e-10  # of a correlation matrix
MAX_YAML_BYTES = 5_000_000
MAX_YAML_DEPTH = 20
MAX_YAML_NODES = 500_000  # with every alias written out


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise too_many_rows(name)
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_many_cells(name)


def too_many_rows(name: str) -> UserError:
    return UserError(f"{name} has more than the limit of {MAX_ROWS:,} rows. Split it.")


def too_many_cells(name: str) -> UserError:
    return UserError(
        f"{name} is over the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells. Keep only the table."
    )
