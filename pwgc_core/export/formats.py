"""The format that a file's extension asks for."""

from collections.abc import Sequence
from pathlib import Path

from pwgc_core.errors import InputError

TABLE_FORMATS = ("xlsx", "csv", "tsv")


def format_of(path: Path, allowed: Sequence[str]) -> str:
    """One of `allowed`, if a file can be written there."""
    extension = path.suffix.lower().removeprefix(".")
    extension = {"txt": "tsv", "htm": "html"}.get(extension, extension)
    if extension not in allowed:
        endings = ", ".join(f".{option}" for option in allowed)
        text = f"Cannot write {path.name}: the extension picks the format. End it with one of: {endings}."
        raise InputError(text, code="unknown_format")
    if not path.parent.is_dir():
        text = f"Cannot write {path}: there is no folder {path.parent}. Create it, or choose another."
        raise InputError(text, code="cannot_write")
    return extension
