"""Bytes to a grid of cells. A file's content decides what it is, never its extension."""

from dataclasses import dataclass

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.compression import decompress, is_zip, unzip
from pwgc_core.tables.containers.container import Container
from pwgc_core.tables.containers.delimited import TEXT
from pwgc_core.tables.containers.grid import Grid, cells_of
from pwgc_core.tables.containers.source import read_bytes
from pwgc_core.tables.containers.xlsx import XLSX
from pwgc_core.tables.options import Options, Reading, Source

CONTAINERS = (XLSX, TEXT)  # the first that matches reads the file; any bytes may be text

_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"%PDF": "a PDF document",
    b"\x89HDF": "an HDF5 file (.h5, .h5ad or .loom)",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"RDX": "an R data file",
    b"X\n\0\0": "an R data file",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"%%MatrixMarket": "a sparse matrix without names",
    b"{\\rtf": "a rich text document",
}


@dataclass(frozen=True)
class Content:
    """A file's name, its unpacked bytes and their kind."""

    name: str
    raw: bytes
    container: Container


def load(source: Source) -> Content:
    """Read and unpack `source`."""
    name, raw = read_bytes(source)
    raw = decompress(raw)
    container = next(each for each in CONTAINERS if each.matches(raw))
    if container is TEXT:
        if is_zip(raw):
            name, raw = unzip(raw)
        for magic, kind in _NOT_TABLES.items():
            if raw.startswith(magic):
                raise InputError(f"The file is {kind}. Save the table as .xlsx or CSV, and use that.")
    return Content(name, raw, container)


def read_grid(content: Content, options: Options, reading: Reading, *, may_be_empty: bool = False) -> Grid:
    """Decode and split a file."""
    grid = content.container.read(content.raw, options, reading)
    if not len(grid) and not may_be_empty:
        raise InputError("The file is empty. Choose a table with a row or column for each gene.")
    return grid


def read_cells(source: Source, *, sheet: str | None = None) -> list[list[str]]:
    """The trimmed text cells of a small delimited file or workbook, without empty rows and ``#`` comments."""
    return cells_of(read_grid(load(source), Options(sheet=sheet), Reading(), may_be_empty=True))
