"""How soon the app answers in Chromium: python -m benchmarks.browser [DATA_FOLDER]

The public data (filt0.9Data.txt) are looked for in ../shared/data, and left out if absent.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import Locator, Page, expect, sync_playwright

from pwgc_core import infer, read_table
from pwgc_core.cli import main as pwgc
from pwgc_core.inference.methods import METHODS
from tests.browser.driver import STREAMLIT_RUN, Visitor, launch, serve
from tests.conftest import ROOT

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

# Seconds from the next key press until an attribute of the player has changed and a frame has been painted.
_WATCH = """(player, name) => { window.taken = new Promise((resolve) => {
    const host = player.getRootNode(), read = () => host.querySelector('.pwgc-player')?.getAttribute(name);
    const before = read();
    setTimeout(() => resolve(Infinity), 30000);
    addEventListener('keydown', ({ timeStamp }) => {
        const look = () => (read() ?? before) === before
            ? requestAnimationFrame(look)
            : setTimeout(() => resolve((performance.now() - timeStamp) / 1000));
        requestAnimationFrame(look);
    }, { once: true, capture: true });
}) }"""
# The time of day, in ms, at which the player has a new story and a frame has been painted.
_PAINTED = """(player) => { const before = player.dataset.digest; window.painted = new Promise((resolve) => {
    setTimeout(() => resolve(Infinity), 30000);
    new MutationObserver(() => {
        if (player.dataset.digest !== before) requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
    }).observe(player, { attributeFilter: ['data-digest'] });
}) }"""
# The time of day, in ms, once there is a picture. Looked for in every frame; a locator looks only twice a second.
_PICTURED = """() => (document.getElementById('floor') || [...document.querySelectorAll('.st-key-peeling *')]
    .some((e) => e.shadowRoot?.querySelector('.node'))) && Date.now()"""
_SETTLING = 0.35  # the stillness that `Visitor.settle` waits for


def redraws(visitor: Visitor) -> None:
    page = visitor.open()
    player, sliders = page.locator(".pwgc-player"), page.get_by_test_id("stSidebar")
    # Each key changes the picture, as a p_max beyond the system's order might not.
    cases = {
        "a new p_max": (sliders.get_by_role("slider", name="p_max"), ["Home", *["ArrowRight"] * 4], "data-digest"),
        "a peeling step": (player.get_by_role("button", name="Forward"), ["ArrowRight"] * 5, "data-step"),
    }
    for name, (control, keys, attribute) in cases.items():
        times = []
        for key in keys:
            player.evaluate(_WATCH, attribute)
            control.press(key)
            times.append(page.evaluate("window.taken"))
            visitor.settle()
        print(f"100 variables, {name}: median {median(times):.2f} s, slowest {max(times):.2f} s", flush=True)


def what_ifs(visitor: Visitor, edges: list[tuple[str, str]], method: str) -> None:
    """Forbid each of the `edges` and take that back, and then likewise require it."""
    page, times = visitor.open(), []
    player = page.locator(".pwgc-player")
    for source, target in edges:
        for label in ("Forbid", "Stop forbidding", "Require", "Stop requiring"):
            player.locator(f'.link[data-source="{source}"][data-target="{target}"]').dispatch_event("click")
            player.evaluate(_WATCH, "data-digest")
            player.get_by_role("button", name=label, exact=True).press("Enter")
            times.append(page.evaluate("window.taken"))
            visitor.settle()
    page.close()
    print(f"50 variables, {method}, a what-if: median {median(times):.2f} s, slowest {max(times):.2f} s", flush=True)


def pages(visitor: Visitor) -> None:
    visitor.open()
    for visit in ("first", "second"):
        times = []
        for title in ("Data", "Network", "Checks", "Learn", "Benchmark", "Peeling"):
            start = time.perf_counter()
            visitor.go(title)
            times.append(f"{title} {time.perf_counter() - start - _SETTLING:.1f} s")
        print(f"4,151 genes, {visit} visit: {', '.join(times)}", flush=True)


def open_method_menu(page: Page) -> Locator:
    """The menu's entry for the conditional check."""
    page.get_by_test_id("stSidebar").get_by_role("combobox", name="Method").click()
    return page.get_by_role("option", name=METHODS["refined"].label, exact=True)


def crowd(visitors: list[Visitor], edges: int, control: Callable[[Page], Locator] = open_method_menu) -> None:
    """All switch the conditional check on at once, and each must get its picture of that many `edges`.

    Each tab notes by itself when it has painted, so that the time spent looking at the others does not count.
    """
    controls = [control(visitor.open("peeling")) for visitor in visitors]
    for visitor in visitors:
        visitor.settle().locator(".pwgc-player").evaluate(_PAINTED)
    start = time.time()
    for each in controls:
        each.dispatch_event("click")
    last = max(visitor.page.evaluate("window.painted") for visitor in visitors) / 1000
    for visitor in visitors:
        expect(visitor.settle().locator(".pwgc-player")).to_contain_text("Conditional check")
        expect(visitor.page.get_by_text(f"{edges} edges in").first).to_be_visible()
        visitor.page.close()
    print(f"100 variables, {len(visitors)} visitors at once: all answered in {last - start:.1f} s", flush=True)


def first_picture(**options: Any) -> float:
    """Seconds from starting a server. The running browser has never seen the app, and numba's cache is empty."""
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        visitor = Visitor(launch(playwright), "")
        time.sleep(1)  # for the browser's own start to end
        start = time.time()
        with serve(env=os.environ | {"NUMBA_CACHE_DIR": folder}, **options) as url:
            visitor.page.goto(url, wait_until="commit")
            return visitor.page.wait_for_function(_PICTURED).json_value() / 1000 - start


def starts(runs: int = 5) -> None:
    """Each way to start takes its turn, beside the least that Streamlit can do."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / ".streamlit", Path(folder, ".streamlit"))
        Path(folder, "app.py").write_text("import streamlit; streamlit.html('<p id=floor>.</p>')")
        ways: dict[str, dict[str, Any]] = {
            "pwgc": {},
            "streamlit run app.py": {"command": STREAMLIT_RUN, "cwd": ROOT},
            "a one-line Streamlit app": {"command": STREAMLIT_RUN, "cwd": folder},
        }
        turns = [[first_picture(**options) for options in ways.values()] for _ in range(runs)]
    for way, times in zip(ways, zip(*turns, strict=True), strict=True):
        print(f"To the first picture, {way}: median {median(times):.1f} s, {min(times):.1f} to {max(times):.1f}")


def saved_panel(folder: str, variables: int, method: str) -> str:
    """A simulated analysis: a table would open on the recommended method, and this opens on its own."""
    table, saved = f"{folder}/panel.csv", f"{folder}/panel.pwgc"
    pwgc(["simulate", f"--n={variables}", "-o", table], standalone_mode=False)
    pwgc(["infer", table, f"--method={method}", "-o", saved, "--quiet"], standalone_mode=False)
    return saved


def all_what_ifs(*methods: str) -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        for method in methods:
            with serve(saved_panel(folder, 50, method)) as url:
                edges = infer(read_table(f"{folder}/panel.csv"), method).edges.head(3)
                what_ifs(Visitor(browser, url), list(zip(edges["source"], edges["target"], strict=True)), method)


if __name__ == "__main__":
    starts()
    all_what_ifs("pwgc", "refined", "bayes")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        with serve(saved_panel(folder, 100, "pwgc")) as url:
            redraws(visitor := Visitor(browser, url))
            visitor.page.close()
            refined = infer(read_table(f"{folder}/panel.csv"), "refined")
            crowd([Visitor(browser, url) for _ in range(5)], len(refined.edges))
        if (genome := (Path(sys.argv[1]) if sys.argv[1:] else DATA) / "filt0.9Data.txt").is_file():
            with serve(genome) as url:
                pages(Visitor(browser, url))
