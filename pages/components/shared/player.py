"""The peeling player as a Streamlit component."""

from typing import Any

import streamlit as st

from pages.components.shared.fitting import FOLLOW_TOP
from pages.components.shared.prefetch import prefetch_script, to_send
from pwgc_core.figures.peeling.player import lay_out, player_script, player_style
from pwgc_core.figures.peeling.story import Story

_MOUNT = """
export default function ({ data, parentElement, setTriggerValue }) {
  const ask = (...click) => setTriggerValue("asked", click);
  const [onInspect, onChoose, onJump] = ["inspect", "choose", "jump"].map((what) => ask.bind(null, what));
  const actions = data.asks ? { onInspect, onChoose, onJump } : {};
  let close;
  followTop(parentElement);
  const stop = followAlpha(parentElement, data.sent, (story) => {
    close = mountPlayer(parentElement, story, { ...data.options, ...actions });
  });
  return () => {
    stop();
    close();
  };
}
"""


def show_player(
    story: Story | dict[str, Any],
    *,
    key: str,
    height: str,
    subject: str = "",
    jump: dict[str, str] | None = None,
    remark: dict[str, Any] | None = None,
    asks: bool = False,
) -> None:
    """Draw a story, or its ready JSON as `to_send` wraps it.

    Args:
        height: A CSS length, in which ``var(--top)`` is what stands above the player.
        subject: While this stays the same, a changed story keeps its place; a new one starts from the beginning.
        jump: A source, a target and an id. Once for each id, go to the step that decided that pair.
        remark: The fields of a `what_if.Change`. It is shown once for each id.
        asks: Whether the page answers what the visitor has `asked`.
    """
    # Declared on each run: a cached declaration would be lost with the runtime that holds it.
    mount = st.components.v2.component(
        "pwgc_player", js=player_script() + prefetch_script() + FOLLOW_TOP + _MOUNT, css=player_style()
    )
    options = {"height": height, "memory": f"{key}/{subject}", "jump": jump, "remark": remark}
    sent = to_send(lay_out(story).text) if isinstance(story, Story) else story
    data = {"sent": sent, "options": options, "asks": asks}
    mount(key=key, data=data, on_asked_change=lambda: None)


def asked(key: str) -> list[Any]:
    """The click that caused this run, if any: "inspect", "jump" or "choose", a source, a target and perhaps a fate."""
    return st.session_state.get(key, {}).get("asked") or [None]
