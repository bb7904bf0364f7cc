"""An annotation file of any kind, as named columns of text."""

import io
import re
from collections.abc import Sequence

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.annotation.gff import first_lines, gff_rows, is_gff, open_lines
from pwgc_core.tables.containers import load, read_grid
from pwgc_core.tables.containers.delimited import TEXT, guess_delimiter, split_text
from pwgc_core.tables.containers.encoding import as_utf8
from pwgc_core.tables.containers.grid import Grid, build_grid
from pwgc_core.tables.names import made_unique
from pwgc_core.tables.options import Options, Reading, Source

Columns = dict[str, list[str]]

_TABLE_MARKS = ((b"!platform_table_begin", b"!platform_table_end"), (b"[Probes]", b"[Controls]"))
_HEADING = re.compile(
    r"(?i)(.*[\W_])?(genes?|ids?|names?|symbols?|probes?(et)?|orf|locus|alias(es)?|synonyms?|description|accession)"
    r"([\W_].*)?|(gene|probe(set)?|entrez|ensembl)(id|name|symbol)?"
)
_NOTHING = {"---", "--", "-", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL", "None", ".", '""'}
_MOST_COLUMNS = 200


def read_columns(source: Source) -> Columns:
    """The columns by their heading, or by ``"column 4"`` if there is no header."""
    grid = _grid(source)
    width = np.bincount(grid.widths[:2000], minlength=1).argmax()
    is_full = (np.count_nonzero(grid.kinds[:50], axis=1) > 1) & (grid.widths[:50] >= width - 1)
    grid = grid.select(slice(is_full.argmax() if is_full.any() else 0, None))
    header: list[str] = []
    if len(grid) and _is_header(grid.row(0)):
        header = [cell.lstrip("# ") for cell in grid.row(0)]
        if grid.delimiter and grid.widths[0] == width - 1 and (grid.widths[1:51] == width).all():
            header.insert(0, "")  # R writes no heading for the row names
        grid = grid.select(slice(1, None))
    columns = [grid.column(at) for at in range(min(grid.width, _MOST_COLUMNS))]
    if len(columns) < 2:
        raise InputError(
            "It holds no table. Give a GEO platform file, a GTF or GFF3 file, "
            "or a table with a column of IDs and one of symbols.",
            code="not_an_annotation",
        )
    titles = [(header[at] if at < len(header) else "") or f"column {at + 1}" for at in range(len(columns))]
    return {title: cleaned(cells) for title, cells in zip(made_unique(titles), columns, strict=True)}


def cleaned(cells: Sequence[str]) -> list[str]:
    """The cells, with each spelling of "none" made empty."""
    return ["" if cell in _NOTHING else cell for cell in cells]


def _is_header(row: list[str]) -> bool:
    """A description may hold the word "gene" too, but is longer, and stands beside an ID."""
    has_id = any(re.search(r"\d{3}", cell) and " " not in cell for cell in row[:4])
    return not has_id and any(len(cell) < 40 and _HEADING.fullmatch(cell) for cell in row)


def _grid(source: Source) -> Grid:
    if is_gff(first_lines(source)):
        with open_lines(source) as features:
            return build_grid(enumerate(gff_rows(features)), "", ())
    content = load(source)
    if content.container is not TEXT:
        grid = read_grid(content, Options(), Reading(), may_be_empty=True)
        return grid.select(~grid.comments())
    text = as_utf8(content.raw, None, [])
    if is_gff(io.BytesIO(text)):
        return build_grid(enumerate(gff_rows(io.BytesIO(text))), "", ())
    for begin, end in _TABLE_MARKS:
        if (at := text.find(begin + b"\n")) >= 0:
            text = text[at + len(begin) :].partition(b"\n" + end)[0]
    lines = [line for line in text.split(b"\n") if line.strip()]
    first = next((at for at, line in enumerate(lines) if not line.startswith((b"#", b"!", b"^"))), len(lines))
    is_tabbed = sum(b"\t" in line for line in lines[first : first + 20]) > len(lines[first : first + 20]) / 2
    if 0 < first < len(lines) and lines[first - 1].count(b"\t") == lines[first].count(b"\t") > 0:
        first -= 1  # NCBI and UCSC write the header as a comment
    text = b"\n".join(lines[first:])
    return split_text(text, "tab" if is_tabbed else guess_delimiter(text))
