"""Named formats, one in each module."""

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.formats.gct import GCT
from pwgc_core.tables.formats.geo_series import GEO_SERIES
from pwgc_core.tables.formats.geo_soft import GEO_SOFT
from pwgc_core.tables.formats.pcl import PCL

FORMATS = (GEO_SERIES, GEO_SOFT, GCT, PCL)  # the first that knows the file reads it


def recognise(grid: Grid) -> Frame:
    """Cut out the table of a known format. Any other file comes back whole, with no `form`."""
    first = [cell.lower() for cell in grid.select(slice(5000)).column(0)]
    return next(filter(None, (each.read(grid, first) for each in FORMATS)), Frame(grid))
