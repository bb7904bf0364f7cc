"""The peeling player as a Streamlit component."""

from typing import Any

import streamlit as st

from pwgc_core.figures.peeling.player import player_data, player_script, player_style
from pwgc_core.figures.peeling.story import Story

_MOUNT = """
export default function ({ data, parentElement, setTriggerValue }) {
  const onInspect = data.inspect ? (source, target) => setTriggerValue("inspect", [source, target]) : null;
  // The slider may be ahead of the server. If the story for its value has come ahead too, that is the one to show.
  const slider = data.family ? document.querySelector(".st-key-setting_alpha") : null;
  const show = () => {
    const alpha = parseFloat(slider?.querySelector("[aria-valuetext]")?.getAttribute("aria-valuetext"));
    const ahead = globalThis.pwgcAhead?.family === data.family ? globalThis.pwgcAhead.stories : [];
    const found = ahead.find(([value]) => value === alpha);
    if (found) found.story ??= JSON.parse(found[1]);
    return mountPlayer(parentElement, found?.story ?? data.story, { ...data.options, onInspect });
  };
  parentElement.following?.disconnect();
  const following = (parentElement.following = new MutationObserver(show));
  if (slider) following.observe(slider, { subtree: true, attributeFilter: ["aria-valuetext"] });
  const close = show();
  return () => {
    following.disconnect();
    close();
  };
}
"""


def show_player(
    story: Story | dict[str, Any],
    *,
    key: str,
    height: int | str = 560,
    subject: str = "",
    jump: dict[str, str] | None = None,
    play: str | None = None,
    inspect: bool = False,
    family: str = "",
) -> tuple[str, str] | None:
    """Draw a story, or its ready `player_data`, and return the pair that the visitor asked to inspect.

    Args:
        height: Pixels, or a CSS length.
        subject: While this stays the same, a changed story keeps its place; a new one starts from the beginning.
        jump: A source, a target and an id. Once for each id, go to the step that decided that pair.
        play: An id. Once for each, play from the beginning.
        inspect: Whether to offer the button that asks for the inspector.
        family: The name under which `draw_ahead` sends this story for other values of alpha.
    """
    # Declared on each run: a cached declaration would be lost with the runtime that holds it.
    mount = st.components.v2.component("pwgc_player", js=player_script() + _MOUNT, css=player_style())
    options = {
        "height": f"{height}px" if isinstance(height, int) else height,
        "memory": f"{key}/{subject}",
        "jump": jump,
        "play": play,
    }
    data: dict[str, Any] = {"story": player_data(story) if isinstance(story, Story) else story, "options": options}
    data |= {"inspect": inspect, "family": family}
    asked = mount(key=key, data=data, on_inspect_change=lambda: None).get("inspect")
    return (asked[0], asked[1]) if asked else None
