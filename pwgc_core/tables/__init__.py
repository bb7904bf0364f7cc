"""Bytes to Dataset: containers, formats, layout and design."""

from pwgc_core.tables.containers import CONTAINERS, read_cells
from pwgc_core.tables.formats import FORMATS
from pwgc_core.tables.names import NameMatch, parse_names
from pwgc_core.tables.options import Reading
from pwgc_core.tables.reader import explain_table, read_table

ACCEPTED = (*(each.name for each in CONTAINERS), *FORMATS)

__all__ = ["ACCEPTED", "NameMatch", "Reading", "explain_table", "parse_names", "read_cells", "read_table"]
