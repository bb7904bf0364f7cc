"""How the picture of 100 variables follows alpha in Chromium: python -m benchmarks.redraw"""

import tempfile
from statistics import median

import psutil
from playwright.sync_api import sync_playwright

from pwgc_core.cli import main as pwgc
from tests.browser.driver import Visitor, launch, serve

# For each page: its picture's element, something that differs between pictures, and each node's name, x and y.
_LOOKS = {
    "peeling": """{
        const host = window.player ??= document.querySelector('.st-key-peeling [data-testid=stBidiComponentIsolated]');
        const frame = host?.shadowRoot.querySelector('.pwgc-player'), nodes = frame?.querySelectorAll('.node') ?? [];
        const place = (node) => [node.dataset.name, node.getCTM().e, node.getCTM().f];
        return { frame, drawn: nodes.length, version: frame?.dataset.digest, places: () => [...nodes].map(place) };
    }""",
    "network": """{
        const frame = document.querySelector('.st-key-graph_frame');
        const nodes = frame?.querySelectorAll('.textpoint text') ?? [];
        const place = (node) => [node.textContent, +node.getAttribute('x'), +node.getAttribute('y')];
        const lines = [...frame?.querySelectorAll('.js-line') ?? []].map((line) => line.getAttribute('d')).join();
        const version = nodes.length ? lines : undefined;
        return { frame, drawn: nodes.length, version, places: () => [...nodes].map(place) };
    }""",
}
# From the next key press: the seconds until a new picture has been painted, and what the frames showed meanwhile.
_WATCH = """() => { window.seen = new Promise((resolve) => {
    const first = look(), top = first.frame.getBoundingClientRect().top, seen = { blank: 0, jump: 0 };
    addEventListener('keydown', ({ timeStamp }) => {
        const next = () => {
            const now = look();
            seen.blank += !now.drawn;
            if (now.frame) seen.jump = Math.max(seen.jump, Math.abs(now.frame.getBoundingClientRect().top - top));
            const taken = () => (performance.now() - timeStamp) / 1000;
            if ((now.version ?? first.version) !== first.version) {
                setTimeout(() => resolve({ ...seen, seconds: taken() }));
            } else if (taken() > 5) resolve(null);
            else requestAnimationFrame(next);
        };
        requestAnimationFrame(next);
    }, { once: true, capture: true });
}) }"""
# From 0.05 down to 0.001, and then up to values that have not been shown.
_KEYS = ["ArrowLeft"] * 5 + [None] * 5 + ["ArrowRight"] * 3
_STILL = 2  # pixels


def follow(visitor: Visitor, route: str, server: psutil.Process) -> None:
    page = visitor.open(route)
    page.evaluate(f"window.look = () => {_LOOKS[route]}; 0")
    page.wait_for_function("look().drawn")
    slider = page.get_by_test_id("stSidebar").get_by_role("slider", name="alpha")
    runs, across, down = [], [], []
    for key in _KEYS:
        if key is None:
            visitor.nudge("alpha", "ArrowRight")
            continue
        before, spent = {name: (x, y) for name, x, y in page.evaluate("look().places()")}, sum(server.cpu_times()[:2])
        page.evaluate(_WATCH)
        slider.press(key)
        seen = page.evaluate("window.seen")
        after = visitor.settle().evaluate("look().places()")
        if seen is None:
            print(f"{route}: one step left the picture as it was for 5 s, and is not counted")
            continue
        runs.append(seen | {"cpu": sum(server.cpu_times()[:2]) - spent})
        across += [abs(x - before[name][0]) for name, x, _ in after if name in before]
        down += [abs(y - before[name][1]) for name, _, y in after if name in before]
    seconds, cpu, blank, jump = ([run[part] for run in runs] for part in ("seconds", "cpu", "blank", "jump"))
    print(
        f"{route}: first {seconds[0]:.2f} s, median {median(seconds):.2f} s, slowest {max(seconds):.2f} s; "
        f"the server's CPU: median {median(cpu):.2f} s, in all {sum(cpu):.1f} s; "
        f"{sum(blank)} blank frames; the picture jumps {max(jump):.0f} px; of the nodes that stay, "
        f"{sum(shift <= _STILL for shift in across) / len(across):.0%} keep their x, "
        f"and the median one moves {median(across):.0f} px across and {median(down):.0f} px down",
        flush=True,
    )
    page.close()


if __name__ == "__main__":
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        pwgc(["simulate", "--n=100", "-o", f"{folder}/panel.csv"], standalone_mode=False)
        # A table would open on the recommended method, and a saved analysis opens on its own.
        pwgc(["infer", f"{folder}/panel.csv", "-o", f"{folder}/panel.pwgc", "--quiet"], standalone_mode=False)
        for route in _LOOKS:
            with serve(f"{folder}/panel.pwgc") as url:
                port = url.rpartition(":")[2]
                server = next(child for child in psutil.Process().children() if port in " ".join(child.cmdline()))
                follow(Visitor(browser, url), route, server)
