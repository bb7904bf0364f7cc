"""The analyses that the app keeps on disk, so that they survive a reload or a restart.

Unlike a saved file, each holds its source files, and of its result only the edges. It has a folder, named by its id.
The `record.json` there is a saved analysis's description in which each large value is only the name of a part: a zip
beside it, named by its content. So a new alpha rewrites the record and the edges, and not the data.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import threading
import time
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.packing import KIND, Packer, Unpacker, is_file, typed
from pwgc_core.export.saved import (
    DAMAGE,
    DESCRIPTION,
    Refused,
    archive_bytes,
    describe,
    from_description,
    member_reader,
)
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.files import write_file
from pwgc_core.runtime.folders import data_folder, is_keeping_closed
from pwgc_core.text import count

MOST_ANALYSES, MOST_BYTES = 30, 2 * 2**30
_RECORD, _OFF = "record.json", "off"
_ID, _PART = re.compile(r"[0-9a-f]{32}"), re.compile(r"[0-9a-f]{32}\.zip")
_ABANDONED_SECONDS = 3600  # a folder that has no record by then was left by a crash
_MOST_ITEMS = 100  # of a tuple in the record itself; a prior can hold 200,000 pairs
_LOCK = threading.RLock()


def _new_id() -> str:
    return secrets.token_hex(16)


@dataclass(eq=False)
class Slot:
    """One tab's place in the store.

    Attributes:
        record: What this tab last read or wrote there; None before that.
        offered: The record of the analysis as last seen, kept or not. Nothing is done until it changes.
        parts: For the `id` of each large value, the value and its part's name, so that it is packed only once.
    """

    id: str = field(default_factory=_new_id)
    record: bytes | None = None
    offered: bytes | None = None
    parts: dict[int, tuple[Any, str]] = field(default_factory=dict)

    def move(self) -> None:
        """Take a new id, and leave what is kept under the old one as it is."""
        self.id, self.record, self.offered = _new_id(), None, None


@dataclass(frozen=True)
class Entry:
    """A kept analysis: a few words `about` it, its `size` in bytes, and when it was last `used`."""

    id: str
    name: str
    about: str
    is_example: bool
    used: float
    size: int


class Store:
    """The kept analyses. A store that is `closed` shows none and keeps none."""

    def __init__(self, *, closed: bool = False) -> None:
        self.folder = data_folder() / "analyses"
        self.is_closed = closed or is_keeping_closed()

    @property
    def is_on(self) -> bool:
        return not self.is_closed and not os.path.exists(self.folder / _OFF)

    def switch(self, on: bool) -> None:
        """Turn keeping on or off, for every tab and every later start. What is kept stays until it is forgotten."""
        with self._writing():
            if on:
                (self.folder / _OFF).unlink(missing_ok=True)
            else:
                self._write(self.folder, {_OFF: b""})

    def is_forgotten(self, slot: Slot) -> bool:
        """Whether what was kept in `slot` has been deleted since. It stays so, until it is restored or moves."""
        return slot.record is not None and self._record(slot.id) is None

    def keep(self, slot: Slot, analysis: Analysis, *, spared: Collection[str] = ()) -> bool:
        """Write `analysis` if it has changed, and say whether it had. The `spared` ids are the last to make room.

        If another tab has written to the slot since, it moves to a new id, so that neither overwrites the other.

        Raises:
            InputError: If it cannot be written. The next change tries again.
        """
        with self._writing():
            packer = _PartPacker(slot)
            record = packer.record(analysis)
            with _LOCK:
                if record == slot.offered or self.is_forgotten(slot):
                    return False
                if slot.record is not None and slot.record != self._record(slot.id):
                    slot.move()
                slot.offered = record
                if record != slot.record:
                    self._put(slot, record, packer, spared)
        return True

    def skip(self, slot: Slot, analysis: Analysis) -> None:
        """Keep nothing of `analysis` until it changes."""
        slot.offered = _PartPacker(slot).record(analysis)

    def _put(self, slot: Slot, record: bytes, packer: "_PartPacker", spared: Collection[str]) -> None:
        folder = self._folder_of(slot.id)
        wanted = {name: value for value, name in slot.parts.values()}
        present = {name: (folder / name).stat().st_size for name in wanted if (folder / name).is_file()}
        new = {name: packer.fresh.get(name) or _part_bytes(wanted[name]) for name in wanted.keys() - present.keys()}
        if sum(present.values()) + sum(map(len, new.values())) > MOST_BYTES:
            raise InputError(f"It is larger than {MOST_BYTES / 2**30:g} GB. Use fewer variables.")
        self._write(folder, new | {_RECORD: record})
        slot.record = record
        for path in folder.iterdir():
            if path.name not in (*wanted, _RECORD):
                path.unlink(missing_ok=True)
        if new:
            self._make_room(slot.id, spared)

    def open(self, id: str) -> tuple[Analysis, Slot]:
        """The analysis kept under `id`, which may be any text, and the slot in which to go on keeping it."""
        with _LOCK:
            if self.is_closed or (record := self._record(id)) is None:
                raise InputError(
                    "It is not kept on this computer: it was forgotten, made room for newer ones, or keeping was off."
                )
            folder = self._folder_of(id)
            try:
                parsed, unpacker = json.loads(record), _PartUnpacker(folder)
                analysis = from_description(parsed["analysis"], unpacker)
                analysis = replace(analysis, origin=typed(unpacker.unpack(parsed["origin"]), dict))
            except Refused as refusal:
                raise InputError(str(refusal)) from None
            except DAMAGE:
                raise InputError("Its kept copy is damaged. Load its data again.") from None
            with suppress(OSError):
                os.utime(folder / _RECORD)
        return analysis, Slot(id, record)

    def recent(self) -> list[Entry]:
        """The kept analyses, the last used first."""
        found = [] if self.is_closed else [self._entry(folder) for folder in self._folders()]
        return sorted(filter(None, found), key=lambda entry: -entry.used)

    def forget(self, id: str) -> dict[str, bytes]:
        """Delete an analysis from the disk, and give its files, from which `restore` can bring it back."""
        with _LOCK, self._writing():
            if self._record(id) is None:
                return {}
            files = {path.name: path.read_bytes() for path in self._folder_of(id).iterdir()}
            shutil.rmtree(self._folder_of(id))
        return files

    def restore(self, id: str, files: dict[str, bytes]) -> None:
        """Undo `forget`."""
        with _LOCK, self._writing():
            self._write(self._folder_of(id), files)

    def _make_room(self, written: str, spared: Collection[str]) -> None:
        entries = self.recent()
        entries.sort(key=lambda entry: (entry.id != written, entry.id not in spared, entry.is_example))
        while len(entries) > 1 and (len(entries) > MOST_ANALYSES or sum(e.size for e in entries) > MOST_BYTES):
            shutil.rmtree(self._folder_of(entries.pop().id))
        for folder in self._folders():
            if not (folder / _RECORD).exists() and folder.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                shutil.rmtree(folder)

    def _folders(self) -> list[Path]:
        """Only folders named like an id are ours to list or to delete."""
        try:
            return [path for path in self.folder.iterdir() if _ID.fullmatch(path.name)]
        except OSError:
            return []

    def _folder_of(self, id: str) -> Path:
        if not _ID.fullmatch(id):
            raise FileNotFoundError("not an id")
        return self.folder / id

    def _record(self, id: str) -> bytes | None:
        try:
            return (self._folder_of(id) / _RECORD).read_bytes()
        except OSError:
            return None

    def _entry(self, folder: Path) -> Entry | None:
        try:
            used, size = (folder / _RECORD).stat().st_mtime, sum(path.stat().st_size for path in folder.iterdir())
        except OSError:  # being written, or being forgotten
            return None
        try:
            record = json.loads(self._record(folder.name) or b"")
            name, about = typed([record["analysis"]["name"], record["about"]], list[str])
            return Entry(folder.name, name, about, bool(record["is_example"]), used, size)
        except DAMAGE:
            return Entry(folder.name, "A damaged analysis", "", True, used, size)

    def _write(self, folder: Path, files: dict[str, bytes]) -> None:
        for path in (self.folder, folder):
            path.mkdir(0o700, parents=True, exist_ok=True)
            path.chmod(0o700)
        # The record comes last, so that a crash leaves the earlier analysis whole.
        for name in sorted(files, key=lambda name: name == _RECORD):
            write_file(folder / name, files[name], private=True)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, InputError) as error:
            if not isinstance(cause := error.__cause__ or error, OSError):
                raise
            raise InputError(
                f"Could not write to {self.folder}: {cause.strerror or cause}. "
                "Free some space, check who may write there, or name another folder in PWGC_DATA_DIR.",
                code="cannot_write",
            ) from None


def _part_bytes(value: Any) -> bytes:
    return archive_bytes(value, compress=False)


class _PartPacker(Packer):
    """Packs tables, files, dataclasses and long tuples as parts. `fresh` holds those not seen before."""

    def __init__(self, slot: Slot) -> None:
        super().__init__()
        self.fresh: dict[str, bytes] = {}
        self._slot = slot
        self._used: dict[int, tuple[Any, str]] = {}

    def record(self, analysis: Analysis) -> bytes:
        settings, size = Settings(**analysis.settings), count(len(analysis.data.names), "variable")
        record = {
            "about": f"{size}, {settings.method_class.label}, alpha {settings.alpha:g}",
            "is_example": bool(analysis.origin.keys() & {"sample", "simulate"}),
            "origin": analysis.origin,
            "analysis": describe(analysis),
        }
        packed = self.pack(record)
        self._slot.parts = self._used
        return json.dumps(packed).encode()

    def pack(self, value: Any) -> Any:
        is_long = isinstance(value, tuple) and len(value) > _MOST_ITEMS
        if not (is_long or isinstance(value, pd.DataFrame) or is_dataclass(value) or is_file(value)):
            return super().pack(value)
        if id(value) in self._slot.parts:
            name = self._slot.parts[id(value)][1]
        else:
            content = _part_bytes(value)
            name = f"{hashlib.sha256(content).hexdigest()[:32]}.zip"
            self.fresh[name] = content
        self._used[id(value)] = value, name
        return {KIND: "part", "name": name}


class _PartUnpacker(Unpacker):
    def __init__(self, folder: Path) -> None:
        super().__init__(dict[str, bytes]().__getitem__)  # a record has no members of its own
        self._folder = folder

    def build(self, kind: str, parts: dict[str, Any]) -> Any:
        if kind != "part":
            return super().build(kind, parts)
        if not _PART.fullmatch(parts["name"]):
            raise ValueError("name")
        with zipfile.ZipFile(self._folder / parts["name"]) as archive:
            read = member_reader(archive)
            return Unpacker(read).unpack(json.loads(read(DESCRIPTION)))
