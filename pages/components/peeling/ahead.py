"""Draw the peeling for the slider's other values ahead of need, so that the picture follows alpha as it is dragged.

Streamlit reports a slider only when it is let go, and then takes longer to answer than the picture takes to draw.
"""

import json
import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.components.shared import state
from pages.components.shared.sidebar import ALPHAS
from pages.components.shared.steady import Places, shown
from pwgc_core import Result
from pwgc_core.figures.layout.selection import MOST_NODES
from pwgc_core.figures.peeling.player import player_places
from pwgc_core.inference.pipeline import decide

# Seconds of CPU. One picture that takes longer ends the work, and the rest are drawn when asked for.
_SLOWEST = 0.5
_HEAD_START = 0.2  # seconds for the picture that was asked for
_DELIVER = "export default function ({ data }) { globalThis.pwgcAhead = data; }"


def family(focus: str | None, options: Hashable) -> str:
    """The same for pictures that differ only in alpha."""
    return f"{shown('peeling', focus).token}/{hash(options)}"


def draw_ahead(
    result: Result, focus: str | None, options: Hashable, draw: Callable[[Result, Places], dict[str, Any]]
) -> None:
    """Send them to the browser once, after the visitor has first moved alpha. Each keeps its neighbour's places."""
    last, settings, name = shown("peeling", focus), state.workspace().settings, family(focus, options)
    if not last.held or len(result.data.names) > MOST_NODES or st.session_state.get("ahead") == name:
        return
    time.sleep(_HEAD_START)
    ready = last.ready
    for stale in [key for key in ready if key[1] != options]:
        del ready[stale]
    ready[settings.alpha, options] = last.picture
    alphas = sorted({*ALPHAS, settings.alpha})
    here, places = alphas.index(settings.alpha), {False: last.places, True: last.places}
    for alpha in sorted(alphas, key=lambda alpha: abs(alphas.index(alpha) - here)):
        start, above = time.thread_time(), alpha > settings.alpha
        if (alpha, options) not in ready:
            ready[alpha, options] = draw(decide(result.tests, replace(settings, alpha=alpha)), places[above])
        places[above] = places[above] | player_places(ready[alpha, options])
        # Writing to the session also lets Streamlit stop this run for a newer one.
        st.session_state["ahead"] = None
        if time.thread_time() - start > _SLOWEST:
            break
    stories = [(alpha, json.dumps(story)) for (alpha, _), story in list(ready.items())]
    st.components.v2.component("pwgc_ahead", js=_DELIVER)(data={"family": name, "stories": stories}, height=0)
    st.session_state["ahead"] = name
