"""Small helpers for showing text and progress, and for tying widgets to the workspace."""

import re
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st

from pages.components.shared.internals import CONTAINER
from pwgc_core.notes import worded
from pwgc_core.runtime.parallel import Progress

# Emoji codes, links and arrows are found after escapes are read, so an invisible character must break them up.
_REWRITTEN = re.compile(r":(?=\S+:|//)|@(?=\S+\.)|(?i:www)(?=\.)|(?<!\S)[-<>~](?=[->=]+(?!\S))")

# Where the controls for the library's keywords are.
_SIDEBAR = {
    "in the sidebar": "method alpha p_max forbid require",
    "under “Regulator list and more” in the sidebar": "regulators prior test bidirectional adjust rounds",
}
_PREPARE = (
    "series genes top_variable min_count groups max_gap size_factors cpm log detrend difference resample replicates"
    " independent"
)
_OTHER_PAGES = _SIDEBAR | {"under Prepare on the Data page": _PREPARE}
# An error in reading that is shown on another page is about a network or a list, which has no such controls.
_DATA_PAGE = _SIDEBAR | {
    "under Prepare": _PREPARE,
    "under “Design and scale”": "scale",
    "under “Times, replicates and conditions”": "sample_sheet pseudotime file_order bins",
    "under “Correct how it was read”": (
        "sheet layout header_row roles delimiter decimal missing duplicates encoding "
        "suffix date_order midnight time_from"
    ),
}

# Looks again after a moment, since what is above it may still be growing.
_BRING_INTO_VIEW = """<span data-refusal="{mark}"></span><script>
for (const wait of [0, 500]) setTimeout(() => {{
  const box = document.querySelector('[data-refusal="{mark}"]')?.closest('{container}');
  if (!box) return;
  box.style.scrollMargin = "4rem 0 1rem";
  box.scrollIntoView({{ block: "nearest" }});
}}, wait);
</script>"""


def plain(text: str) -> str:
    """`text` as Streamlit's Markdown shows it literally. Use it for anything that holds a user's names."""
    parted = _REWRITTEN.sub("\\g<0>\u2060", text).replace("\n", " ")
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", parted)


def sentence(message: str | Exception) -> str:
    """A note or error of the library's, as `plain` and in the app's words."""
    return plain(worded(message, _where_set))


def _where_set(options: Mapping[str, Any]) -> str:
    """Where the control for a remedy is. Nothing for a control that stands beside its message, or that is absent."""
    route, first = st.session_state.get("route"), next(iter(options))
    if route in ("learn", "benchmark"):  # these pages have systems and controls of their own
        return ""
    places = _DATA_PAGE if route == "data" else _OTHER_PAGES
    return next((place for place, keywords in places.items() if first in keywords.split()), "")


def refuse(markdown: str, *, mild: bool = False, icon: str | None = ":material/error:", occasion: object = "") -> None:
    """Say here why something was not done, and scroll to it: once, until the words or the `occasion` change."""
    with st.container(gap=None):
        (st.warning if mild else st.error)(markdown, icon=icon)
        mark = zlib.crc32(f"{markdown}{occasion}".encode(errors="replace"))
        st.html(_BRING_INTO_VIEW.format(mark=mark, container=CONTAINER), unsafe_allow_javascript=True)


def tied(key: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """Keywords that make a widget show a `value` that is held elsewhere, and hand a new one to `store`."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def is_dark() -> bool:
    """Whether the visitor's theme is dark."""
    return st.context.theme.type == "dark"


def plot_config(name: str) -> dict[str, Any]:
    """Plotly's toolbar without what needs the internet or selects regions. Its camera saves an SVG."""
    return {
        "displaylogo": False,
        "modeBarButtons": [["toImage", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
        "toImageButtonOptions": {"format": "svg", "filename": name},
    }


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears only if the work takes a moment, and goes when it ends.

    Each update is also where Streamlit stops the work if the visitor has changed something.
    """
    slot = st.empty()
    due = time.monotonic() + 0.3

    def report(share: float, doing: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.15
            slot.progress(min(share, 1.0), plain(f"{doing}… {share:.0%}"))

    try:
        yield report
    finally:
        slot.empty()
