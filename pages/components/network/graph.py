"""The Graph tab: the network in layers, draggable or as a matrix, with the options of each view."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.components.checks.background import stability_if_run
from pages.components.network.choices import drawing_options, kept, switch
from pages.components.network.draggable import draggable_text, draggable_view, keep_layout
from pages.components.network.genes import draw_gene, draw_overview
from pages.components.network.layered import layered_view, offer_more
from pages.components.shared import state
from pages.components.shared.downloads import picture_buttons
from pages.components.shared.prefetch import prefetch_alphas, to_send
from pages.components.shared.stable_layout import Places, release, shown, stable_picture
from pages.components.shared.what_if import last_change
from pages.components.shared.widgets import is_dark, plain
from pwgc_core import Result
from pwgc_core.export.findings import chosen_view
from pwgc_core.figures.layout.selection import PRUNED
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.figures.network.drawing import Drawing
from pwgc_core.figures.network.heatmap import matrix_json
from pwgc_core.figures.network.layered import network_json
from pwgc_core.figures.network.matrix import pair_matrix
from pwgc_core.figures.style import FATE_STYLES
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.text import count

_VIEWS = "Layered", "Draggable", "Matrix"
_ALL_STEPS = 99
_STEPS = (0, 1, 2, 3, _ALL_STEPS)


def draw_graph(result: Result, gene: str | None) -> None:
    if state.workspace().scratch.get("view") == "Matrix":
        _draw_matrix(result, gene)
        return
    picture, panel = st.columns([2.05, 1])
    with picture:
        _draw_links(result, gene)
    with panel:
        if gene:
            draw_gene(result, gene)
        else:
            draw_overview(result)


def _draw_matrix(result: Result, gene: str | None) -> None:
    matrix = state.remember(("matrix", state.result_key(), gene), lambda: pair_matrix(result, focus=gene))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        switch("View", "view", _VIEWS)
        with st.popover("Options", icon=":material/tune:"):
            show = "strength" if result.graded else _choose_measure("Colour shows", "colour", "fate", result)
            picture_buttons(matrix, "matrix", fates=show == "fate")
        order = "In order of layer, so edges lie above the diagonal." if result.method.only_peels() else ""
        st.container().caption(plain(f"{matrix.caption} {order} Click a cell for its reason.".strip()))
    layered_view(to_send(matrix_json(matrix, show=show, dark=is_dark())), "matrix")


def _draw_links(result: Result, gene: str | None) -> None:
    scratch, options, widths = state.workspace().scratch, drawing_options(), stability_if_run()
    with st.container(horizontal=True, vertical_alignment="center"):
        view = switch("View", "view", _VIEWS)
        with (menu := st.popover("Options", icon=":material/tune:")):
            _choose_pruned(result, options)
            if widths is not None and _choose_measure("Width shows", "width", "stability", result) != "stability":
                widths = None
        if gene:
            _choose_steps("up", options)
            _choose_steps("down", options)
        tidy = st.container(width="content")
    view_of = chosen_view(scratch, gene)
    saved_places, changes, current = view_of.pop("before"), _changes(result), result

    def draw(result: Result, before: Places) -> Drawing:
        lit = changes if result is current else None  # the others are of another alpha
        places = before or saved_places
        return network_drawing(result, focus=gene, stability=widths, changes=lit, before=places, **view_of)

    looks = repr(view_of), *(table.to_csv() for table in (widths, changes) if table is not None)
    drawing = stable_picture("network", result, gene, looks, draw)
    last = shown("network", gene)
    _keep_places(gene, drawing)
    with menu:
        offer_more(drawing)
        picture_buttons(drawing, gene or "network")
    if view_of["layout"] or drawing.held:
        words = "Nodes keep their places when you drag them or change a setting. This lays them out afresh."
        tidy.button("Tidy", type="tertiary", help=words, on_click=_tidy, args=(gene, view == "Draggable"))

    as_text = partial(draggable_text if view == "Draggable" else network_json, dark=is_dark())
    form = f"{view}/{is_dark()}"
    sent = to_send(as_text(drawing), last, form)
    if view == "Draggable":
        draggable_view(sent, gene, view_of["layout"])
    else:
        layered_view(sent, "graph")
    more = " Options can draw more." if drawing.cut and not options.get("more") else ""
    st.caption(plain(f"{drawing.caption} Click a link for its reason.{more}"))
    if widths is None:  # stability is measured at one alpha
        prefetch_alphas(last, result, draw, as_text, form)


def _changes(result: Result) -> pd.DataFrame | None:
    """The edges that the visitor's last forbidding or requiring gained and lost."""
    if (change := last_change(result)) is None:
        return None
    rows = [(*pair, "gained") for pair in change.gained] + [(*pair, "lost") for pair in change.lost]
    return pd.DataFrame(rows, columns=["source", "target", "change"])


def _keep_places(gene: str | None, drawing: Drawing | None) -> None:
    """Save where the nodes stand, unless that is where they would be put anyway."""
    scratch = state.workspace().scratch
    kept = {key: places for key, places in scratch.get("places", {}).items() if key != (gene or "")}
    if drawing and drawing.held:
        kept[gene or ""] = {name: list(place) for name, place in drawing.places.items()}
    scratch["places"] = kept


def _tidy(gene: str | None, dragged: bool) -> None:
    release("network")
    _keep_places(gene, None)
    if dragged:
        keep_layout(gene, {})


def _choose_measure(label: str, name: str, other: str, result: Result) -> str:
    """Whether widths or colours show the ``"strength"``, which may be a probability, or this `other` measure."""
    words = {"strength": "Probability" if result.graded else "Strength", other: other.capitalize()}
    st.markdown(label)
    return switch(label, name, words, within=drawing_options())


def _choose_pruned(result: Result, options: dict) -> None:
    """Offer the fates that some link met."""
    chosen, prunes = set(options.get("pruned", ())), result.method.uses_peeling()
    offered = [fate for fate in PRUNED if fate in chosen or (prunes and result.counts[Fate[fate.upper()]])]
    if offered:
        st.markdown("Lay pruned links over the network")
    for fate in offered:
        style, key = FATE_STYLES[fate], f"network_show_{fate}"
        st.session_state[key] = fate in chosen
        st.checkbox(
            f"{style.label} ({result.counts[Fate[fate.upper()]]:,}) :gray[· {style.meaning}]",
            key=key,
            on_change=lambda fate=fate: options.update(pruned=sorted({fate} ^ chosen)),
        )


def _choose_steps(way: str, options: dict) -> None:
    def words(steps: int) -> str:
        return {0: f"None {way}", _ALL_STEPS: f"All {way}"}.get(steps, f"{count(steps, 'step')} {way}")

    label = f"Steps {way}stream"
    st.selectbox(label, _STEPS, format_func=words, label_visibility="collapsed", width=138, **kept(way, 2, options))
