"""The layered view. The page hands its figure to Plotly itself, so that a new alpha redraws it in place."""

from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.network.choices import drawing_options, is_ranked, kept, pick
from pages.components.shared.downloads import picture_buttons
from pages.components.shared.prefetch import prefetch_script, to_send
from pages.components.shared.stable_layout import stable_picture
from pages.components.shared.widgets import is_dark, plain, plot_config
from pages.start.server import PLOTLY_JS
from pwgc_core import Result
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.figures.network.drawing import Drawing
from pwgc_core.figures.network.layered import network_json

_MOUNT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def layered_text(drawing: Drawing) -> str:
    return network_json(drawing, dark=is_dark())


def layered_view(sent: dict[str, Any], name: str, *, around: int) -> None:
    """Show a `layered_text` as `to_send` wraps it. It grows to the window's height less `around` pixels."""
    key = f"{name}_frame"

    def clicked() -> None:
        if names := st.session_state[key].get("picked"):
            pick(*names)

    mount = st.components.v2.component("pwgc_layered", js=prefetch_script() + _MOUNT, isolate_styles=False)
    data = {"sent": sent, "around": around, "config": plot_config(name), "library": PLOTLY_JS}
    mount(key=key, data=data, on_picked_change=clicked)


def marked_view(result: Result, gene: str | None, name: str, *, around: int, **marks: Any) -> None:
    """The layered view with its caption, coloured by the `comparison` or `changes` in `marks`."""
    more, ranked = drawing_options().get("more", False), is_ranked(result)
    drawing = stable_picture(
        name,
        result,
        gene,
        object(),  # the marks have no key, so it is drawn on each run
        lambda result, before: network_drawing(result, focus=gene, more=more, ranked=ranked, before=before, **marks),
    )
    layered_view(to_send(layered_text(drawing)), name, around=around)
    with st.container(horizontal=True, wrap=False):
        st.container().caption(plain(drawing.caption))
        offer_more(drawing)
        picture_buttons(drawing, name)


def offer_more(drawing: Drawing) -> None:
    if drawing.cut or drawing_options().get("more"):
        st.toggle("Draw more", **kept("more", False, drawing_options()))
