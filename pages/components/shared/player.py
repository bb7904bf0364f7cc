"""The peeling player as a Streamlit component."""

from typing import Any

import streamlit as st

from pages.components.shared.prefetch import prefetch_script, to_send
from pwgc_core.figures.peeling.player import lay_out, player_script, player_style
from pwgc_core.figures.peeling.story import Story

_MOUNT = """
export default function ({ data, parentElement, setTriggerValue }) {
  const onInspect = data.inspect ? (source, target) => setTriggerValue("inspect", [source, target]) : null;
  let close;
  const stop = followAlpha(parentElement, data.sent, (story) => {
    close = mountPlayer(parentElement, story, { ...data.options, onInspect });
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
    play: str | None = None,
    inspect: bool = False,
) -> tuple[str, str] | None:
    """Draw a story, or its ready JSON as `to_send` wraps it, and return the pair that the visitor asked to inspect.

    Args:
        height: A CSS length.
        subject: While this stays the same, a changed story keeps its place; a new one starts from the beginning.
        jump: A source, a target and an id. Once for each id, go to the step that decided that pair.
        play: An id. Once for each, play from the beginning.
        inspect: Whether to offer the button that asks for the inspector.
    """
    # Declared on each run: a cached declaration would be lost with the runtime that holds it.
    mount = st.components.v2.component(
        "pwgc_player", js=player_script() + prefetch_script() + _MOUNT, css=player_style()
    )
    options = {"height": height, "memory": f"{key}/{subject}", "jump": jump, "play": play}
    sent = to_send(lay_out(story).text) if isinstance(story, Story) else story
    data = {"sent": sent, "options": options, "inspect": inspect}
    asked = mount(key=key, data=data, on_inspect_change=lambda: None).get("inspect")
    return (asked[0], asked[1]) if asked else None
