"""An annotation file of any kind, as named columns of text."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from pwgc_core.errors import InputError
from pwgc_core.tables.annotation.gff import gff_rows, is_gff, read_gff
from pwgc_core.tables.containers import load, read_cells
from pwgc_core.tables.containers.delimited import TEXT, guess_delimiter, split_rows
from pwgc_core.tables.containers.encoding import as_utf8
from pwgc_core.tables.names import made_unique
from pwgc_core.tables.options import Source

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
    rows = read_gff(source) or _rows(source)
    width = Counter(map(len, rows[:2000])).most_common(1)[0][0] if rows else 0
    start = next((at for at, row in enumerate(rows[:50]) if sum(map(bool, row)) > 1 and len(row) >= width - 1), 0)
    rows = rows[start:]
    header: list[str] = []
    if rows and _is_header(rows[0]):
        header = [cell.lstrip("# ") for cell in rows.pop(0)]
        header = [""] * (len(header) == width - 1 and all(len(row) == width for row in rows[:50])) + header  # R's
    columns = list(zip_longest(*(row[:_MOST_COLUMNS] for row in rows), fillvalue=""))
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
    return ["" if (text := cell.strip()) in _NOTHING else text for cell in cells]


def _is_header(row: list[str]) -> bool:
    """A description may hold the word "gene" too, but is longer, and stands beside an ID."""
    has_id = any(re.search(r"\d{3}", cell) and " " not in cell for cell in row[:4])
    return not has_id and any(len(cell) < 40 and _HEADING.fullmatch(cell.strip()) for cell in row)


def _rows(source: Source) -> list[list[str]]:
    content = load(source)
    if content.container is not TEXT:
        return read_cells(io.BytesIO(content.raw))
    text = as_utf8(content.raw, None, [])
    if is_gff(io.BytesIO(text)):
        return gff_rows(io.BytesIO(text))
    for begin, end in _TABLE_MARKS:
        if (at := text.find(begin + b"\n")) >= 0:
            text = text[at + len(begin) :].partition(b"\n" + end)[0]
    lines = [line for line in text.split(b"\n") if line.strip()]
    first = next((at for at, line in enumerate(lines) if not line.startswith((b"#", b"!", b"^"))), len(lines))
    if first == len(lines):
        return []
    # NCBI and UCSC write the header as a comment.
    is_header = first and lines[first - 1].count(b"\t") == lines[first].count(b"\t") > 0
    text = b"\n".join(lines[first - bool(is_header) :]) + b"\n"
    is_tabbed = sum(b"\t" in line for line in lines[first : first + 20]) > len(lines[first : first + 20]) / 2
    return [cells for _, cells in split_rows(text, "tab" if is_tabbed else guess_delimiter(text))]
