"""Start the app and drive it in Chromium."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from pwgc_core.inference.methods import METHODS

expect.set_options(timeout=30_000)

TOKEN = secrets.token_hex(24)  # of every server that `serve` starts; each browser of `launch` holds it
PWGC = (sys.executable, "-m", "pwgc_core.cli", "--no-browser", "--port")
STREAMLIT_RUN = (sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true", "--server.port")

# Until a busy server answers, the page looks idle, so each question is noted. A few get no answer at all.
_NOTE_QUESTIONS = """{
    const send = WebSocket.prototype.send, answered = () => (window.answerDue = 0);
    WebSocket.prototype.send = function (message) {
        window.answerDue = performance.now() + 5000;
        this.addEventListener("message", answered, { once: true });
        send.call(this, message);
    };
}"""
# It counts looks, not time, which also passes while the page is too busy to show that it is.
_IS_SETTLED = """() => {
    const state = document.querySelector('[data-testid=stApp]')?.dataset.testScriptState;
    window.idleLooks = state !== 'notRunning' || performance.now() < window.answerDue ? 0 : window.idleLooks + 1;
    return window.idleLooks > 10;
}"""


def find_chromium(full=False):
    """The headless shell is quicker, but only a `full` browser fetches a tab's icon."""
    names = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge"]
    names.insert(len(names) if full else 0, "chromium-headless-shell")
    return os.environ.get("PWGC_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright, *flags, full=False):
    """A Chromium that reaches loopback only. Its tabs share a new profile, and so its cache of scripts."""
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    offline = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"]
    browser = playwright.chromium.launch_persistent_context(
        "", executable_path=find_chromium(full), args=[*quiet, *offline, *flags]
    )
    browser.add_cookies([{"name": "pwgc-tests", "value": TOKEN, "url": "http://127.0.0.1"}])
    return browser


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(
    *arguments,
    command=PWGC,
    port=None,
    data_folder=None,
    env=os.environ,
    **options,
):
    """Run the app on a free loopback port, which follows `command`, and yield its address.

    It keeps analyses in `data_folder`, or in one that is deleted afterwards: never in the user's own.
    """
    port, own_folder = port or free_port(), tempfile.TemporaryDirectory()
    folder = Path(data_folder or own_folder.name)
    folder.mkdir(exist_ok=True)
    (folder / "token").write_text(TOKEN)
    options = {"stdout": subprocess.DEVNULL, **options, "env": {**env, "PWGC_DATA_DIR": str(folder), "PWGC_KEEP": "1"}}
    process = subprocess.Popen([*command, str(port), *map(str, arguments)], **options)
    try:
        deadline = time.monotonic() + 60
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert process.poll() is None and time.monotonic() < deadline, "the app did not start"
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()
        own_folder.cleanup()


class Visitor:
    """One person's tab. Requests beyond loopback are recorded, as are script errors."""

    def __init__(self, browser, url, size=(1366, 768), theme="light"):
        self.url, self.outside, self.errors = url, [], []
        self.page = browser.new_page()
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.emulate_media(color_scheme=theme)
        self.page.add_init_script(_NOTE_QUESTIONS)
        self.page.on("request", self._record)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _record(self, request):
        if re.match(r"https?://(?!(127\.0\.0\.1|localhost)[:/])", request.url):
            self.outside.append(request.url)

    def open(self, route=""):
        """Load an address, which starts a new session, and check that its page and the navigation appear."""
        self.page.goto(f"{self.url}/{route}")
        expect(self.page.get_by_test_id("stSidebarUserContent")).not_to_be_empty()
        expect(self.page).to_have_title(f"{(route.partition('?')[0] or 'peeling').capitalize()} · pwgc")
        expect(self.page.get_by_test_id("stTopNavLink").filter(has_text="Peeling").first).to_be_visible()
        return self.settle()

    def go(self, title):
        """Follow a link in the top bar, which keeps the session."""
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
        expect(self.page).to_have_title(f"{title} · pwgc")
        return self.settle()

    def settle(self):
        """Wait until the script has stopped running for a moment."""
        self.page.evaluate("window.idleLooks = 0")
        self.page.wait_for_function(_IS_SETTLED, polling=30, timeout=120_000)
        expect(self.page.get_by_test_id("stException")).to_have_count(0, timeout=1)
        expect(self.page.get_by_text("Something went wrong in pwgc")).to_have_count(0, timeout=1)
        return self.page

    def choose_method(self, method):
        """Pick a method in the sidebar, by its key."""
        self.page.get_by_test_id("stSidebar").get_by_role("combobox", name="Method").click()
        self.page.get_by_role("option", name=METHODS[method].label, exact=True).click()

    def nudge(self, label, key):
        """Press a key on a slider of the sidebar."""
        self.page.get_by_test_id("stSidebar").get_by_role("slider", name=label).press(key)
        return self.settle()
