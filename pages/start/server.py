"""What happens as the server starts, whichever command started it."""

import inspect
import posixpath
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files

import click
import plotly
import streamlit as st
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from pages.start import access
from pages.start.privacy import enforce_options, own_pages_only
from pwgc_core.runtime.startup import load_library

MIDDLEWARE = [Middleware(own_pages_only), Middleware(access.trade_token_for_cookie)]
# Beside the pages, so that they can use it as a relative address. The version lets browsers keep the file for good.
PLOTLY_JS = f"plotly-{plotly.__version__}.js"


def routes() -> list[Route]:
    """Serve the plotly.js that comes with our plotly, and the prefetched pictures."""
    path = str(files(plotly) / "package_data" / "plotly.min.js")
    # A named encoding spares it gzip, which would take longer than sending it.
    headers = {"Cache-Control": "max-age=31536000, immutable", "Content-Encoding": "identity"}
    return [
        Route(posixpath.join(_base_path(), PLOTLY_JS), lambda _: FileResponse(path, 200, headers, "text/javascript")),
        Route(picture_path(), _picture),
    ]


def picture_path() -> str:
    return posixpath.join(_base_path(), "picture.json")


def _picture(request: Request) -> Response:
    from pages.components.shared.prefetch import answer  # which needs the library

    return answer(request)


@asynccontextmanager
async def lifespan(app: st.App) -> AsyncIterator[None]:
    """Load the library while the browser loads the page. Any sooner, it would hold up the server's start."""
    enforce_options()
    click.echo(f"\n  Open pwgc at {address(access.token())}\n  The token gives access to your kept work.\n")
    if not st.get_option("server.headless"):  # Streamlit opens no browser for an `st.App`
        opening = address(access.single_use_token())
        threading.Thread(target=click.launch, args=[opening], name="browser", daemon=True).start()
    threading.Thread(target=_preload, name="preload", daemon=True).start()
    yield


def address(token: str) -> str:
    """Where a browser on this machine finds the app."""
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("server.address")
    host = "localhost" if host in (None, "0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"{scheme}://{host}:{st.get_option('server.port')}{_base_path()}?token={token}"


def _base_path() -> str:
    return "/" + st.get_option("server.baseUrlPath").strip("/")


def _preload() -> None:
    # Streamlit does this before its first element, and the first such call looks up the file of every module.
    # By now there are half as many, and no import competes.
    inspect.stack()
    load_library()
