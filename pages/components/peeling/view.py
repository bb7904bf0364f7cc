"""The Peeling page: what to draw, the player, and the notes."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.components.peeling.welcome import draw_welcome
from pages.components.response.onward import draw_handed_on, lead_to_response
from pages.components.shared import state
from pages.components.shared.player import show_player
from pages.components.shared.prefetch import prefetch_alphas, to_send
from pages.components.shared.stable_layout import Places, shown, stable_picture
from pages.components.shared.widgets import sentence
from pwgc_core import Result
from pwgc_core.figures.layout.selection import MOST_NODES
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.figures.peeling.player import LaidOut, lay_out
from pwgc_core.text import count

_HOW = """
1. **Test every pair.** A → B is a *link* if the past of A helps to predict B, beyond what B's own past does.
2. **Prune two-way links.** They often come from a shared cause. The links that remain are *candidates*.
3. **Peel a layer.** A variable's *weight* counts the candidates that reach it from unpeeled variables, each as 1 − p.
   The lightest variables form the next layer, P₀ first: masters at the top, their targets below.
4. **Work through the layer's queue,** strongest first. A candidate is kept unless the edges kept so far explain it,
   by a path (*indirect*) or by a shared ancestor (*confounded*). Then peel the next layer.

Point at a link for its reason, and click it to go to the step that decided it. Click a variable to see only its
links, and a fate to hide it. The arrow keys step, and the space bar plays.
"""


def draw_peeling() -> None:
    work, welcome = state.workspace(), draw_welcome() + draw_handed_on()
    if not (method := work.settings.method_class).peels:
        st.info(f"{method.name} has no peeling to watch.")
        st.page_link("pages/network.py", label="See its network", icon=":material/hub:")
        st.button("Switch back to PWGC", on_click=_use_pwgc)
        return
    # Progress replaces the summary line, so the picture below stays in place and keeps its step.
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            result = state.result()
            st.markdown(_summary(result))
        focus = _choose_focus(result)
        with st.popover("How it works"):
            st.markdown(_HOW)
            if revision := result.method.revision:
                st.markdown(f"**The last step is the {revision.name}.** {revision.rule}")
        with st.popover(f"Notes ({len(result.notes)})"):
            st.markdown("\n".join(f"- {sentence(note)}" for note in result.notes))
    empty = len(result.sources) == 0
    with st.container(key="remarks"):  # there even if empty, or the player would be built anew when a remark comes
        if empty:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.warning(sentence(result.why_no_edges()), icon=":material/search_off:")
                lead_to_response()
    _draw_player(result, focus, above=welcome + (210 if empty else 122))


def _use_pwgc() -> None:
    state.workspace().settings = replace(state.workspace().settings, method="pwgc")


def _summary(result: Result) -> str:
    found = f"{count(len(result.sources), 'edge')} in {count(len(result.layers), 'layer')}"
    found = found if len(result.sources) else "No edges"
    return f"**{found}** :gray[· {result.fit().tests.tester.name}, p_max {result.p_max}]"


def _choose_focus(result: Result) -> str | None:
    """A large network follows the gene chosen on any page; a small one is drawn whole until asked."""
    scratch, names = state.workspace().scratch, result.data.names
    large = len(names) > MOST_NODES
    slot = "gene" if large else "peeling_focus"
    if (jump := scratch.get("jump")) and scratch.get("jumped") != jump["id"]:
        scratch["jumped"], scratch[slot] = jump["id"], jump["target"] if large else None
    st.session_state["peeling_focus"] = scratch.get(slot) if scratch.get(slot) in names else None

    def store() -> None:
        scratch[slot] = st.session_state["peeling_focus"]
        scratch["gene"] = scratch[slot] or scratch.get("gene")
        scratch.pop("jump", None)

    return st.selectbox(
        "Draw the neighbourhood of",
        names,
        index=None,
        key="peeling_focus",
        on_change=store,
        placeholder="Zoom in on a gene…",
        label_visibility="collapsed",
        width=220,
    )


def _draw_player(result: Result, focus: str | None, above: int) -> None:
    """Fill the window, less the pixels `above`."""
    work = state.workspace()
    jump = work.scratch.get("jump")
    pair = (
        (jump["source"], jump["target"])
        if jump and {jump["source"], jump["target"]} <= set(result.data.names)
        else None
    )
    known = None if work.known is None else int(pd.util.hash_pandas_object(work.known).sum())
    named_only = work.scratch.get("named_only", False)

    def draw(result: Result, before: Places) -> LaidOut:
        story = peeling_story(result, known=work.known, named_only=named_only, focus=focus, pair=pair)
        return lay_out(story, before)

    picture = stable_picture("peeling", result, focus, (pair, known, named_only), draw)
    last = shown("peeling", focus)
    asked = show_player(
        to_send(picture.text, last),
        key="peeling",
        height=f"max(430px, 100vh - {above}px)",
        subject=work.token,
        jump=jump,
        play=work.scratch.get("play"),
        inspect=True,
    )
    prefetch_alphas(last, result, draw, lambda picture: picture.text)
    if asked:
        from pages.components.shared.inspector import open_inspector

        open_inspector(*asked)
