"""The server answers only its own pages, whatever the user's Streamlit settings say."""

import asyncio
import os
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from streamlit import config

from pages.start import access, privacy
from pages.start.server import PLOTLY_JS
from tests.browser.driver import PWGC, STREAMLIT_RUN, TOKEN, serve
from tests.conftest import ROOT

PERMISSIVE = """
[server]
enableCORS = false
enableXsrfProtection = false
allowedHosts = ["*"]
corsAllowedOrigins = ["http://other.test"]
[browser]
serverAddress = "other.test"
"""
VARIABLES = {"STREAMLIT_SERVER_ENABLE_CORS": "false", "STREAMLIT_SERVER_ALLOWED_HOSTS": "*"}
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


def ask(url, path, **headers):
    with closing(HTTPConnection("127.0.0.1", urlsplit(url).port, timeout=60)) as connection:
        connection.request("GET", path, headers=headers)
        return connection.getresponse()


@pytest.mark.parametrize("command", [PWGC, STREAMLIT_RUN], ids=["pwgc", "streamlit run"])
def test_another_host_or_origin_is_refused(command, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(PERMISSIVE)
    env = os.environ | VARIABLES | {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path)}
    printed = tmp_path / "printed"
    with printed.open("w") as output, serve(command=command, cwd=ROOT, env=env, stdout=output) as url:
        own, port = urlsplit(url).netloc, urlsplit(url).port
        expected = {
            (own, f"http://{own}"): 101,
            (f"localhost:{port}", f"http://localhost:{port}"): 101,
            ("localhost:9000", "http://localhost:9000"): 101,  # through an SSH tunnel
            ("[::1]:9000", "http://[::1]:9000"): 101,
            (f"other.test:{port}", f"http://other.test:{port}"): 403,  # DNS rebinding
            ("localhost.other.test", "http://localhost.other.test"): 403,
            (own, "http://other.test"): 403,
            (own, "http://localhost:9000"): 403,
        }
        found = {pair: ask(url, "/_stcore/stream", Host=pair[0], Origin=pair[1], **UPGRADE).status for pair in expected}
        assert found == expected
        assert ask(url, "/", Host=f"other.test:{port}").status == 403
        assert ask(url, "/_stcore/health").getheader("Access-Control-Allow-Origin") != "*"
        script = ask(url, f"/{PLOTLY_JS}")
        assert script.status == 200 and "immutable" in script.getheader("Cache-Control")

        assert re.findall(r"http\S+", printed.read_text()) == [f"{url}/?token={TOKEN}"]
        right, wrong = (ask(url, f"/data?token={token}&analysis=1") for token in (TOKEN, "%C3%A9"))
        assert right.getheader("Location") == wrong.getheader("Location") == f"{url}/data?analysis=1"
        assert right.getheader("Set-Cookie").startswith(f"pwgc-{port}={TOKEN}; HttpOnly")
        assert wrong.getheader("Set-Cookie") is None


def test_the_token_lasts_and_is_private_but_leaves_no_file_where_nothing_is_kept(tmp_path, monkeypatch):
    next_run = access.token.__wrapped__
    monkeypatch.setenv("PWGC_DATA_DIR", str(tmp_path / "new"))
    monkeypatch.setenv("PWGC_KEEP", "0")
    assert next_run() != next_run() and list(tmp_path.iterdir()) == []
    monkeypatch.setenv("PWGC_KEEP", "1")
    assert next_run() == next_run() == (tmp_path / "new" / "token").read_text()
    assert os.name != "posix" or (tmp_path / "new" / "token").stat().st_mode & 0o777 == 0o600
    monkeypatch.setenv("PWGC_DATA_DIR", str(tmp_path / "new" / "token" / "unwritable"))
    assert next_run() != next_run()


def test_the_token_that_starts_the_browser_works_once():
    async def visit(token):
        async def send(message):
            headers.update(message.get("headers", ()))

        headers, scope = {}, {"type": "http", "path": "/", "headers": [], "query_string": f"token={token}".encode()}
        await access.trade_token_for_cookie(None)(scope, None, send)
        return b"set-cookie" in headers

    token = access.single_use_token()
    with ThreadPoolExecutor() as pool:  # the browser tests leave an event loop running in this thread
        assert [pool.submit(asyncio.run, visit(token)).result() for _ in range(2)] == [True, False]


def test_the_options_hold_when_the_settings_are_read_again(monkeypatch):
    monkeypatch.setattr(config, "_config_options", None)
    monkeypatch.setattr(config, "_on_config_parsed", type(config._on_config_parsed)())
    privacy.enforce_options()
    config.get_config_options(True, {"server.enableCORS": False, "server.allowedHosts": ["*"]})
    assert config.get_option("server.enableCORS") and config.get_option("server.allowedHosts") == privacy.HOSTS
