"""Where the app keeps the user's work."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """PWGC_DATA_DIR, or else the user's data folder."""
    return Path(os.environ.get("PWGC_DATA_DIR") or user_data_path("pwgc", appauthor=False)).expanduser().absolute()


def is_keeping_closed() -> bool:
    """Whether PWGC_KEEP=0, or --no-keep, forbids this run to read or write there."""
    return os.environ.get("PWGC_KEEP", "").lower() in ("0", "no", "off", "false")
