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

_SMALLER = "Keep only the genes and samples that you need, and try again."


def check_size(rows: int, columns: int, cells: int) -> None:
    """Refuse a table beyond the limits."""
    for size, limit, noun in (
        (cells, MAX_CELLS, "cells"),
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
    ):
        if size > limit:
            raise InputError(
                f"The table has more than {limit:,} {noun}, which is the limit. {_SMALLER}", code="too_large"
            )


def count_byte(text: bytes, character: str) -> int:
    """As `bytes.count`, at several times its speed."""
    codes, step = np.frombuffer(text, np.uint8), 2**18
    parts = (codes[start : start + step] for start in range(0, len(codes), step))
    return sum(int(np.count_nonzero(part == ord(character))) for part in parts)


def count_words(text: bytes) -> int:
    """The cells of space-separated text, without splitting it."""
    codes, step = np.frombuffer(text, np.uint8), 2**24
    blanks = (codes[start : start + step + 1] <= ord(" ") for start in range(0, len(codes), step))
    return sum(int(np.count_nonzero(blank[:-1] > blank[1:])) for blank in blanks) + (text[:1] > b" ")


def check_file_count(files: int) -> None:
    if files > MAX_FILES:
        raise InputError(
            f"There are more than {MAX_FILES:,} files in it, which is the limit. {_SMALLER}", code="too_large"
        )


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than {MAX_FILE_BYTES / 2**30:g} GB, the limit. {_SMALLER}", code="too_large"
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"Unpacked, the file is over {MAX_UNPACKED_BYTES / 2**30:g} GB, the limit. {_SMALLER}", code="too_large"
        )
