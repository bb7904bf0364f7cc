import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, find_chromium, launch, serve

# A short visit never repays the optimising compilers, nor a simulated GPU.
_QUICK = ("--js-flags=--no-opt --no-maglev", "--disable-gpu")


@pytest.fixture(scope="session")
def playwright():
    if not find_chromium():
        stop = pytest.fail if os.environ.get("PWGC_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium or Chrome on PATH; install one or set PWGC_CHROMIUM")
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    return launch(playwright, *_QUICK)


@pytest.fixture
def full_browser(playwright):
    if os.environ.get("PWGC_REQUIRE_BROWSER"):
        assert "headless-shell" not in find_chromium(full=True)
    with launch(playwright, *_QUICK, full=True) as opened:
        yield opened


@pytest.fixture(scope="session")
def server(browser):
    with serve() as url:
        yield url


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Downloads go to the working folder, which must not be the checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def new_visitor(browser, server):
    """Makes visitors, and checks afterwards that none met a script error or asked for anything beyond loopback."""
    visitors = []

    def make(url=server, **options):
        visitors.append(Visitor(browser, url, **options))
        return visitors[-1]

    yield make
    for visitor in visitors:
        visitor.page.close()
    assert [problem for visitor in visitors for problem in visitor.outside + visitor.errors] == []


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
