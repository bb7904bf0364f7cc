"""Replicates laid out as a spreadsheet's blocks: side by side, or one under another."""

from collections import defaultdict

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.labels import take_replicate
from pwgc_core.tables.options import quoted
from pwgc_core.tables.table import Table


def side_by_side(table: Table, data: list[int], time: int) -> tuple[list[str], list[list[int]]] | None:
    """If every gene has equally many columns: the genes, and each replicate's positions in `data`."""
    for column, heading in enumerate(table.header):
        if heading and heading == table.header[time] and table.body.column(column) != table.body.column(time):
            raise InputError(
                f"Several columns are headed {quoted(heading)}, and their times differ. Put the blocks one under "
                "another or in separate files, or keep to the first times and the genes apart (--duplicates)."
            )
    positions, gene = defaultdict(list), ""
    for position, column in enumerate(data):
        heading = table.header[column]
        gene = (take_replicate(heading)[1] if "rep" in heading.lower() else heading) or gene
        positions[gene].append(position)
    sizes = {len(each) for each in positions.values()}
    if "" in positions or len(positions) < 2 or len(sizes) > 1 or sizes == {1}:
        return None
    return list(positions), [list(each) for each in zip(*positions.values(), strict=True)]


def stacked(names: list[str], lines: np.ndarray) -> list[str]:
    """Each row's block, if empty rows or repeated headers part blocks of the same genes."""
    blocks = np.r_[0, np.cumsum(np.diff(lines) > 1)]
    number = int(blocks[-1]) + 1
    size = len(set(names))
    if not 1 < number <= len(names) / 2 or not len(names) == size * number == len(set(zip(names, blocks, strict=True))):
        return []
    return [str(block + 1) for block in blocks]
