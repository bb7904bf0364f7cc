"""Take the README's picture from the running app: python -m docs.screenshot"""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, launch, serve
from tests.browser.player_actions import Player

with sync_playwright() as playwright, serve() as url:
    page = Visitor(launch(playwright), url, size=(1366, 740)).open()
    Player(page).pick("regC", "enzE")
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)
    page.screenshot(path=Path(__file__).with_name("peeling.png"))
