"""The selectors of Streamlit's own markup, which no other file names.

Streamlit does not promise them, so pyproject.toml bounds its version. Before raising the bound, run the browser tests:
one of them looks for each selector in the pages.
"""

from collections.abc import Mapping

import streamlit as st

MAIN = '[data-testid="stMainBlockContainer"]'
SIDEBAR_HEADER = '[data-testid="stSidebarHeader"]'
SIDEBAR_CONTENT = '[data-testid="stSidebarUserContent"]'
CONTAINER = '[data-testid="stVerticalBlock"]'
MARKDOWN = '[data-testid="stMarkdownContainer"]'
PRIMARY_BUTTON = 'button[data-testid^="stBaseButton-primary"]'
CAPTION = '[data-testid="stCaptionContainer"]'
METRIC_VALUE = '[data-testid="stMetricValue"]'
IDLE_APP = '[data-test-script-state="notRunning"][data-test-connection-state="CONNECTED"]'


def keyed(key: str) -> str:
    """Selects the widget or container that has this `key`."""
    return f".st-key-{key}"


def keyed_from(prefix: str) -> str:
    """Selects every widget or container whose key starts with `prefix`."""
    return f'[class*="st-key-{prefix}"]'


def wrapper(selector: str) -> str:
    """Selects the box in which Streamlit wraps a container. The page's layout sizes and spaces that box."""
    return f"div:has(> {selector})"


def add_style(rules: Mapping[str, str]) -> None:
    """Style the page. `rules` maps selectors to CSS declarations."""
    sheet = "\n".join(f"{selector} {{ {declarations} }}" for selector, declarations in rules.items())
    st.html(f"<style>{sheet}</style>")
