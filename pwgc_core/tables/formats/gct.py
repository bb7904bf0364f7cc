"""GenePattern's Gene Cluster Text, versions 1.2 and 1.3."""

import re

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.grid import Grid, Kind
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.options import Options

_MISSING = r"-666(\.0*)?"


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    if first[0] not in ("#1.2", "#1.3") or len(grid) <= 2:
        return None
    version = grid.row(0)[0][1:]
    sizes = " ".join(grid.row(1)).split()
    if not all(size.isdecimal() and len(size) < 10 for size in sizes) or len(sizes) not in (2, 4):
        raise InputError(
            "The second line of a GCT file gives its numbers of rows and columns. Correct it.", code="damaged_file"
        )
    rows, samples, annotations, described = [*map(int, sizes), 1, 0][:4]
    table = grid.select(slice(2, None))
    found = len(table) - 1 - described, int((table.kinds[0] != Kind.EMPTY)[1 + annotations :].sum())
    if found != (rows, samples):
        raise InputError(
            f"The GCT file announces {rows:,} rows and {samples:,} samples but holds {max(found[0], 0):,} "
            f"and {found[1]:,}. Download it again, or correct its second line.",
            code="damaged_file",
        )
    facts = [[re.sub(f"^{_MISSING}$", "", cell) for cell in table.row(index)] for index in range(1, 1 + described)]
    table = table.select(np.r_[0, 1 + described : len(table)])
    if version == "1.3":
        table = table.with_gaps(table.matching(_MISSING, Kind.WHOLE, Kind.POINT))
    roles = dict.fromkeys(range(1, 1 + annotations), "ignore") | {0: "name"}
    return Frame(table, f"GCT {version}", roles, {cells[0]: cells for cells in facts}, ordered=True)
