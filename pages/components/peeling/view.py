"""The Peeling page: what to draw, the player, and the notes."""

from dataclasses import replace
from uuid import uuid4

import pandas as pd
import streamlit as st

from pages.components.peeling.welcome import draw_welcome
from pages.components.response.onward import draw_handed_on, lead_to_response
from pages.components.shared import state
from pages.components.shared.heading import draw_if_left_out, draw_notes, find_gene, search_width
from pages.components.shared.player import asked, show_player
from pages.components.shared.prefetch import prefetch_alphas, to_send
from pages.components.shared.stable_layout import Places, shown, stable_picture
from pages.components.shared.what_if import Change, choose, last_change
from pages.components.shared.widgets import sentence
from pwgc_core import InputError, Result
from pwgc_core.figures.layout.selection import MOST_NODES
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.figures.peeling.player import LaidOut, lay_out
from pwgc_core.notes import worded
from pwgc_core.text import count

_MOST_CHANGES_DRAWN = 12  # that would not be drawn otherwise


def draw_peeling() -> None:
    work = state.workspace()
    draw_welcome()
    draw_handed_on()
    if not (method := work.settings.method_class).peels:
        st.info(f"{method.name} has no peeling to watch.")
        st.page_link("pages/network.py", label="See its network", icon=":material/hub:")
        st.button("Switch back to PWGC", on_click=_use_pwgc)
        return
    what, *details = asked("peeling")
    refusal = _choose(*details) if what == "choose" else None
    if what == "jump":
        work.scratch["jump"] = {"source": details[0], "target": details[1], "id": uuid4().hex}
    # Progress replaces the summary line, so the picture below stays in place and keeps its step.
    with st.container(horizontal=True, vertical_alignment="center"):
        search = st.container(width=search_width())
        with st.container():
            result = state.result()
            st.markdown(_summary(result))
        _follow_jump(result)
        with search:
            focus = find_gene(result)
        draw_notes(result)
    with st.container(key="remarks"):  # there even if empty, or the player would be built anew when a remark comes
        draw_if_left_out(result)
        if len(result.sources) == 0:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.warning(sentence(result.why_no_edges()), icon=":material/search_off:")
                lead_to_response()
    _draw_player(result, focus, refusal)
    if what == "inspect":
        from pages.components.shared.inspector import open_inspector

        open_inspector(*details)


def _choose(source: str, target: str, fate: str | None) -> Change | None:
    """Make the choice, or return why not, for the player to say: that is where the visitor is looking."""
    try:
        choose(source, target, fate)
    except InputError as error:
        return Change("Nothing changed", worded(error), (source, target), [], [])
    return None


def _use_pwgc() -> None:
    state.workspace().settings = replace(state.workspace().settings, method="pwgc")


def _summary(result: Result) -> str:
    edges = count(len(result.sources), "edge") if len(result.sources) else "No edges"
    if not result.method.uses_peeling():
        return f"**{edges} in the model** :gray[· it does not use the peeling, which is shown for comparison]"
    found = f"{edges} in {count(len(result.layers), 'layer')}" if len(result.sources) else edges
    return f"**{found}** :gray[· {result.fit().tests.tester.name}, p_max {result.p_max}]"


def _follow_jump(result: Result) -> None:
    """In a large network, a pair that was asked for brings its own neighbourhood."""
    scratch = state.workspace().scratch
    if (jump := scratch.get("jump")) and scratch.get("jumped") != jump["id"]:
        scratch["jumped"] = jump["id"]
        if len(result.data.names) > MOST_NODES:
            scratch["gene"] = jump["target"]


def _draw_player(result: Result, focus: str | None, refusal: Change | None) -> None:
    work = state.workspace()
    jump, change = work.scratch.get("jump"), last_change(result)
    wanted = [(jump["source"], jump["target"])] if jump else []
    wanted += [change.pair, *change.lost, *change.gained][:_MOST_CHANGES_DRAWN] if change else []
    pairs = tuple(pair for pair in wanted if set(pair) <= set(result.data.names))
    known = None if work.known is None else int(pd.util.hash_pandas_object(work.known).sum())
    named_only = work.scratch.get("named_only", False)

    def draw(at_alpha: Result, before: Places) -> LaidOut:
        story = peeling_story(at_alpha, known=work.known, named_only=named_only, focus=focus, pairs=pairs)
        # What a choice changed is seen best if nothing else moves.
        return lay_out(story, before, untangle=not (change and at_alpha is result))

    picture = stable_picture("peeling", result, focus, (pairs, known, named_only), draw)
    last = shown("peeling", focus)
    show_player(
        to_send(picture.text, last),
        key="peeling",
        height="max(430px, 100vh - var(--top) - 16px)",
        subject=work.token,
        jump=jump,
        remark=vars(remark) if (remark := refusal or change) else None,
        asks=True,
    )
    prefetch_alphas(last, result, draw, lambda picture: picture.text)
