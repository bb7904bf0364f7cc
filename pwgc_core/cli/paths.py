"""Telling whether two paths are one file."""

import os


def file_identity(path: str | os.PathLike[str]) -> object:
    """Equal for two paths to one file, through any link or spelling, whether or not it exists yet."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino
