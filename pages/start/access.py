"""Tell the person who started the app from the computer's other accounts, who can reach its port too.

The address that the app prints holds a token. A browser that opens it gets a cookie, and is the owner's from then on.
"""

import os
import secrets
from contextlib import suppress
from functools import cache

import streamlit as st
from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import config

from pwgc_core.errors import InputError
from pwgc_core.runtime.files import write_file
from pwgc_core.runtime.folders import data_folder, is_keeping_closed

_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow
_SINGLE_USE: set[str] = set()


@cache
def token() -> str:
    """It is kept beside the work that it guards, so that open tabs and bookmarks outlast a restart."""
    path, new = data_folder() / "token", secrets.token_hex(24)
    if is_keeping_closed():
        return new
    with suppress(OSError):
        return path.read_bytes().decode(errors="replace").strip() or new
    with suppress(OSError, InputError):  # where nothing can be kept, a token for this run will do
        os.makedirs(path.parent, exist_ok=True)
        write_file(path, new.encode(), private=True)
    return new


def single_use_token() -> str:
    """For the command that starts a browser, as other accounts can read that in the list of processes."""
    _SINGLE_USE.add(new := secrets.token_hex(24))
    return new


def trade_token_for_cookie(app: ASGIApp) -> ASGIApp:
    """Send a visitor with a token on to the same address without it, so that a shared link does not give it away."""

    async def traded(scope: Scope, receive: Receive, send: Send) -> None:
        answer = app
        if scope["type"] == "http" and (given := (request := Request(scope)).query_params.get("token")):
            answer = response = RedirectResponse(request.url.remove_query_params("token"))
            if _is_token(given) or given in _SINGLE_USE:
                _SINGLE_USE.discard(given)
                # Browsers share cookies among a host's ports, and another pwgc may be tunnelled to one of them.
                response.set_cookie(f"pwgc-{request.url.port}", token(), _COOKIE_SECONDS, httponly=True)
        await answer(scope, receive, send)

    return traded


def is_owner() -> bool:
    """Whether this visitor may see kept work and the file named on the command line, and keep work of their own."""
    if not st.session_state.get("is_owner"):  # a session has no cookies while its tab is disconnected
        has_cookie = any(map(_is_token, st.context.cookies.values()))
        st.session_state["is_owner"] = has_cookie or config.get_option("global.appTest")  # which has no browser
    return st.session_state["is_owner"]


def _is_token(text: str) -> bool:
    return secrets.compare_digest(text.encode(errors="replace"), token().encode())
