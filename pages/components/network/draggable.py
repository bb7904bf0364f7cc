"""The view whose nodes can be dragged. Their places go into the workspace, and from there into the exports."""

import json
from typing import Any

import streamlit as st

from pages.components.network.choices import pick
from pages.components.shared import state
from pages.components.shared.fitting import FOLLOW_TOP
from pages.components.shared.prefetch import prefetch_script
from pages.components.shared.widgets import is_dark
from pwgc_core.figures.network.draggable import draggable_data, draggable_page
from pwgc_core.figures.network.drawing import Drawing

_FRAME = """
export default function ({ data, parentElement, setTriggerValue }) {
  followTop(parentElement);
  let frame = parentElement.querySelector("iframe");
  if (!frame) {
    frame = parentElement.appendChild(document.createElement("iframe"));
    frame.title = "Draggable network";
    // No sandbox: in a process of its own, the frame would lose a drag that leaves it. It never reads a name as HTML.
    frame.style = "width: 100%; height: max(440px, 100vh - var(--top) - 76px); border: 0; display: block";
  }
  const send = () => frame.contentWindow.postMessage(frame.drawing, "*");
  const stop = followAlpha(parentElement, data.sent, (drawing) => {
    const changed = frame.drawing !== drawing;
    frame.drawing = drawing;
    if (frame.srcdoc !== data.page) frame.srcdoc = data.page;
    else if (changed) send();  // or else each run would undo a zoom
  });
  parentElement.listening?.abort();
  const listening = parentElement.listening = new AbortController();
  window.addEventListener("message", ({ source, data: told }) => {
    if (source !== frame.contentWindow) return;
    if (told.ready) send();
    else if (told.picked) setTriggerValue("picked", told.picked);
    else {
      frame.drawing = null;  // so that the answer is passed on, even if it is the same picture
      setTriggerValue("layout", told.layout);
    }
  }, { signal: listening.signal });
  // A drag that began on the page, such as alpha's, would be lost to the frame as it passed over.
  const shield = ({ buttons }) => (frame.style.pointerEvents = buttons ? "none" : "");
  for (const type of ["pointerdown", "pointermove", "pointerup"]) {
    window.addEventListener(type, shield, { capture: true, signal: listening.signal });
  }
  return () => {
    stop();
    listening.abort();
  };
}
"""


def keep_layout(gene: str | None, layout: dict[str, list[float]]) -> None:
    """Keep the dragged places of the whole network, or of one gene's neighbourhood. None at all undoes the dragging."""
    scratch = state.workspace().scratch
    if gene is None:
        scratch["layout"] = layout
    else:
        scratch["gene_layouts"] = scratch.get("gene_layouts", {}) | {gene: layout}


def draggable_text(drawing: Drawing, *, dark: bool) -> str:
    return json.dumps(draggable_data(drawing, dark=dark))


def draggable_view(sent: dict[str, Any], gene: str | None, layout: dict[str, list[float]]) -> None:
    """Show a `draggable_text` as `to_send` wraps it."""

    def clicked() -> None:
        if names := st.session_state["draggable"].get("picked"):
            pick(*names)

    def dragged() -> None:
        if places := st.session_state["draggable"].get("layout"):
            st.session_state["drags"] = st.session_state.get("drags", 0) + 1
            drawn = {name: [float(x), float(y)] for name, x, y in places}
            # Nodes that alpha hides for now keep their places too.
            keep_layout(gene, drawn | {name: place for name, place in layout.items() if name not in drawn})

    # Streamlit passes on only data that changed, and a drag needs its answer even if it moved nothing.
    data = {"page": draggable_page(dark=is_dark()), "sent": sent, "drags": st.session_state.get("drags", 0)}
    mount = st.components.v2.component("pwgc_draggable", js=FOLLOW_TOP + prefetch_script() + _FRAME)
    mount(key="draggable", data=data, on_picked_change=clicked, on_layout_change=dragged)
