"""The text cells of a small file."""

import csv
from pathlib import Path
from typing import Any


def read_cells(source: Any, *, sheet: str | None = None) -> list[list[str]]:
    """The trimmed text cells of a delimited file or workbook, without empty rows and ``#`` comments."""
    raw = source.read() if hasattr(source, "read") else Path(source).read_bytes()
    lines = [x for x in raw.decode("utf-8-sig").splitlines() if x.strip() and not x.startswith("#")]
    delimiter = max("\t,; ", key="".join(lines[:5]).count)
    return [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter)]
