"""The Graph tab: the network with its controls, beside the hubs or the chosen gene."""

from typing import Any

import streamlit as st

from pages.components.checks.background import stability_if_run
from pages.components.network.choices import is_ranked, kept, measure_words, switch
from pages.components.network.draggable import draggable_text, draggable_view, keep_layout
from pages.components.network.genes import draw_gene, draw_overview
from pages.components.network.layered import caption_row, layered_text, layered_view
from pages.components.shared import state
from pages.components.shared.prefetch import prefetch_alphas, to_send
from pages.components.shared.stable_layout import Places, release, shown, stable_picture
from pages.components.shared.widgets import is_dark
from pwgc_core import Result
from pwgc_core.export.findings import chosen_view
from pwgc_core.figures.network.describe import PRUNED, network_drawing
from pwgc_core.figures.network.drawing import Drawing
from pwgc_core.figures.style import FATE_STYLES
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.text import count

_ALL_STEPS = 99
_STEPS = (0, 1, 2, 3, _ALL_STEPS)


def draw_graph(result: Result, gene: str | None) -> None:
    scratch, stability = state.workspace().scratch, stability_if_run()
    options = scratch.setdefault("drawing", {})
    picture, panel = st.columns([2.05, 1])
    with picture:
        with st.container(horizontal=True, vertical_alignment="center"):
            view = switch("View", "view", ["Layered", "Draggable"])
            with st.popover("Pruned links and width"):
                _choose_pruned(result, options)
                st.radio(
                    "Width shows",
                    ["strength", "stability"],
                    format_func=measure_words(result),
                    horizontal=True,
                    disabled=stability is None,
                    **kept("width", "strength"),
                )
                if stability is None:
                    st.caption("To show stability, first measure it on the Checks page.")
            if gene:
                _choose_steps("up", options)
                _choose_steps("down", options)
            tidy = st.container(width="content")
        widths = stability if scratch.get("width") == "stability" else None
        view_of: dict[str, Any] = chosen_view(scratch, gene) | {"ranked": is_ranked(result)}

        def draw(result: Result, before: Places) -> Drawing:
            return network_drawing(result, focus=gene, stability=widths, before=before, **view_of)

        drawing = stable_picture(
            "network", result, gene, (repr(view_of), None if widths is None else widths.to_csv()), draw
        )
        last = shown("network", gene)
        if view_of["layout"] or last.held:
            words = "Nodes keep their places when you drag them or change alpha. This lays them out afresh."
            tidy.button("Tidy", type="tertiary", help=words, on_click=_tidy, args=(gene, view == "Draggable"))
        notice = 0 if len(result.sources) else 40 if result.graded else 75
        as_text, form = draggable_text if view == "Draggable" else layered_text, f"{view}/{is_dark()}"
        sent = to_send(as_text(drawing), last, form)
        if view == "Draggable":
            draggable_view(sent, gene, view_of["layout"])
        else:
            layered_view(sent, "graph", around=285 + 25 * bool(gene or result.graded) + notice)
        caption_row(f"{drawing.caption} Click a link for its reason.", drawing, gene or "network")
        if widths is None:  # stability is measured at one alpha
            prefetch_alphas(last, result, draw, as_text, form)
    with panel:
        if gene:
            draw_gene(result, gene)
        else:
            draw_overview(result)


def _tidy(gene: str | None, dragged: bool) -> None:
    release("network")
    if dragged:
        keep_layout(gene, {})


def _choose_pruned(result: Result, options: dict) -> None:
    if not result.method.peels:
        st.caption(f"{result.method.name} prunes nothing, so there are no links to lay over its network.")
        return
    offered = [fate for fate in PRUNED if fate != "removed" or result.method.revision]
    options["pruned"] = [fate for fate in options.get("pruned", ()) if fate in offered]
    st.markdown("Lay pruned links over the network")
    for fate in offered:
        style, key = FATE_STYLES[fate], f"network_show_{fate}"
        st.session_state[key] = fate in options["pruned"]
        st.checkbox(
            f"{style.label} ({result.counts[Fate[fate.upper()]]:,}) :gray[· {style.meaning}]",
            key=key,
            on_change=lambda fate=fate: options.update(pruned=sorted({fate} ^ set(options["pruned"]))),
        )


def _choose_steps(way: str, options: dict) -> None:
    def words(steps: int) -> str:
        return {0: f"None {way}", _ALL_STEPS: f"All {way}"}.get(steps, f"{count(steps, 'step')} {way}")

    label = f"Steps {way}stream"
    st.selectbox(label, _STEPS, format_func=words, label_visibility="collapsed", width=138, **kept(way, 2, options))
