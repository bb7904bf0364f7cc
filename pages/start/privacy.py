"""Keep unpublished data from web pages elsewhere.

Listening on loopback is not enough. Any page in the user's browser can open a websocket to this computer, under the
computer's address or under a name of the page's own that it has pointed here (DNS rebinding).
"""

import re

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose
from streamlit import config

HOSTS = ["127.0.0.1", "localhost", "::1"]  # on any port, since an SSH tunnel may use another
_OPTIONS = {
    "server.allowedHosts": HOSTS,
    "server.enableCORS": True,  # True is the strict setting
    "server.corsAllowedOrigins": [],
    "server.enableXsrfProtection": True,
    "browser.gatherUsageStats": False,
}
_REFUSAL = "pwgc answers only its own pages, at 127.0.0.1 or localhost. From another computer, use an SSH tunnel."


def enforce_options() -> None:
    """Overrule the user's Streamlit settings: now, and whenever Streamlit reads a changed settings file."""

    def enforce() -> None:
        for name, value in _OPTIONS.items():
            config.set_option(name, value)

    enforce()
    config.on_config_parsed(enforce, force_connect=True)


def own_pages_only(app: ASGIApp) -> ASGIApp:
    """Refuse what those options let through.

    Streamlit checks the host of websockets only, not of downloads. It trusts pages from `browser.serverAddress` and
    from this computer's other ports and addresses, and asks a public service for the last.
    """

    async def checked(scope: Scope, receive: Receive, send: Send) -> None:
        answer = app
        if scope["type"] != "lifespan" and not _is_own(Headers(scope=scope)):
            answer = WebSocketClose() if scope["type"] == "websocket" else PlainTextResponse(_REFUSAL, 403)
        await answer(scope, receive, send)

    return checked


def _is_own(headers: Headers) -> bool:
    host = headers.get("host", "")
    name = re.sub(r":\d+$", "", host).strip("[]").lower()
    return name in HOSTS and headers.get("origin") in (None, f"http://{host}", f"https://{host}")
