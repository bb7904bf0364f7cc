"""Replicates laid out as a spreadsheet's blocks: side by side, or one under another."""

import re
from collections import defaultdict

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.options import quoted

_NAMED_MARK = re.compile(r"(?i)[ _.(-]*(rep(licate)?[ _.]?(\d+|[a-z])|(?<![a-z\d])r\d)\)?$|^rep[ _.]?\d+[ _.-]+")
_BARE_MARK = re.compile(r"[ _.-][1-9A-F]$")


def side_by_side(table: Table, data: list[int], time: int) -> tuple[list[str], list[list[int]]] | None:
    """If every gene has equally many columns: the genes, and each replicate's positions in `data`."""
    for column, heading in enumerate(table.header):
        if heading and heading == table.header[time] and table.body.column(column) != table.body.column(time):
            raise InputError(
                f"Several columns are headed {quoted(heading)}, and their times differ. Put the blocks one under "
                "another or in separate files.",
                Remedy("Or keep to the first times, with the genes apart", duplicates=ANY),
                code="unlike_blocks",
            )
    headings = [table.header[column] for column in data]
    for genes in (headings, *(without_marks(headings, mark) for mark in (_NAMED_MARK, _BARE_MARK))):
        positions = defaultdict(list)
        for position, gene in enumerate(Factor.of(genes).filled_down().cells()):
            positions[gene].append(position)
        sizes = {len(each) for each in positions.values()}
        if "" not in positions and len(positions) > 1 and len(sizes) == 1 and sizes != {1}:
            return list(positions), [list(each) for each in zip(*positions.values(), strict=True)]
    return None


def without_marks(names: list[str], mark: re.Pattern[str] = _NAMED_MARK) -> list[str]:
    """The genes behind lexA_rep1, lexA_rep2, recA_rep1..., if all have the same marks; else `names`."""
    stride = max(1, len(names) // 100)
    if not any(map(mark.search, names[::stride] + names[1::stride])):  # at least half would have one
        return names
    genes = [mark.sub("", name) for name in names]
    marks = defaultdict(set)
    for gene, name in zip(genes, names, strict=True):
        marks[gene].add(name.replace(gene, "", 1))
    kinds = {frozenset(own) for own in marks.values()}
    is_family = mark is _BARE_MARK and len(marks) < max(3, len(names) / len(marks))  # hsp-1, hsp-2, daf-1, daf-2
    return genes if len(kinds) == 1 and 1 < len(marks) < len(set(names)) and not is_family else names


def stacked(names: list[str], lines: np.ndarray) -> list[str]:
    """Each row's block, if empty rows or repeated headers part blocks of the same genes."""
    blocks = np.r_[0, np.cumsum(np.diff(lines) > 1)]
    number = int(blocks[-1]) + 1
    size = len(set(names))
    if not 1 < number <= len(names) / 2 or not len(names) == size * number == len(set(zip(names, blocks, strict=True))):
        return []
    return [str(block + 1) for block in blocks]
