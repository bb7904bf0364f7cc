"""What starting the app needs before any heavy library is loaded."""

import gc
import importlib
import sys
import threading
from pathlib import Path

# Between them, these import what the first picture needs.
_FIRST_MODULES = ("pwgc_core.figures.peeling.from_result", "pwgc_core.export.store")
_LOADING = threading.Lock()


def app_folder() -> Path:
    """Where app.py, pages/ and sample_data/ are: the checkout, or their folder in an installed wheel."""
    parent = Path(__file__).resolve().parents[2]
    return parent if (parent / "sample_data" / "make.py").is_file() else parent / "pwgc_app"


def load_library() -> None:
    """Import what the first picture needs, or wait for the thread that is doing so.

    Two threads that import one package at once can each see it half made.
    """
    with _LOADING:
        interval = sys.getswitchinterval()
        sys.setswitchinterval(interval / 10)  # meanwhile the server has dozens of small files to send
        gc.disable()  # importing makes many objects and no garbage
        try:
            for name in _FIRST_MODULES:
                importlib.import_module(name)
        finally:
            gc.freeze()  # modules live for good, so later collections need not walk them
            gc.enable()
            sys.setswitchinterval(interval)
