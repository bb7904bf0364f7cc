"""Bytes to Dataset: decoding, formats, layout and time labels."""

from pwgc_core.tables.cells import read_cells
from pwgc_core.tables.names import NameMatch, parse_names
from pwgc_core.tables.reader import read_table

__all__ = ["NameMatch", "parse_names", "read_cells", "read_table"]
