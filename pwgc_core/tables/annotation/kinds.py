"""Tell a file about genes from a table of measurements, when both are dropped in one place."""

import re
from collections.abc import Collection
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.annotation.columns import key_of, symbol_heading
from pwgc_core.tables.annotation.files import Columns, read_columns
from pwgc_core.tables.annotation.gff import first_lines, is_gff
from pwgc_core.tables.headings import meaning

_NUMBER = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?")
_GEO_DATA = b"!dataset_table_begin", b"!series_matrix_table_begin"
_GEO_PLATFORM = b"!platform_table_begin", b"^Annotation", b"^PLATFORM"
_ROWS = 300


def kind_of(file: Any, names: Collection[str]) -> str:
    """``"annotation"``, ``"gene_sets"``, ``"regulators"`` (a bare list with some of `names`), ``"data"`` or ``""``."""
    if re.search(r"\.gmt(\.txt)?(\.gz)?$", str(getattr(file, "name", file)).lower()):
        return "gene_sets"
    lines = first_lines(file)
    if any(line.startswith(_GEO_DATA) for line in lines):
        return "data"
    if is_gff(lines) or any(line.startswith(_GEO_PLATFORM) for line in lines):
        return "annotation"
    rows = [re.split(r"[\t,;]", line.decode(errors="replace").strip()) for line in lines if line.strip()]
    wanted = set(map(key_of, names))
    if all(len(row) == 1 and " " not in row[0] for row in rows[1:]):
        return "regulators" if any(key_of(row[0]) in wanted and not _NUMBER.fullmatch(row[0]) for row in rows) else ""
    if _share(_NUMBER, [cell.strip('" ') for row in rows[-_ROWS:] for cell in row[:100] if cell]) > 0.7:
        return "data"
    try:
        columns = read_columns(file)
    except InputError:
        return ""
    if _holds_measurements(columns):
        return "data"
    matches = [[key for cell in cells if (key := key_of(cell)) in wanted] for cells in columns.values()]
    return "annotation" if _names_genes(columns, matches) else ""


def _holds_measurements(columns: Columns) -> bool:
    """An annotation's numbers are few and whole, and it has no times."""
    tops = [cells[:_ROWS] for cells in columns.values()]
    numeric = [top for top in tops if _share(_NUMBER, top) > 0.5]
    headings = [*columns, *(top[0] for top in tops)]
    return (
        len(numeric) > max(3, 0.6 * len(tops))
        or any(_share(_FRACTION, top) > 0.5 for top in numeric)
        or any(meaning(heading) in ("time", "maybe time", "sample") for heading in headings)
    )


def _names_genes(columns: Columns, matches: list[list[str]]) -> bool:
    """An edge list holds the data's names too, but in two columns, and over and over."""
    headings = [*columns, *(cells[0] for cells in columns.values())]
    is_repetitive = sum(map(bool, matches)) > 1 and len(set(matches[0])) < len(matches[0])
    is_edge_list = len(columns) < 5 and (is_repetitive or "target" in map(str.lower, headings))
    return not is_edge_list and bool(any(matches) or symbol_heading(columns, "", by_heading=True))


def _share(pattern: re.Pattern[str], cells: list[str]) -> float:
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) / max(len(cells), 1)
