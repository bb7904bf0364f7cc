"""Compared with a known network: right, wrong, reversed and missed edges, and the ranking's curves."""

import streamlit as st

from pages.components.network.choices import comparison, kept, rank, switch
from pages.components.network.clickable import clickable_table
from pages.components.network.funnel import draw_funnel
from pages.components.network.layered import marked_view
from pages.components.network.pairs import COLUMNS, ENDS, involving, with_standing
from pages.components.shared import state
from pages.components.shared.downloads import picture_buttons
from pages.components.shared.drop_zone import drop_list
from pages.components.shared.internals import METRIC_VALUE, add_style, keyed
from pages.components.shared.widgets import is_dark, plain, plot_config, sentence
from pwgc_core import Result
from pwgc_core.figures.network.curves import curve_figures
from pwgc_core.notes import Note
from pwgc_core.scoring.comparison import Comparison

_FORMS = (
    "One edge a line, the regulator and then its target, perhaps with a sign. Cytoscape's SIF, DREAM's gold standards "
    "and BEELINE's networks are read as they are. The names must be those of your data."
)
_VERDICTS = {
    "right": "Found, and in the known network.",
    "wrong": "Found, but not in the known network in either direction.",
    "reversed": "Found, but known only the other way round.",
    "missed": "In the known network, but not found.",
}
_MISTAKES_FIRST = {"wrong": 0, "reversed": 1, "missed": 2, "right": 3}


def draw_known(result: Result, gene: str | None) -> None:
    judged = comparison(result)
    if judged is None:
        st.markdown("Have a network from the literature or a database? See which of its edges were found, and why not.")
        _upload()
        return
    view = _draw_scores(judged)
    notes = [*state.workspace().inputs.network("known").notes, *judged.notes]
    warnings = [note for note in notes if isinstance(note, Note) and note.severity == "warning"]
    for warning in warnings:
        st.warning(sentence(warning), icon=":material/warning:")
    picture, panel = st.columns([2.05, 1])
    with panel, st.container(gap="xsmall"):
        draw_funnel(judged, gene)
        _draw_verdicts(result, judged, gene)
    with picture:
        if view == "Curves":
            _draw_curves(judged)
        else:
            marked_view(result, gene, "comparison", comparison=judged)
        st.caption(" ".join(sentence(note) for note in notes if note not in warnings))


def _upload() -> None:
    drop_list("Known network", "known", label_visibility="collapsed")
    st.caption(_FORMS)


def _forget() -> None:
    state.workspace().apply(lambda inputs: inputs.remove(*inputs.all("known")), "Removed the known network.")


def _draw_scores(judged: Comparison) -> str:
    """Returns the view that is chosen beside them."""
    add_style({f"{keyed('scores')} {METRIC_VALUE}": "font-size: 1.5rem; padding: 0"})
    with st.container(horizontal=True, vertical_alignment="center", key="scores"):
        for verdict, meaning in _VERDICTS.items():
            st.metric(verdict.capitalize(), f"{judged.counts[verdict]:,}", help=meaning)
        st.metric("MCC", f"{judged.mcc:.2f}", help="Matthews correlation over all pairs: 1 is perfect and 0 is chance.")
        st.metric("FDP", f"{judged.fdp:.2f}", help="The share of found edges that are wrong or reversed.")
        view = switch("Show", "known_view", ["Edges", "Curves"])
        name = state.workspace().inputs.network("known").name or "the known network"
        with st.popover(f"Against {plain(name)}", width=220, wrap=False):
            st.toggle(
                "Judge only the variables that it names",
                help="For a network that covers part of your data: edges at other variables are then not called wrong.",
                **kept("named_only", False),
            )
            st.markdown("Use another")
            _upload()
            st.button("Remove the known network", on_click=_forget)
    return view


def _draw_verdicts(result: Result, judged: Comparison, gene: str | None) -> None:
    table = involving(judged.edges, gene)
    table = table.sort_values("verdict", key=lambda verdicts: verdicts.map(_MISTAKES_FIRST), kind="stable")
    if len(table):
        clickable_table(with_standing(result, table), table[ENDS], "verdicts", rows=6, columns=COLUMNS)
        st.caption(plain(f"{f'Only the pairs with {gene}' if gene else 'Mistakes first'}. Click a row for its reason."))


def _draw_curves(judged: Comparison) -> None:
    rank(judged.result)
    if judged.curves is None:
        st.info("There are no curves: of the pairs judged, none is a known edge, or all are.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**The ranking of all pairs** :gray[· the further above chance, the better]", width="stretch")
        picture_buttons(judged, "curves")
    figures = curve_figures(judged, dark=is_dark()).values()
    for column, name, figure in zip(st.columns(2), ("precision_recall", "roc"), figures, strict=True):
        column.plotly_chart(figure, key=name, theme=None, config=plot_config(name))
