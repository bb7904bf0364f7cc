"""What happens as the server starts, whichever command started it."""

import inspect
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import click
import streamlit as st

from pwgc_core.runtime.startup import load_library


@asynccontextmanager
async def lifespan(app: st.App) -> AsyncIterator[None]:
    """Load the library while the browser loads the page. Any sooner, it would hold up the server's start."""
    if not st.get_option("server.headless"):  # Streamlit opens no browser for an `st.App`
        threading.Thread(target=click.launch, args=[address()], name="browser", daemon=True).start()
    threading.Thread(target=_preload, name="preload", daemon=True).start()
    yield


def address() -> str:
    """Where a browser on this machine finds the app."""
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("server.address")
    host = "localhost" if host in (None, "0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"{scheme}://{host}:{st.get_option('server.port')}/{st.get_option('server.baseUrlPath').strip('/')}"


def _preload() -> None:
    # Streamlit does this before its first element, and the first such call looks up the file of every module.
    # By now there are half as many, and no import competes.
    inspect.stack()
    load_library()
