"""Starting the app, in each of the ways that people do."""

import os
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from pages.components.shared import internals
from pages.start.navigation import PAGES
from tests.browser.driver import STREAMLIT_RUN, Visitor, serve
from tests.conftest import ROOT

# An icon that is replaced at once may or may not be fetched, so each is noted.
_NOTE_ICONS = """window.icons = [];
new MutationObserver((changes) => {
    for (const { target, oldValue } of changes)
        if (target.matches("link[rel~=icon]")) icons.push(oldValue, target.getAttribute("href"));
}).observe(document, { subtree: true, attributeFilter: ["href"], attributeOldValue: true });"""


def listening_addresses(url):
    """Every address on which the server that we started at `url` listens."""
    for child in psutil.Process().children():
        addresses = [c.laddr for c in child.net_connections() if c.status == psutil.CONN_LISTEN]
        if urlsplit(url).port in [address.port for address in addresses]:
            return {address.ip for address in addresses}
    return set()


def test_every_page_works_offline_in_a_full_browser(full_browser):
    """Also by `streamlit run`, under a base path, by the name localhost, and from a deep link into a fresh server."""
    with serve("--server.baseUrlPath=lab/pwgc", command=STREAMLIT_RUN, cwd=ROOT) as url:
        assert listening_addresses(url) == {"127.0.0.1"}
        visitor = Visitor(full_browser, url.replace("127.0.0.1", "localhost") + "/lab/pwgc")
        visitor.page.add_init_script(_NOTE_ICONS)
        page = visitor.open("learn")  # only a server's first request can miss the navigation
        unseen = {value for name, value in vars(internals).items() if name.isupper()}
        for title, _ in PAGES.values():
            visitor.go(title)
            if title == "Network":
                expect(page.locator(".st-key-graph_frame .tracenames text").first).to_be_visible()
                visitor.settle().get_by_role("tab", name="Compare").click()
                expect(page.locator(internals.METRIC_VALUE).first).to_be_visible()
            unseen = {selector for selector in unseen if not visitor.page.locator(selector).count()}
        icons = page.evaluate("icons")
        icons += visitor.open().evaluate("icons")
        assert not unseen, "Streamlit's markup has changed"
        assert icons and not [icon for icon in icons if icon.startswith("https:")]
        assert visitor.outside + visitor.errors == []


def test_the_main_job_runs_outside_the_checkout(new_visitor, tmp_path):
    """With PWGC_INSTALLED naming a `pwgc` program, as in CI, this tries the built wheel."""
    pwgc = os.environ.get("PWGC_INSTALLED") or Path(sys.executable).with_name("pwgc")

    def run(*arguments):
        return subprocess.run([pwgc, *arguments], cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    run("simulate", "--n", "8", "--length", "300", "-o", "mine.csv")
    run("infer", "mine.csv", "--method", "bayes", "-o", "edges.tsv", "-o", "report.html")
    edges = len((tmp_path / "edges.tsv").read_text().splitlines()) - 1
    assert edges >= 4
    with serve("mine.csv", command=(pwgc, "--no-browser", "--port"), cwd=tmp_path) as url:
        assert listening_addresses(url) == {"127.0.0.1"}
        visitor = new_visitor(url)
        page = visitor.open()
        expect(page).to_have_title("Peeling · pwgc")
        expect(page.get_by_test_id("stSidebar")).to_contain_text("8 variables")
        expect(page.get_by_text(f"{edges} edges in").first).to_be_visible()
        expect(visitor.go("Network").locator(".st-key-graph_frame .tracenames text").first).to_be_visible()


def test_a_busy_port_is_explained_or_passed_over(monkeypatch):
    from pwgc_core import InputError
    from pwgc_core.cli import app

    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            app.choose_port(port)
        monkeypatch.setattr(app, "FIRST_PORT", port)
        assert app.choose_port(None) > port
