"""What starting the app needs before any heavy library is loaded."""

import gc
import importlib
import threading
from pathlib import Path

# Between them, these import what the first picture needs.
_FIRST_MODULES = ("pwgc_core.figures.peeling.from_result", "pwgc_core.export.store", "pwgc_core.checks.report")


def app_folder() -> Path:
    """Where app.py, pages/ and sample_data/ are: the checkout, or their folder in an installed wheel."""
    parent = Path(__file__).resolve().parents[2]
    return parent if (parent / "sample_data" / "make.py").is_file() else parent / "pwgc_app"


def _import_first_modules() -> None:
    try:
        for name in _FIRST_MODULES:
            importlib.import_module(name)
    finally:
        gc.freeze()  # modules live for good, so later collections need not walk them
        gc.enable()


_PRELOAD = threading.Thread(target=_import_first_modules, name="preload", daemon=True)


def preload() -> None:
    """Import the library while the browser is still loading the page, and not after it."""
    _PRELOAD.start()


def await_preload() -> None:
    """Two threads that import one package at once can each see it half made."""
    if _PRELOAD.is_alive():
        _PRELOAD.join()
