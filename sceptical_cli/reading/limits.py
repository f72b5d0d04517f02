"""The largest input that is read. docs/input.md states the same figures."""

MAX_BYTES = 50_000_000  # of a file, and of a workbook once unpacked
MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
MAX_LINE = 100_000  # characters
MAX_CELL = 10_000  # characters of any cell
MAX_NUMBER = 300  # characters of a cell that is read as a number
MAX_EXPONENT = 150  # of a value or an uncertainty; twice this for a variance
