"""Named formats, one in each module."""

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats import gct, geo_series, geo_soft, maxquant, pcl, plates, qpcr, quantifiers
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.options import Options, Reading

# Each is given the cells, the top of their first column in lower case, and the caller's options.
# The first that returns a frame reads the file. The app and the docs list the names.
FORMATS = {
    "GEO series matrix": geo_series.read,
    "GDS SOFT": geo_soft.read,
    "GCT": gct.read,
    "PCL and CDT": pcl.read,
    "Salmon, kallisto, RSEM, STAR, HTSeq, StringTie and Cufflinks": quantifiers.read,
    "MaxQuant and FragPipe": maxquant.read,
    "qPCR results": qpcr.read,
    "plate readers": plates.read,
}


def recognise(grid: Grid, options: Options, reading: Reading) -> Frame:
    """Cut out the table of a known format. Any other file comes back whole, with no `form`."""
    if grid.roles:
        return Frame(grid, reading.form, dict(enumerate(grid.roles)), layout="columns")
    first = [cell.lower() for cell in grid.select(slice(5000)).column(0)]
    frame = next(filter(None, (read(grid, first, options) for read in FORMATS.values())), Frame(grid))
    reading.form = frame.form or reading.form
    reading.notes += frame.notes
    return frame
