import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, find_chromium, launch, serve

_ENGINE = (
    "--no-opt --no-maglev",  # a short visit never repays the optimising compilers
    "--min-semi-space-size=64 --max-semi-space-size=64 --initial-old-space-size=1000",  # collect garbage seldom
    "--single-threaded-gc --no-flush-bytecode",
)
# Tabs share a process, but a sandboxed frame has its own, as in a full browser.
_FLAGS = (f"--js-flags={' '.join(_ENGINE)}", "--disable-gpu", "--process-per-site", "--site-per-process")


@pytest.fixture(scope="session")
def playwright():
    if not find_chromium():
        stop = pytest.fail if os.environ.get("PWGC_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium or Chrome on PATH; install one or set PWGC_CHROMIUM")
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    return launch(playwright, *_FLAGS)


@pytest.fixture
def full_browser(playwright):
    if os.environ.get("PWGC_REQUIRE_BROWSER"):
        assert "headless-shell" not in find_chromium(full=True)
    with launch(playwright, *_FLAGS, full=True) as opened:
        yield opened


@pytest.fixture(scope="session")
def server(browser):
    with serve() as url:
        # While this tab is open, the visitors' tabs share its process, and so the scripts that it has compiled.
        browser.new_page().goto(f"{url}/_stcore/health")
        yield url


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Downloads go to the working folder, which must not be the checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def new_visitor(browser, server):
    """Makes visitors, and checks afterwards that none met a script error or asked for anything beyond loopback."""
    visitors = []

    def make(url=server, *, motion="reduce", **options):
        visitors.append(Visitor(browser, url, **options))
        visitors[-1].page.emulate_media(reduced_motion=motion)  # animations are painted by the processor here
        return visitors[-1]

    yield make
    for visitor in visitors:
        visitor.page.close()
    assert [problem for visitor in visitors for problem in visitor.outside + visitor.errors] == []


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
