"""How large a table may be."""

import numpy as np

from pwgc_core.errors import InputError

MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**31
MAX_CELLS = 50_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 250_000
MAX_FILES = 50_000  # in an archive or a folder
LIMITS = (
    f"Up to {MAX_FILE_BYTES / 2**30:g} GB a file, {MAX_UNPACKED_BYTES / 2**30:g} GB unpacked, "
    f"and {MAX_CELLS // 10**6} million cells."
)


def _check(size: int, limit: int, excess: str) -> None:
    if size > limit:
        text = f"{excess}, which is the limit. Keep only the genes and samples that you need, and try again."
        raise InputError(text, code="too_large")


def check_size(rows: int, columns: int, cells: int) -> None:
    """Refuse a table beyond the limits."""
    _check(cells, MAX_CELLS, f"The table has more than {MAX_CELLS:,} cells")
    _check(rows, MAX_ROWS, f"The table has more than {MAX_ROWS:,} rows")
    _check(columns, MAX_COLUMNS, f"The table has more than {MAX_COLUMNS:,} columns")


def check_file_count(files: int) -> None:
    _check(files, MAX_FILES, f"There are more than {MAX_FILES:,} files in it")


def check_file_size(size: int) -> None:
    _check(size, MAX_FILE_BYTES, f"The file is larger than {MAX_FILE_BYTES / 2**30:g} GB")


def check_unpacked_size(size: int) -> None:
    _check(size, MAX_UNPACKED_BYTES, f"Unpacked, the file is over {MAX_UNPACKED_BYTES / 2**30:g} GB")


def count_words(text: bytes) -> int:
    """The cells of space-separated text, without splitting it."""
    codes, step = np.frombuffer(text, np.uint8), 2**24
    blanks = (codes[start : start + step + 1] <= ord(" ") for start in range(0, len(codes), step))
    return sum(int(np.count_nonzero(blank[:-1] > blank[1:])) for blank in blanks) + (text[:1] > b" ")
