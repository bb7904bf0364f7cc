"""Named formats, one in each module."""

from collections.abc import Callable
from typing import NamedTuple

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats import gct, geo_series, geo_soft, maxquant, pcl, plates, qpcr, quantifiers
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.options import Options, Reading


class Format(NamedTuple):
    """A format that says where its table is, and perhaps describes the samples.

    Attributes:
        name: As the app and the docs list it.
        read: Given the cells, the top of their first column in lower case and the caller's options, the frame;
            None for another format.
    """

    name: str
    read: Callable[[Grid, list[str], Options], Frame | None]


FORMATS = (  # the first that knows the file reads it
    Format("GEO series matrix", geo_series.read),
    Format("GDS SOFT", geo_soft.read),
    Format("GCT", gct.read),
    Format("PCL and CDT", pcl.read),
    Format("Salmon, kallisto, RSEM, STAR, HTSeq, StringTie and Cufflinks", quantifiers.read),
    Format("MaxQuant and FragPipe", maxquant.read),
    Format("qPCR results", qpcr.read),
    Format("plate readers", plates.read),
)


def recognise(grid: Grid, options: Options, reading: Reading) -> Frame:
    """Cut out the table of a known format. Any other file comes back whole, with no `form`."""
    if grid.roles:
        return Frame(grid, reading.form, dict(enumerate(grid.roles)), layout="columns")
    first = [cell.lower() for cell in grid.select(slice(5000)).column(0)]
    frame = next(filter(None, (each.read(grid, first, options) for each in FORMATS)), Frame(grid))
    reading.form = frame.form or reading.form
    reading.notes += frame.notes
    return frame
