"""Say what each dropped file is, by its content and by the table that it goes with."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations, zip_longest
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.annotation.columns import key_of, symbol_heading
from pwgc_core.tables.annotation.files import read_columns
from pwgc_core.tables.annotation.gff import first_lines, is_gff
from pwgc_core.tables.containers import H5AD, TEXT, load, read_grid
from pwgc_core.tables.containers.grid import cells_of
from pwgc_core.tables.design.sheet import match_samples
from pwgc_core.tables.formats import recognise
from pwgc_core.tables.headings import is_covariate, meaning, plain_words
from pwgc_core.tables.options import Options, Reading
from pwgc_core.tables.reader import explain_table
from pwgc_core.tables.times import as_floats

_REGULATOR = re.compile(r"\b(tfs?\b|regulator|transcription factor)")
_FAMILY = re.compile(r"\b(family|dbd)\b")
_ENDS = re.compile(r"\b(source|from|(gene|node) ?1)\b"), re.compile(r"\b(target|regulated|(tg|to|(gene|node) ?2)\b)")
_GEO_DATA = b"!dataset_table_begin", b"!series_matrix_table_begin"
_GEO_PLATFORM = b"!platform_table_begin", b"^Annotation", b"^PLATFORM"
_MOST_TIMES = 30  # in a sample sheet, unlike the cells' own pseudotimes
_TOP = 2000  # rows, by which a file is judged


def kinds_of(files: Sequence[Any], names: Collection[str] = (), samples: Sequence[str] = ()) -> list[str]:
    """Each file's kind: "sample_sheet", "pseudotime", "annotation", "gene_sets", "regulators" or "network".

    Any other file is a "table", for the reader to read or explain.
    `names` and `samples` are those of the data in hand; tables among the files take their place.
    """
    kinds = [_kind(file, set(map(key_of, names)), samples) for file in files]
    if "table" not in kinds or len(files) == 1 or len(files) == kinds.count("table") > 2:
        return kinds
    tables = [file for file, kind in zip(files, kinds, strict=True) if kind == "table"]
    if len(tables) == 2:  # the smaller may be a sample sheet with numbers in it
        tables = [max(tables, key=lambda file: sum(map(len, first_lines(file))))]
    reading = explain_table(tables)
    genes, samples = set(map(key_of, reading.variables)), [row[0] for row in reading.samples]
    return ["table" if file in tables else _kind(file, genes, samples) for file in files]


def _kind(file: Any, genes: set[str], samples: Sequence[str]) -> str:
    lines = first_lines(file)
    if any(line.startswith(_GEO_DATA) for line in lines):
        return "table"
    if is_gff(lines) or any(line.startswith(_GEO_PLATFORM) for line in lines):
        return "annotation"
    try:
        content = load(file)
        if content.container is H5AD:
            return "table"
        if content.container is TEXT and b"\0" not in content.raw[:100]:
            content = replace(content, raw=b"".join(content.raw[: 2**21].splitlines(keepends=True)[:_TOP]))
        grid = read_grid(content, Options(), Reading()).select(slice(_TOP))
        if recognise(grid, Options(), Reading()).form or not (rows := cells_of(grid)):
            return "table"
        return _kind_of_cells(rows, content.name.lower(), genes, samples) or _kind_of_gene_table(file, genes)
    except InputError:
        return "table"


def _kind_of_cells(rows: list[list[str]], name: str, genes: set[str], samples: Sequence[str]) -> str:
    """Empty for a table of facts about genes."""
    if re.search(r"\.gmt\b", name) or _are_sets(rows):
        return "network" if _share([row[0] for row in rows], genes) > 0.5 else "gene_sets"
    header, *body = rows[next((at for at, row in enumerate(rows[:20]) if any(row[1:])), 0) :]
    header = [""] * (bool(body) and len(header) == len(body[0]) - 1) + header  # as R writes it
    columns = list(zip_longest(header, *body, fillvalue=""))[:200]
    texts = [column for column in columns if not _are_numbers(column[1:] or column)]
    words, meanings = plain_words(" ".join(header[:200])), {meaning(each) for each in header[:200] if len(each) < 40}
    is_timed = bool(meanings & {"time", "maybe time", "sample"})
    if re.search(r"\.(sif|adj)\b", name) or (body and not is_timed and _is_network(columns, texts, words, genes)):
        return "network"
    if not body and len(header) > 1 and meanings - {""}:  # a header alone
        return "sample_sheet" if is_timed and len(meanings) > len(header) / 2 else "table"
    if len(columns) == 1 or (len(texts) == len(columns) and not body):
        return "regulators"
    measured = [column for column in columns if column not in texts and _could_be_measured(column)]
    if "pseudo" in words and len(measured) <= max(2, words.count("pseudo")):
        return "pseudotime"
    described = max((len(match_samples(samples, column)) for column in texts[:30]), default=0)
    if described > max(1, min(len(samples), len(body)) / 2) and not _share(header, genes) and len(measured) < 6:
        is_continuous = any(len(set(column)) > _MOST_TIMES for column in measured)
        return "pseudotime" if is_continuous and len(texts) == 1 and not is_timed else "sample_sheet"
    if not is_timed and _REGULATOR.search(words) and len(measured) < 3:
        return "regulators"
    is_wordy = len(texts) > 3 and len(measured) < max(4, len(texts) / 2) and not is_timed  # as annotations are
    if measured and ("value" in meanings or not is_wordy):
        return "table"
    return "sample_sheet" if is_timed or "condname" in words else ""


def _are_sets(rows: list[list[str]]) -> bool:
    """Rows of names, of many lengths."""
    return len({len(row) for row in rows}) > 2 and all(len(row) > 2 and not _are_numbers(row[2:]) for row in rows)


def _is_network(columns: list[tuple[str, ...]], texts: list[tuple[str, ...]], words: str, genes: set[str]) -> bool:
    """Genes stand at both ends of an edge: in two columns, or along both sides of a matrix."""
    if len(texts) > 1 and (_REGULATOR.search(words) or _ENDS[0].search(words)) and _ENDS[1].search(words):
        return True
    across = [column[0] for column in columns if column not in texts and meaning(column[0]) == ""]
    for down in (column[1:] for column in texts[:3] if len(across) > 1):
        if _share(across, set(map(key_of, down))) > 0.5 or min(_share(across, genes), _share(down, genes)) > 0.5:
            return True
    for first, second in combinations(texts[:3], 2):
        if pairs := [(a, b) for a, b in zip(first, second, strict=True) if a and b and key_of(a) != key_of(b)]:
            sources, targets = zip(*pairs, strict=True)
            if _share(sources, genes | set(map(key_of, targets))) > 0.3 and _share(targets, genes) > 0.3:
                return True
            if len(columns) < 5 and _share(sources, set(map(key_of, targets))) > 0.3:
                return True
    return False


def _kind_of_gene_table(file: Any, genes: set[str]) -> str:
    """An annotation gives most genes another name. A list of regulators may say more of each, such as its family."""
    columns = read_columns(file)
    found = {heading: len(genes.intersection(map(key_of, cells))) for heading, cells in columns.items()}
    ids, symbols = max(found, key=found.__getitem__), symbol_heading(columns, "", by_heading=True)
    has_most = found[ids] > len(genes) / 2
    words = plain_words(" ".join([*columns, *(cells[0] for cells in columns.values() if cells)]))
    if len(columns) < 9 and _FAMILY.search(words) and not (has_most and symbols not in ("", ids)):
        return "regulators"
    if symbols and (has_most or symbols != ids or not found[ids]):
        return "annotation"
    if not found[ids]:
        return "table"
    others = [set(cells) for heading, cells in columns.items() if heading != ids]
    return "annotation" if has_most and max(map(len, others)) > found[ids] / 2 else "regulators"


def _are_numbers(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:50] if cell not in ("", "NA")]
    return 2 * sum(as_floats([cell]) is not None for cell in filled) > len(filled)


def _could_be_measured(column: Sequence[str]) -> bool:
    """Numbers that vary, under a heading that does not explain them."""
    is_explained = meaning(column[0]) not in ("", "value", "index") or is_covariate(column[0])
    numbers_the_rows = list(column[-3:]) == [str(int(column[-1]) - n) for n in (2, 1, 0) if column[-1].isdecimal()]
    return len(set(column[1:])) > 2 and not is_explained and not numbers_the_rows


def _share(cells: Sequence[str], keys: set[str]) -> float:
    """Of the distinct cells, those among `keys`."""
    distinct = set(map(key_of, cells)) - {""}
    return len(distinct & keys) / max(len(distinct), 1)
