"""Find the edges in a network file: a table of edges, a list of targets for each regulator, or a matrix."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.scoring.network_signs import each, number, read_signs, word_sign
from pwgc_core.tables.containers import load, read_grid
from pwgc_core.tables.options import Options, Reading, Source
from pwgc_core.text import listing

Finder = Callable[[str], str]  # the data's name for a cell, or "" if it has none
_Edges = tuple[pd.DataFrame, list[Note]]

FORMS = "Give one edge a line, the regulator and then its target, or a SIF, GMT or matrix of genes by regulators."
_KIND = r"(gene|name|symbol|node|id|locus|tag|orf|alias|entrez|ensembl|uniprot|s)*"
_REGULATOR = re.compile(rf"(regulator|regulatory|tf|transcriptionfactor){_KIND}")
_SOURCE = re.compile(rf"{_REGULATOR.pattern}|(source|from|parent|cause|(gene|node|protein)[1a]){_KIND}")
_REGULATED = re.compile(rf"(target|regulated){_KIND}")
_TARGET = re.compile(rf"{_REGULATED.pattern}|(tg|to|child|(gene|node|protein)[2b]){_KIND}")
_MEASURE = re.compile(r".*(score|confidence|pmid|pubmed|[pq]val|strand).*")
_TELLS_SIGN = re.compile(r"sign|mor|.*(stimulation|inhibition)")
_RELATION = re.compile(r"p[pdr]|(regulat|interact|bind|control|http).*|na|")
_TOTAL = re.compile(r"(?i)((grand|row|col(umn)?)[ _]?)?(total|sum)s?:?|all")
_MARKS = {"+": "1", "-": "-1"}  # a matrix may hold signs
_HEAD_THEM = Remedy("To choose the columns, head them “regulator” and “target”")
_MARK_CORNER = Remedy("To say what the rows are, write “regulator” or “target” in the top left cell")


def read_edges(source: Source, find: Finder) -> _Edges:
    """The file's source, target and sign, as it spells and repeats them, and a note of how they were found."""
    cells, file_name = _cells(source)
    if not len(cells):
        raise InputError(f"The network file holds no edges. {FORMS}", code="not_a_network")
    suffix = re.sub(r"\.(gz|bz2|xz|txt)$", "", file_name.lower()).rpartition(".")[2]
    if len(cells) > 1 and not cells[0, -1] and (cells[1:, -1] != "").all() and suffix not in ("sif", "gmt", "adj"):
        shifted = np.vstack([np.roll(cells[0], 1), cells[1:]])  # R puts no heading above its row names
        is_matrix = _is_matrix(_bare_matrix(shifted, find), find)
        if is_matrix or (_ends_by_heading(cells[0], find) and _counts_rows(cells[1:, 0])):
            cells = shifted
    if _is_matrix(matrix := _bare_matrix(cells, find), find):
        return _from_matrix(matrix, find)
    for at, row in enumerate(cells[:10]):  # a title may come first
        if (ends := _ends_by_heading(row, find)) and (at == 0 or not any(map(find, cells[:at, :2].ravel()))):
            return _from_columns(cells[at + 1 :], list(row), *ends, find)
    return _from_lists(cells, suffix, find) or _from_unknown_columns(cells, find)


def _cells(source: Source) -> tuple[np.ndarray, str]:
    """The rows of two cells or more, padded with "" and without comments; and the file's name."""
    content = load(source)
    grid = read_grid(content, Options(), Reading(), may_be_empty=True)
    first = next((cell for at in range(len(grid)) if not (cell := grid.cell(at, 0)).startswith(("#", ">"))), "")
    # Long lists of references, joined by semicolons, can outvote the true delimiter.
    if grid.delimiter and ("\t" in first or (grid.delimiter == "semicolon" and first.count(",") > 1)):
        grid = read_grid(content, Options(delimiter="tab" if "\t" in first else "comma"), Reading())
    places = np.arange(max(grid.width, 1))
    text = grid.cells.dictionary_encode()
    codes = text.indices.to_numpy()[np.where(places < grid.widths[:, None], grid.starts[:, None] + places, -1)]
    cells = text.dictionary.to_numpy(zero_copy_only=False)[codes]
    cells = cells[~each(lambda cell: cell.startswith(("#", "> ")) or cell == ">", cells[:, 0])]  # ARACNe's is ">"
    if not (cells[:, 1:] != "").any():
        cells = pd.Series(cells[:, 0], dtype=object).str.split(expand=True).fillna("").to_numpy(object)
    filled = cells != ""
    is_row = filled[:, 1:].any(axis=1)
    return cells[is_row, : np.flatnonzero(filled[is_row].any(axis=0)).max(initial=0) + 1], content.name


def _word(heading: str) -> str:
    return re.sub(r"^\W*\d+\)|[\W_]", "", heading.lower())  # RegulonDB numbers its headings


def _hits(cells: np.ndarray, find: Finder) -> int:
    return len({find(cell) for cell in set(cells.ravel())} - {""})


def _are_numbers(cells: np.ndarray) -> bool:
    return all(cell in ("", "NA", "NaN") or not np.isnan(number(cell)) for cell in set(cells.ravel()))


def _counts_rows(column: np.ndarray) -> bool:
    return all(map(str.isdecimal, column)) and len(set(column)) == len(column)


def _found(sources: np.ndarray, targets: np.ndarray, signs: np.ndarray | int, note: Note) -> _Edges:
    return pd.DataFrame({"source": sources, "target": targets, "sign": signs}), [note]


def _ends_by_heading(row: np.ndarray, find: Finder) -> tuple[list[int], list[int]] | None:
    """If `row` is a row of headings, the columns that may hold the regulators, and those for the targets."""
    words = [_word(cell) for cell in row]

    def headed(pattern: str | re.Pattern[str]) -> list[int]:
        return [at for at, word in enumerate(words) if word and re.fullmatch(pattern, word)]

    sources, targets = headed(_REGULATOR) or headed(_SOURCE), headed(_TARGET)
    if sources:
        targets = targets or headed(_KIND) or headed("effect" if "cause" in words else "")
    if not (sources and targets) and not any(map(find, row)):  # one telling heading, and the other is its neighbour
        if headed(_REGULATOR) in ([0], [1]):
            targets = [1 - sources[0]]
        elif headed(_REGULATED) in ([0], [1]):
            sources = [1 - targets[0]]
    return (sources, targets) if sources and targets and not (find(row[sources[0]]) and find(row[targets[0]])) else None


def _from_columns(
    cells: np.ndarray, headings: list[str], sources: list[int], targets: list[int], find: Finder
) -> _Edges:
    words = [_word(heading) for heading in headings]
    labels = [f"“{heading}”" if heading else f"column {at}" for at, heading in enumerate(headings, 1)]
    ends, taken = [], []
    for columns in (sources, targets):
        readable = min(columns, key=lambda at: (not re.search("symbol|name", words[at]), words[at].endswith("id")))
        best = max([readable, *columns], key=lambda at: _hits(cells[:, at], find))
        # A complex has a name, such as IHF, but no one gene.
        ends.append(np.where(each(find, cells[:, best]) | (cells[:, readable] == ""), *cells[:, [best, readable]].T))
        taken.append(labels[best])
    others = {at: word for at, word in enumerate(words) if at not in (*sources, *targets)}
    third = max(sources[0], targets[0]) + 1
    if third > 2:  # the target's ID may come before the sign
        third = next((at for at in others if at >= third and {"+", "-"} & set(cells[:, at])), third)
    is_open = third in others and not _TELLS_SIGN.fullmatch(others[third])
    is_flag = is_open and set(cells[:, third]) == {"0", "1"}
    if is_open and not _TARGET.fullmatch(words[targets[0]]) and (is_flag or not _MEASURE.fullmatch(others[third])):
        others[third] = "edge"  # without a heading that says otherwise, as in DREAM's files
    signs, is_edge, signed = read_signs(cells, others)
    text = f"Took the regulators from {taken[0]} and their targets from {taken[1]}"
    text += f", with signs from {listing([labels[at] for at in signed])}." if signed else ". No column gives signs."
    if not is_edge.all():
        text += f" Rows marked 0 or false are no edges: {(~is_edge).sum():,} were left out."
    note = Note("network_columns", text)
    if is_flag and is_edge.all() and not signed:
        remedy = Remedy(f"If a 0 under {labels[third]} means no edge, change that heading to “edge”")
        note = Note("network_columns", text, remedy, severity="warning")
    elif targets != [1] and not _SOURCE.fullmatch(words[sources[0]]):
        note = Note("network_columns", text, _HEAD_THEM, severity="warning")
    return _found(ends[0][is_edge], ends[1][is_edge], signs[is_edge], note)


def _from_unknown_columns(cells: np.ndarray, find: Finder) -> _Edges:
    """Without headings that we know, the regulator comes before its target."""
    values = each(lambda cell: not find(cell) and re.fullmatch(r"-?([01]|\d*[.,]\d+)", cell), cells[:, :2])
    if (values[:, 0] != values[:, 1]).mean() > 0.5 and not all(_are_numbers(column[1:]) for column in cells.T[:2]):
        text = "The network file looks like a matrix, but has text among its numbers."
        raise InputError(text, Remedy("Keep one row of names on top, and one column on the left"), code="not_a_network")
    headings = [""] * cells.shape[1]
    if len(cells) > 1 and not any(map(find, cells[0])):
        tops_numbers = any(_are_numbers(rest[1:]) and not _are_numbers(rest[:1]) for rest in cells.T[2:] if rest[1])
        if tops_numbers or _hits(cells[1], find) > 1:
            headings, cells = list(cells[0]), cells[1:]
    hits = [0 if at > 1 and _are_numbers(column) else _hits(column, find) for at, column in enumerate(cells.T)]
    matching = [at for at, found in enumerate(hits) if found > (max(hits) / 10 if at > 1 else 0)]
    if len(matching) > 2 and _counts_rows(cells[:, 0]) and not _are_numbers(cells[:, 1]):
        matching = [at for at in matching if at]  # row numbers are Entrez IDs too
    if len(matching) > 2:  # a protein and its gene may stand side by side
        spelled = {at: each(find, cells[:, at], object) for at in matching}
        matching = [at for at in matching if at - 1 not in spelled or (spelled[at] == spelled[at - 1]).mean() <= 0.5]
    if len(matching) == 2 or matching[:2] == [0, 1]:
        return _from_columns(cells, headings, matching[:1], matching[1:2], find)
    pairs = set(map(tuple, cells[:, :2]))
    one_gene = len(set(cells[:, 0])) == len(set(cells[:, 1])) == len(pairs) < len(cells) / 2  # its ID and its name
    if max(matching, default=0) > 1 or (one_gene and len(pairs) > 1 and cells.shape[1] > 3):
        text = "Neither the headings nor the data's names tell which columns hold the regulators and their targets."
        raise InputError(text, _HEAD_THEM, code="ambiguous_network")
    return _from_columns(cells, headings, [0], [1], find)


def _from_lists(cells: np.ndarray, suffix: str, find: Finder) -> _Edges | None:
    """The edges if each row is a regulator and its targets, as in SIF, GMT and ARACNe's files."""
    if cells.shape[1] < 3 or not any(cells[:, 2]):
        return None
    rows = cells[cells[:, 2] != ""]
    second, third, rest = rows[:, 1], rows[:, 2], rows[:, 3:][rows[:, 3:] != ""]
    is_named = each(find, second) & (second != rows[:, 0]) & (second != "na")
    is_relation = each(lambda cell: word_sign(cell) or _RELATION.fullmatch(cell.lower()), second)
    is_relation |= (second == rows[:, 0]) & (not _are_numbers(third))
    named_third = each(find, third) & np.isnan(each(number, second, float))
    only_genes = not len(rest) or each(find, rest).mean() > named_third.mean() / 2
    is_ragged = cells.shape[1] > 3 and (cells[:, -1] == "").any() and len(set(cells[:, 0])) == len(cells)
    is_relation |= is_ragged & each(lambda cell: " " in cell, second)  # a description
    alternates = cells.shape[1] > 4 and _are_numbers(cells[:, 2::2]) and not _are_numbers(cells[:, 3])
    if suffix == "adj" or (alternates and (is_ragged or _hits(cells[:, 3], find))):
        columns, form = slice(1, None, 2), "then its targets, each with a score"
    elif (
        suffix in ("sif", "gmt")
        or (named_third.sum() > is_named.sum() and only_genes and (is_named.sum() < named_third.sum() / 2))
        or (is_relation.mean() > 0.5 and not is_named.any() and (only_genes or not named_third.any()))
    ):
        columns, form = slice(2, None), "a relation or description, and then its targets"
    elif is_ragged and named_third.any() and only_genes:
        columns, form = slice(1, None), "then its targets"
    else:
        return None
    row, column = np.nonzero(cells[:, columns] != "")
    signs = each(word_sign, cells[:, 1], int) + np.sign(np.nan_to_num(each(number, cells[:, 1], float))).astype(int)
    is_signed = columns.start == 2 and suffix != "gmt"
    sources = each(lambda name: name.removesuffix("_TARGET_GENES"), cells[:, 0], object)  # as MSigDB names its sets
    note = Note("network_columns", f"Read each row as a regulator, {form}.")
    return _found(sources[row], cells[:, columns][row, column], signs[row] if is_signed else 0, note)


def _bare_matrix(cells: np.ndarray, find: Finder) -> np.ndarray:
    """What could be a matrix, as its column of names and then its values: no totals, row numbers, IDs or remarks."""
    if len(cells) < 3 or cells.shape[1] < 3 or _ends_by_heading(cells[0, :5], find):
        return cells
    top = cells[1:200]
    is_value = each(lambda cell: cell in ("", "NA", *_MARKS) or not np.isnan(number(cell)), top)
    facts = np.flatnonzero((~is_value).sum(axis=0) >= np.maximum((top != "").sum(axis=0) / 2, 1)).tolist()
    facts += [at for at in (0, 1) if len(top) > 3 and _counts_rows(top[:, at]) and at not in facts]
    hits = {at: _hits(cells[1:, at], find) for at in facts[:10]}
    names = max(hits, key=lambda at: (hits[at], not _are_numbers(top[:, at])), default=0)
    is_total = partial(each, lambda cell: _TOTAL.fullmatch(cell) and not find(cell))
    values = np.setdiff1d(np.flatnonzero(~is_total(cells[0])), [*facts, names])
    matrix = cells[np.r_[True, ~is_total(cells[1:, names])]][:, [names, *values]]
    # A list of edges with its scores has a second gene in each row, or names one gene in many.
    genes = each(find, top[:, [at for at in hits if hits[at]]], object)
    is_list = (genes != genes[:, :1]).mean(axis=0).max(initial=0) > 0.5 or len(set(top[:, names])) < 0.8 * len(top)
    if set(facts) - {0} and (is_list or any(_MEASURE.fullmatch(_word(cell)) for cell in matrix[0, 1:])):
        return cells
    matrix[1:, 1:] = each(lambda cell: _MARKS.get(cell, cell), matrix[1:, 1:], object)
    return matrix


def _is_matrix(cells: np.ndarray, find: Finder) -> bool:
    if len(cells) < 2 or cells.shape[1] < 3 or not _are_numbers(cells[1:20, 1:]):
        return False
    if not cells[0, 0] and "0" in cells[1:, 1:3]:
        return True
    # Otherwise these may be edges between numbered genes.
    numbered = _hits(cells[1:, 1], find) or _ends_by_heading(cells[0, :3], find) or _are_numbers(cells[1:, 0])
    has_heading = not _are_numbers(cells[0, 1:2]) or (not _are_numbers(cells[0, :1]) and len(set(cells[0])) > 3)
    return has_heading and (not numbered or each(number, cells[1:, 1], float).min() <= 0)


def _from_matrix(cells: np.ndarray, find: Finder) -> _Edges:
    values = np.nan_to_num(each(number, cells[1:, 1:], float))
    corner, rows, columns = _word(cells[0, 0]), cells[1:, 0], cells[0, 1:]
    rows_match, columns_match = _hits(rows, find) > 0, _hits(columns, find) > 0
    row, column = np.nonzero(values)
    weights = values[row, column]
    if (abs(weights) != 1).any() and len(weights) > values.size * (0.5 if rows_match == columns_match else 0.25):
        text = f"The network file looks like a table of measurements or scores, as few of its values are 0. {FORMS}"
        raise InputError(text, code="not_a_network")
    height, width = len(set(row)), len(set(column))
    is_stated = bool(_SOURCE.fullmatch(corner) or _TARGET.fullmatch(corner))
    if is_stated:
        by_row = bool(_SOURCE.fullmatch(corner))
    elif max(height, width) >= 2 * min(height, width):  # regulators are far fewer than their targets
        by_row = height < width
    elif rows_match != columns_match:
        by_row = columns_match
    elif len(rows) != len(columns):
        by_row = len(rows) < len(columns)
    else:
        text = "The network file is a square matrix, and either its rows or its columns could be the regulators."
        raise InputError(text, _MARK_CORNER, code="ambiguous_network")
    text = f"Read a matrix with a {'row' if by_row else 'column'} for each regulator, and an edge wherever it is not 0."
    note = Note("network_columns", text)
    if not is_stated and (by_row or height < 2 * width):
        note = Note("network_columns", text, _MARK_CORNER, severity="warning")
    sources, targets = (rows[row], columns[column]) if by_row else (columns[column], rows[row])
    return _found(sources, targets, np.sign(weights).astype(int) if (weights < 0).any() else 0, note)
