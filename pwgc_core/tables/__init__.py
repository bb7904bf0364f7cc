"""Bytes to Dataset: decoding, formats, layout and time labels."""

from pwgc_core.tables.grid import read_cells
from pwgc_core.tables.names import NameMatch, parse_names
from pwgc_core.tables.options import Reading
from pwgc_core.tables.reader import explain_table, read_table

__all__ = ["NameMatch", "Reading", "explain_table", "parse_names", "read_cells", "read_table"]
