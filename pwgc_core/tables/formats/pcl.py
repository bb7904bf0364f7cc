"""Stanford's pre-clustering (PCL) and clustered (CDT) tables."""

import numpy as np

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.options import Options


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    header = [cell.upper() for cell in grid.row(0)]
    if "GWEIGHT" not in header and "eweight" not in first[:4]:
        return None
    clustered = header[0] == "GID"
    last = max((i for i, name in enumerate(header) if name in ("NAME", "GWEIGHT", "GORDER")), default=0)
    roles = dict.fromkeys(range(last + 1), "ignore") | {int(clustered): "name"}
    weights = [index for index, cell in enumerate(first[:5]) if index and cell in ("eweight", "eorder", "aid")]
    table = grid.select(np.delete(np.arange(len(grid)), weights))
    return Frame(table, "CDT" if clustered else "PCL", roles, ordered="aid" not in first[:5])
