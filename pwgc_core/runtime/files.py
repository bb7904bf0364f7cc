"""Writing a file without risking the one that it replaces."""

import os
import shutil
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from uuid import uuid4

from pwgc_core.errors import InputError


def write_file(path: str | os.PathLike[str], content: bytes | Iterable[bytes], *, private: bool = False) -> None:
    """Write beside `path` and then take its place, so that a full disk or Ctrl-C leaves an earlier file whole.

    A new `private` file is for its owner alone.
    """
    pieces = [content] if isinstance(content, bytes) else content
    target = Path(os.path.realpath(path))  # a symbolic link stays one
    draft = target.with_name(f".pwgc-{uuid4().hex[:12]}.part")
    try:
        if os.path.exists(path):
            with open(path, "ab") as earlier:  # refuses a read-only file, which a rename would replace
                if not os.path.isfile(path):  # a pipe or a device has nothing to lose, and must stay what it is
                    return earlier.writelines(pieces)
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if private else 0o666)) as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        kept = " The earlier file is unchanged." if target.is_file() else ""
        raise InputError(
            f"Could not write {os.fspath(path)}: {error.strerror or error}.{kept} "
            "Check the folder's free space and permissions, or choose another place.",
            code="cannot_write",
        ) from error
    finally:
        if os.path.exists(draft):
            draft.unlink()


def file_identity(path: str | os.PathLike[str]) -> object:
    """Equal for two paths to one file, through any link or spelling, whether or not it exists yet."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino
