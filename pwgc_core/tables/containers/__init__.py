"""Bytes to a grid of cells. A file's content decides what it is, never its extension."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.archives import Members, archive_members, folder_members, is_archive
from pwgc_core.tables.containers.container import Container
from pwgc_core.tables.containers.delimited import TEXT
from pwgc_core.tables.containers.grid import Grid, cells_of
from pwgc_core.tables.containers.h5ad import H5AD
from pwgc_core.tables.containers.limits import check_unpacked_size
from pwgc_core.tables.containers.r_data import R_DATA
from pwgc_core.tables.containers.selection import could_be_a_sheet, select_files, told_apart
from pwgc_core.tables.containers.source import decompress, read_bytes
from pwgc_core.tables.containers.workbooks import WORKBOOK
from pwgc_core.tables.options import Options, Reading, Source, quoted
from pwgc_core.tables.remedies import errors_about
from pwgc_core.text import listing

CONTAINERS = (WORKBOOK, H5AD, R_DATA, TEXT)  # the first that matches reads the file; any bytes may be text

_NOT_TABLES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"%%MatrixMarket": "a sparse matrix without names",
    b"{\\rtf": "a rich text document",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
}


@dataclass(frozen=True)
class Content:
    """A file's name, its unpacked bytes and their kind."""

    name: str
    raw: bytes
    container: Container


def load(source: Source) -> Content:
    """Read and unpack `source`, which is one table."""
    first, *others = load_all([source], [])
    if others:
        names = listing([quoted(content.name) for content in (first, *others)], 3)
        raise InputError(f"There are several files in it ({names}). Give only one.", code="several_files")
    return first


def load_all(sources: Sequence[Source], notes: list[str], sheets: Members | None = None) -> list[Content]:
    """Read and unpack `sources`. An archive or a folder stands for its tables; its sample sheets go in `sheets`."""
    sheets = {} if sheets is None else sheets
    contents: list[Content] = []
    for source in sources:
        path = Path(os.path.abspath(source)).as_posix() if isinstance(source, str | os.PathLike) else ""
        if source and os.path.isdir(path):
            contents += _tables_in(folder_members(path), path, notes, sheets)
            continue
        content = _content(path or Path(str(getattr(source, "name", ""))).name, read_bytes(source))
        if content.container is TEXT and is_archive(content.raw):
            contents += _tables_in(archive_members(content.raw), content.name, notes, sheets)
        else:
            contents.append(content)
    names = told_apart([content.name for content in contents])
    return [replace(content, name=name) for content, name in zip(contents, names, strict=True)]


def _tables_in(members: Members, whole: str, notes: list[str], sheets: Members) -> list[Content]:
    sheets |= {path: read for path, read in members.items() if could_be_a_sheet(path) and len(members) > 1}
    contents, size = [], 0
    for path in select_files(list(members), notes):
        with errors_about(path):
            contents.append(_content(f"{whole}/{path}", members[path]()))
        if contents[-1].container is TEXT and is_archive(contents[-1].raw):
            raise InputError(
                f"{quoted(path)} is an archive within another. Unpack them, and zip their folders as one.",
                code="not_a_table",
            )
        size += len(contents[-1].raw)
        check_unpacked_size(size)
    return contents


def _content(name: str, raw: bytes) -> Content:
    raw = decompress(raw)
    for magic, kind in _NOT_TABLES.items():
        if raw.startswith(magic):
            raise InputError(f"The file is {kind}. Save the table as .xlsx or CSV, and use that.", code="not_a_table")
    return Content(name, raw, next(each for each in CONTAINERS if each.matches(raw)))


def read_grid(content: Content, options: Options, reading: Reading, *, may_be_empty: bool = False) -> Grid:
    """Decode and split a file."""
    grid = content.container.read(content.raw, options, reading)
    if not len(grid) and not may_be_empty:
        raise InputError("The file is empty. Choose a table with a row or column for each gene.", code="empty_file")
    return grid


def read_cells(source: Source) -> list[list[str]]:
    """The trimmed text cells of a small delimited file or workbook, without empty rows and ``#`` comments."""
    return cells_of(read_grid(load(source), Options(), Reading(), may_be_empty=True))
