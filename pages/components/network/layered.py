"""The layered view and the matrix. The page calls Plotly itself, so that a new alpha redraws a figure in place."""

from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.network.choices import drawing_options, kept, pick
from pages.components.shared.downloads import picture_buttons
from pages.components.shared.fitting import FOLLOW_TOP
from pages.components.shared.prefetch import prefetch_script, to_send
from pages.components.shared.stable_layout import stable_picture
from pages.components.shared.widgets import is_dark, plain, plot_config
from pages.start.server import PLOTLY_JS
from pwgc_core import Result
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.figures.network.drawing import Drawing
from pwgc_core.figures.network.layered import network_json

_MOUNT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_ON_A_PHONE = """@media (max-width: 640px) {
  .pwgc-plot { overflow: auto hidden; }
  .pwgc-plot > div { min-width: 600px; }
  .pwgc-plot::before { content: "Swipe the picture sideways for the rest."; font-size: 0.8rem; opacity: 0.75; }
}"""


def layered_text(drawing: Drawing) -> str:
    return network_json(drawing, dark=is_dark())


def layered_view(sent: dict[str, Any], name: str) -> None:
    """Show a `figure_json` as `to_send` wraps it. It grows to fill the window."""
    key = f"{name}_frame"

    def clicked() -> None:
        if names := st.session_state[key].get("picked"):
            pick(*names)

    script = prefetch_script() + FOLLOW_TOP + _MOUNT
    mount = st.components.v2.component("pwgc_layered", js=script, css=_ON_A_PHONE, isolate_styles=False)
    data = {"sent": sent, "config": plot_config(name), "library": PLOTLY_JS}
    mount(key=key, data=data, on_picked_change=clicked)


def marked_view(result: Result, gene: str | None, name: str, **marks: Any) -> None:
    """The layered view with its caption, coloured by the `comparison` or `changes` in `marks`."""
    more = drawing_options().get("more", False)
    drawing = stable_picture(
        name,
        result,
        gene,
        object(),  # the marks have no key, so it is drawn on each run
        lambda result, before: network_drawing(result, focus=gene, more=more, before=before, **marks),
    )
    layered_view(to_send(layered_text(drawing)), name)
    with st.container(horizontal=True, wrap=False):
        st.container().caption(plain(drawing.caption))
        offer_more(drawing)
        picture_buttons(drawing, name)


def offer_more(drawing: Drawing) -> None:
    if drawing.cut or drawing_options().get("more"):
        st.toggle("Draw more", **kept("more", False, drawing_options()))
