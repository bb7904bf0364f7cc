"""What tells this copy of pwgc from another. A cluster's machines are asked for theirs."""

import hashlib
from contextlib import suppress
from importlib import metadata
from pathlib import Path


def _version() -> str:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version("pwgc")
    return "from a checkout"


def _digest() -> str:
    """Two checkouts may differ under one version number."""
    sources = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:8]


BUILD = _version(), _digest()
