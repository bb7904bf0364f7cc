"""Named formats, one in each module."""

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.formats.gct import GCT
from pwgc_core.tables.formats.geo_series import GEO_SERIES
from pwgc_core.tables.formats.geo_soft import GEO_SOFT
from pwgc_core.tables.formats.maxquant import MAXQUANT
from pwgc_core.tables.formats.pcl import PCL
from pwgc_core.tables.formats.plates import PLATE
from pwgc_core.tables.formats.qpcr import QPCR
from pwgc_core.tables.formats.quantifiers import QUANTIFIERS
from pwgc_core.tables.options import Options, Reading

# The first that knows the file reads it.
FORMATS = (GEO_SERIES, GEO_SOFT, GCT, PCL, QUANTIFIERS, MAXQUANT, QPCR, PLATE)


def recognise(grid: Grid, options: Options, reading: Reading) -> Frame:
    """Cut out the table of a known format. Any other file comes back whole, with no `form`."""
    if grid.roles:
        return Frame(grid, reading.form, dict(enumerate(grid.roles)), layout="columns")
    first = [cell.lower() for cell in grid.select(slice(5000)).column(0)]
    frame = next(filter(None, (each.read(grid, first, options) for each in FORMATS)), Frame(grid))
    reading.form = frame.form or reading.form
    reading.notes += frame.notes
    return frame
