"""The peeling player as a Streamlit component."""

from typing import Any

import streamlit as st

from pages.components.shared.prefetch import prefetch_script, to_send
from pwgc_core.figures.peeling.player import lay_out, player_script, player_style
from pwgc_core.figures.peeling.story import Story

_MOUNT = """
export default function ({ data, parentElement, setStateValue }) {
  // A trigger would be lost if it fell together with a request for pictures.
  const ask = (...click) => setStateValue("asked", { click, subject: data.subject, id: Math.random() });
  const [onInspect, onChoose, onJump] = ["inspect", "choose", "jump"].map((what) => ask.bind(null, what));
  const actions = data.asks ? { onInspect, onChoose, onJump } : {};
  let close;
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
        height: A CSS length.
        subject: While this stays the same, a changed story keeps its place; a new one starts from the beginning.
        jump: A source, a target and an id. Once for each id, go to the step that decided that pair.
        remark: The fields of a `what_if.Change`. It is shown once for each id.
        asks: Whether the page answers what the visitor has `asked`.
    """
    # Declared on each run: a cached declaration would be lost with the runtime that holds it.
    mount = st.components.v2.component(
        "pwgc_player", js=player_script() + prefetch_script() + _MOUNT, css=player_style()
    )
    options = {"height": height, "memory": f"{key}/{subject}", "jump": jump, "remark": remark}
    sent = to_send(lay_out(story).text) if isinstance(story, Story) else story
    data = {"sent": sent, "options": options, "asks": asks, "subject": subject}
    mount(key=key, data=data, on_asked_change=lambda: None)


def asked(key: str, subject: str) -> list[Any]:
    """The click not yet answered, if any: "inspect", "jump" or "choose", a source, a target and perhaps a fate."""
    last = st.session_state.get(key, {}).get("asked")
    # A tab that reconnects to a restarted app sends its last click again, but the subject is then another.
    if not last or last["subject"] != subject or last["id"] == st.session_state.get(f"{key}_answered"):
        return [None]
    st.session_state[f"{key}_answered"] = last["id"]
    return last["click"]
