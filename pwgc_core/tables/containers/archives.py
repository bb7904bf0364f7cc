"""List the files in a zip, a tar or a folder. An archive is read in memory, so its paths are only ever names."""

import io
import os
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_file_count, check_unpacked_size
from pwgc_core.tables.containers.source import read_bytes, reporting_damage, unpack

Members = dict[str, Callable[[], bytes]]  # for each file's path, what reads it


def is_zip(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def is_archive(raw: bytes) -> bool:
    return is_zip(raw) or raw[257:263] in (b"ustar\0", b"ustar ")


@reporting_damage()
def archive_members(raw: bytes) -> Members:
    if is_zip(raw):
        zipped = zipfile.ZipFile(io.BytesIO(raw))
        files = [member for member in zipped.infolist() if not member.is_dir()]
        if any(member.flag_bits & 1 for member in files):
            raise InputError("The archive has a password. Unpack it, and use the files in it.", code="not_a_table")
        return _visible((m.filename, partial(_read, zipped.open, m, m.file_size)) for m in files)
    tar = tarfile.TarFile(fileobj=io.BytesIO(raw))
    return _visible((m.name, partial(_read, tar.extractfile, m, m.size)) for m in tar if m.isfile())


def folder_members(folder: str) -> Members:
    return _visible((path.relative_to(folder).as_posix(), partial(read_bytes, path)) for path in _files_under(folder))


def _files_under(folder: str) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from filter(Path.is_file, (Path(parent, name) for name in names))


def _visible(members: Iterable[tuple[str, Callable[[], bytes]]]) -> Members:
    """Without the hidden files that an operating system or Office leaves behind."""
    found = {}
    for number, (path, read) in enumerate(members, 1):
        check_file_count(number)
        parts = [part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")]
        if parts and not any(part.startswith((".", "__MACOSX", "~$", "Thumbs.db")) for part in parts):
            found["/".join(parts)] = read
    return found


@reporting_damage()
def _read(opener: Callable[[Any], IO[bytes] | None], member: Any, size: int) -> bytes:
    check_unpacked_size(size)
    return unpack(opener(member) or io.BytesIO())
