"""The funnel of where the true edges went, apart from the player, which draws the same one at its last step."""

import streamlit as st

from pages.components.network.choices import pick
from pages.components.shared import state
from pwgc_core.figures.peeling.funnel import funnel_data
from pwgc_core.figures.peeling.player import player_script, player_style
from pwgc_core.scoring.comparison import Comparison

_MOUNT = """
export default function ({ data, parentElement, setTriggerValue }) {
  const follow = (...pair) => () => setTriggerValue("pair", pair);
  parentElement.frame ??= parentElement.appendChild(h("div", { class: "pwgc-funnel" }));
  parentElement.frame.replaceChildren(funnelPanel(data, (parentElement.memory ??= {}), follow));
}
"""


def draw_funnel(judged: Comparison, gene: str | None) -> None:
    """A lost pair leads to its step, or to the inspector if no step decided it. Those with the `gene` come first."""
    mount = st.components.v2.component("pwgc_funnel", js=player_script("dom", "funnel") + _MOUNT, css=player_style())
    if pair := mount(key="funnel", data=funnel_data(judged, gene), on_pair_change=lambda: None).get("pair"):
        if judged.result.method.uses_peeling():
            state.show_step(*pair)
        else:
            pick(*pair)
