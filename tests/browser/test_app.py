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

from tests.browser.driver import serve
from tests.conftest import ROOT


def listening_addresses(url):
    """Every address on which the server that we started at `url` listens."""
    for child in psutil.Process().children():
        addresses = [c.laddr for c in child.net_connections() if c.status == psutil.CONN_LISTEN]
        if urlsplit(url).port in [address.port for address in addresses]:
            return {address.ip for address in addresses}
    return set()


def test_streamlit_run_serves_deep_links_on_loopback_only(new_visitor):
    command = (sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless", "true", "--server.port")
    with serve(command=command, cwd=ROOT) as url:
        assert listening_addresses(url) == {"127.0.0.1"}
        page = new_visitor(url).open("learn")  # only a server's first request can miss the navigation
        expect(page).to_have_title("Learn · pwgc")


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
        page = new_visitor(url).open()
        expect(page).to_have_title("Peeling · pwgc")
        expect(page.get_by_test_id("stSidebar")).to_contain_text("8 variables")
        expect(page.get_by_text(f"{edges} edges in").first).to_be_visible()


def test_a_busy_port_is_explained_or_passed_over(monkeypatch):
    from pwgc_core import InputError
    from pwgc_core.cli import app

    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            app.choose_port(port)
        monkeypatch.setattr(app, "FIRST_PORT", port)
        assert app.choose_port(None) > port
