"""One regulator or gene: why it is called, its courses, and its targets or likely regulators."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from pages.components.network.choices import pick
from pages.components.network.lists import draw_identity
from pages.components.response.figure import show_figure
from pages.components.response.question import experiment_of
from pages.components.shared import state
from pages.components.shared.downloads import download_button, picture_buttons
from pages.components.shared.widgets import plain
from pwgc_core.explanation.identity import search_entries, with_ids
from pwgc_core.export.analysis import file_stem
from pwgc_core.export.question import Answer
from pwgc_core.export.tables import csv_bytes
from pwgc_core.figures.response.cascade import PROPOSED
from pwgc_core.figures.response.courses import Courses
from pwgc_core.response.regulators import Activities
from pwgc_core.response.regulons import match_prior
from pwgc_core.text import LIKELY, count, listing, percent

DETAILS = "response_details"
_LEAST_LEAD = 0.1


def chosen_name(found: Answer) -> str:
    """The one chosen on any page; at first the best regulator, or else the clearest gene."""
    name, activities = state.workspace().scratch.get("gene"), found.activities
    if name in found.asked.data.names or (activities and name in activities.reasons):
        return name
    return activities.regulators["regulator"][0] if activities else found.genes.table["gene"][0]


def draw_details(found: Answer) -> None:
    name, activities, experiment = chosen_name(found), found.activities, experiment_of(found.asked)
    with st.container(border=True, key=DETAILS):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"##### {plain(name)}", width="stretch", anchors=False)
            _search(found)
        draw_identity(found.asked.data, name)
        figure = Courses(experiment, name, is_rhythm=found.genes.period is not None)
        words = [activities.explain(name)] if activities and name in activities.reasons else []
        words += [_about_gene(found, name)] if name in experiment.data.names else []
        st.markdown(plain(" ".join(words)))
        if activities and name in activities.activity.names:
            table, likely = _targets(found, activities, name)
            figure = replace(figure, activity=activities.activity, targets=likely)
        elif name not in experiment.data.names:
            return
        show_figure(figure, "courses", (found.asked, name))
        with st.container(horizontal=True, vertical_alignment="center"):
            picture_buttons(figure, f"courses of {name}", warn=False)
            if figure.targets is not None:
                _draw_targets(name, with_ids(table, found.asked.data), likely)


def _search(found: Answer) -> None:
    data, regulators = found.asked.data, list(found.activities.reasons if found.activities else ())
    names = [*sorted(regulators), *data.names]
    entries = state.remember(("response search", found.asked.prior), lambda: search_entries(data, names))

    def chosen() -> None:
        if line := st.session_state["response_search"]:
            pick(entries[line])
        st.session_state["response_search"] = None

    label = "Find any regulator or gene" if regulators else "Find a gene"
    st.selectbox(
        label,
        list(entries),
        index=None,
        placeholder=f"{label}…",
        label_visibility="collapsed",
        icon=":material/search:",
        filter_mode="contains",
        key="response_search",
        on_change=chosen,
        width=320,
    )


def _about_gene(found: Answer, name: str) -> str:
    """Whether its transcript responds, and which active regulators it may follow."""
    genes = found.genes
    row = genes.table[genes.table["gene"] == name].iloc[0]
    if pd.isna(row["log2_change"]):
        return "Its transcript was not tested, as it is constant, mostly missing or barely counted."
    is_active = found.activities is not None and name in found.activities.edges["source"].array
    if row["q_value"] > found.asked.alpha:
        if is_active:  # its explanation has said so
            return ""
        course = "does not pass the test"
    elif genes.period is not None:
        course = f"cycles, with a peak at {genes.with_unit(row['phase'])}"
    else:
        against = "" if genes.versus is None else f" against {genes.versus}"
        course = f"changes{against} from {genes.with_unit(row['onset'])}, by up to {row['log2_change']:+.1f} in log2"
    words = f"Its transcript {course} (q = {row['q_value']:.3g})."
    if found.activities is None:
        return words
    edges = found.activities.edges
    leads = edges[(edges["target"] == name) & ((edges["probability"] >= _LEAST_LEAD) | edges["prior"])]
    named = [
        f"{edge.source} ({percent(edge.probability)}, {'in the prior' if edge.prior else 'proposed'})"
        for edge in leads.itertuples()
    ]
    likely = [each for each, chance in zip(named, leads["probability"], strict=True) if chance >= LIKELY]
    words += f" Its likely regulator is {listing(likely)}." if likely else " No active regulator clearly drives it."
    words += f" Less likely: {listing(named[len(likely) :], 4)}." if named[len(likely) :] else ""
    return words if leads["prior"].all() else f"{words} {PROPOSED}"


def _targets(found: Answer, activities: Activities, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All its edges, and the likely ones. A regulator that is not active has only those of the prior."""
    edges = activities.edges[activities.edges["source"] == name]
    if len(edges) or found.asked.prior is None:
        return edges, edges[edges["probability"] >= LIKELY]
    experiment, prior = experiment_of(found.asked), found.asked.prior
    regulons = state.remember(("regulons", replace(found.asked, alpha=0)), lambda: match_prior(prior.edges, experiment))
    signs = regulons.matrix[:, [regulons.names.index(name)]].toarray()[:, 0].astype(int)
    tested = pd.Index(experiment.data.names)[experiment.usable]
    listed = pd.DataFrame({"source": name, "target": tested, "sign": signs})[signs != 0]
    return listed, listed


def _draw_targets(name: str, table: pd.DataFrame, likely: pd.DataFrame) -> None:
    kind = "likely target" if "probability" in table else "listed target"
    with st.popover(f"Copy or export its {count(len(likely), kind)}", icon=":material/content_copy:"):
        st.code("\n".join(likely["target"]), None, height=220)
        if "probability" in table:
            st.caption(f"The table holds {count(len(table), 'candidate')}, each with its probability. {PROPOSED}")
        download_button(partial(csv_bytes, table), f"{file_stem(name)}_targets.csv", icon=":material/download:")
