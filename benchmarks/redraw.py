"""How the picture of 100 variables follows alpha in Chromium: python -m benchmarks.redraw [METHOD ...]"""

import sys
import tempfile
import time
from statistics import median

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.browser import saved_panel
from tests.browser.driver import Visitor, launch, serve

# For each page: its picture's element, something that differs between pictures, and each node's name, x and y.
_LOOKS = {
    "peeling": """{
        const host = document.querySelector('.st-key-peeling [data-testid=stBidiComponentIsolated]');
        const frame = host?.shadowRoot?.querySelector('.pwgc-player'), nodes = frame?.querySelectorAll('.node') ?? [];
        const place = ({ dataset, transform: { baseVal: [{ matrix }] } }) => [dataset.name, matrix.e, matrix.f];
        return { frame, version: nodes.length && frame.dataset.digest, places: () => [...nodes].map(place) };
    }""",
    "network": """{
        const frame = document.querySelector('.st-key-graph_frame');
        const nodes = frame?.querySelectorAll('.tracenames text') ?? [];
        const place = (node) => [node.textContent, +node.getAttribute('x'), +node.getAttribute('y')];
        const lines = [...frame?.querySelectorAll('.js-line') ?? []].map((line) => line.getAttribute('d').length);
        return { frame, version: nodes.length && lines.join(), places: () => [...nodes].map(place) };
    }""",
}
# Notes when a key or the mouse gave alpha a new value, and when each picture that differs from the last was painted.
_RECORD = """() => {
    const seen = window.seen = { moves: [], pictures: [], blank: 0, jump: 0 };
    const slider = document.querySelector('.st-key-setting_alpha'), top = look().frame.getBoundingClientRect().top;
    const read = () => slider.querySelector('[aria-valuetext]').getAttribute('aria-valuetext');
    let [input, alpha, version] = [0, read(), look().version];
    for (const kind of ['keydown', 'pointermove']) addEventListener(kind, (event) => input = event.timeStamp, true);
    new MutationObserver(() => read() !== alpha && seen.moves.push([input, alpha = read()]))
        .observe(slider, { subtree: true, attributeFilter: ['aria-valuetext'] });
    const next = () => {
        const now = look();
        seen.blank += !now.version;
        if (now.frame) seen.jump = Math.max(seen.jump, Math.abs(now.frame.getBoundingClientRect().top - top));
        if (now.version !== version) setTimeout(() => seen.pictures.push([performance.now(), now.version]));
        version = now.version;
        requestAnimationFrame(next);
    };
    next();
}"""
_THUMB = ".st-key-setting_alpha [data-rac]:has(> [data-testid=stSliderThumbValue])"
_STEPS = 10  # from 0.001 to 0.5
_READING, _PACE = 2.0, 0.25  # seconds before the first move, and between moves in quick succession
_STILL = 2  # pixels


def arrive(visitor: Visitor, route: str) -> Page:
    """Load the page, up to its first picture."""
    page = visitor.page
    page.goto(f"{visitor.url}/{route}")
    page.evaluate(f"window.look = () => {_LOOKS[route]}; 0")
    page.wait_for_function("look().version", timeout=120_000)
    page.evaluate(_RECORD)
    return page


def delays(page: Page, versions: dict[str, str]) -> list[float]:
    """Seconds from each move since the last call until its picture, unless that was showing. Infinite if skipped."""
    moves, pictures = page.evaluate("[seen.moves.splice(0), seen.pictures.splice(0)]")
    found = []
    for start, alpha in moves:
        if versions[alpha] != versions["last"]:
            painted = (at for at, version in pictures if at > start and version == versions[alpha])
            found.append((next(painted, float("inf")) - start) / 1000)
        versions["last"] = versions[alpha]
    return found


def step(visitor: Visitor, key: str, versions: dict[str, str]) -> list[float]:
    """Press a key, and learn from the settled page which picture belongs to the new alpha."""
    page = visitor.page
    versions["last"] = page.evaluate("look().version")
    page.locator(".st-key-setting_alpha input").press(key)
    alpha, versions[alpha] = visitor.settle().evaluate("[seen.moves.at(-1)[1], look().version]")
    return delays(page, versions)


def paced(start: float, move: int) -> None:
    time.sleep(max(0, start + move * _PACE - time.monotonic()))


def follow(visitor: Visitor, route: str, server: psutil.Process) -> str:
    page, versions, spent = arrive(visitor, route), {}, sum(server.cpu_times()[:2])
    # Nothing is prefetched for a result that is shown as saved.
    page.get_by_role("button", name="Compute again").evaluate_all("all => all[0]?.click()")
    page.wait_for_timeout(1000 * _READING)
    single, across, down = [], [], []
    for key in ["ArrowRight"] * (_STEPS // 2) + ["ArrowLeft"] * _STEPS:
        before = {name: (x, y) for name, x, y in page.evaluate("look().places()")}
        single += step(visitor, key, versions)
        stayed = [(before[name], x, y) for name, x, y in page.evaluate("look().places()") if name in before]
        across += [abs(x - was[0]) for was, x, _ in stayed]
        down += [abs(y - was[1]) for was, _, y in stayed]
    spent, left = sum(server.cpu_times()[:2]) - spent, page.locator(_THUMB).bounding_box()

    start = time.monotonic()
    for move in range(_STEPS):
        paced(start, move)
        page.keyboard.press("ArrowRight")
    quick, right = delays(visitor.settle(), versions), page.locator(_THUMB).bounding_box()

    assert left and right
    x, y = right["x"] + right["width"] / 2, right["y"] + right["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    start = time.monotonic()
    for move in range(1, _STEPS + 1):
        paced(start, move)
        page.mouse.move(x + (left["x"] - right["x"]) * move / _STEPS, y)
    page.mouse.up()
    dragged, (blank, jump) = delays(visitor.settle(), versions), page.evaluate("[seen.blank, seen.jump]")

    arrive(visitor, route)
    at_once = step(visitor, "ArrowRight", {})
    page.close()
    ways = {"single steps": single, f"keys {_PACE} s apart": quick, "dragging": dragged}
    return (
        f"first move {single[0]:.2f} s, or {max(at_once, default=0):.2f} s if made as the page appears\n"
        + "".join(f"  {way}: median {median(each):.2f} s, slowest {max(each):.2f} s\n" for way, each in ways.items())
        + f"  the server's CPU up to the last single step: {spent:.1f} s; {blank} blank frames; "
        f"the picture jumps {jump:.0f} px\n"
        f"  of the nodes that stay, {sum(shift <= _STILL for shift in across) / len(across):.0%} keep their x, "
        f"and the median one moves {median(across):.0f} px across and {median(down):.0f} px down"
    )


if __name__ == "__main__":
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        for method in sys.argv[1:] or ["pwgc", "refined", "bayes"]:
            with serve(saved_panel(folder, 100, method)) as url:
                port = url.rpartition(":")[2]
                server = next(child for child in psutil.Process().children() if port in " ".join(child.cmdline()))
                for route in _LOOKS:
                    print(f"{method}, {route}: {follow(Visitor(browser, url), route, server)}", flush=True)
