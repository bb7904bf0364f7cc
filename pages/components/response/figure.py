"""A print figure on the page."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.network.choices import pick
from pages.components.shared import state
from pwgc_core.figures.print import Drawable, picture

_SCRIPT, _STYLE = (Path(__file__).with_suffix(suffix).read_text(encoding="utf-8") for suffix in (".js", ".css"))


def show_figure(figure: Drawable, name: str, subject: Hashable, cascade: dict[str, Any] | None = None) -> None:
    """It is drawn once for each `subject`. `cascade` is what figure.js needs to animate one."""
    svg, key = state.remember((name, "svg", subject), lambda: picture(figure, "svg").decode()), f"response_{name}"

    def clicked() -> None:
        if picked := st.session_state[key].get("picked"):
            pick(picked)

    mount = st.components.v2.component("pwgc_figure", js=_SCRIPT, css=_STYLE)
    mount(key=key, data={"svg": svg[svg.index("<svg") :], "cascade": cascade}, on_picked_change=clicked)
