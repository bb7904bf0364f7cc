"""What starting the app needs before any heavy library is loaded."""

import gc
import importlib
import threading
import time
from collections.abc import Callable
from pathlib import Path

# Between them, these import what the first picture needs.
_FIRST_MODULES = ("pwgc_core.figures.peeling.from_result", "pwgc_core.export.store", "pwgc_core.checks.report")
_LOADED = threading.Event()
_LOADED.set()  # unless `preload` is at work


def app_folder() -> Path:
    """Where app.py, pages/ and sample_data/ are: the checkout, or their folder in an installed wheel."""
    parent = Path(__file__).resolve().parents[2]
    return parent if (parent / "sample_data" / "make.py").is_file() else parent / "pwgc_app"


def preload(is_listening: Callable[[], bool]) -> None:
    """Import the library while the browser is loading the page. Any sooner, it would hold up the server's start."""

    def load() -> None:
        try:
            while not is_listening():
                time.sleep(0.01)
            for name in _FIRST_MODULES:
                importlib.import_module(name)
        finally:
            gc.freeze()  # modules live for good, so later collections need not walk them
            gc.enable()
            _LOADED.set()

    _LOADED.clear()
    threading.Thread(target=load, name="preload", daemon=True).start()


def await_preload() -> None:
    """Two threads that import one package at once can each see it half made."""
    _LOADED.wait()
