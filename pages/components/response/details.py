"""One regulator or gene: why it is called, its courses, and its targets or likely regulators."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from pages.components.network.choices import pick
from pages.components.network.lists import draw_identity
from pages.components.response.downloads import figure_menu
from pages.components.response.figure import show_figure
from pages.components.response.question import experiment_of
from pages.components.shared import state
from pages.components.shared.downloads import download_button, picture_buttons
from pages.components.shared.widgets import plain, tied
from pwgc_core.explanation.chances import GRADE_HELP
from pwgc_core.explanation.identity import search_entries, with_ids
from pwgc_core.explanation.response import PROPOSED, about_gene, with_grades
from pwgc_core.export.analysis import file_stem
from pwgc_core.export.question import Answer
from pwgc_core.export.tables import csv_bytes
from pwgc_core.figures.response.courses import Courses
from pwgc_core.response.regulators import Activities
from pwgc_core.response.regulons import match_prior
from pwgc_core.text import LIKELY, count

DETAILS = "response_details"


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
        if name in experiment.data.names:
            words.append(about_gene(name, found.genes, found.asked.alpha, activities and activities.edges))
        st.markdown("\n\n".join(map(plain, words)))
        if activities and name in activities.activity.names:
            table, likely = _targets(found, activities, name)
            figure = replace(figure, activity=activities.activity, targets=likely)
        elif name not in experiment.data.names:
            return
        show_figure(figure, "courses", (found.asked, name))
        with st.container(horizontal=True, vertical_alignment="center"):
            with figure_menu("courses"):
                picture_buttons(figure, f"courses of {name}", warn=False)
            if figure.targets is not None:
                _draw_targets(name, with_ids(table, found.asked.data), likely)


def _search(found: Answer) -> None:
    data, regulators = found.asked.data, list(found.activities.reasons if found.activities else ())
    names = [*sorted(regulators), *data.names]
    entries = state.remember(("response search", found.asked.prior), lambda: search_entries(data, names))
    label = "Find any regulator or gene" if regulators else "Find a gene"
    st.selectbox(
        label,
        list(entries),
        index=None,
        placeholder=f"{label}…",
        label_visibility="collapsed",
        icon=":material/search:",
        filter_mode="contains",
        width=320,
        **tied("response_search", None, lambda line: pick(entries[line]) if line else None),
    )


def _targets(found: Answer, activities: Activities, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All its edges, and the sure or likely ones. A regulator that is not active has only those of the prior."""
    edges = activities.edges[activities.edges["source"] == name]
    if len(edges) or found.asked.prior is None:
        return with_grades(edges), edges[edges["probability"] >= LIKELY]
    experiment, prior = experiment_of(found.asked), found.asked.prior
    regulons = state.remember(("regulons", replace(found.asked, alpha=0)), lambda: match_prior(prior.edges, experiment))
    signs = regulons.matrix[:, [regulons.names.index(name)]].toarray()[:, 0].astype(int)
    tested = pd.Index(experiment.data.names)[experiment.usable]
    listed = pd.DataFrame({"source": name, "target": tested, "sign": signs})[signs != 0]
    return listed, listed


def _draw_targets(name: str, table: pd.DataFrame, likely: pd.DataFrame) -> None:
    kind = "sure or likely target" if "probability" in table else "listed target"
    with st.popover(f"Copy or export its {count(len(likely), kind)}", icon=":material/content_copy:"):
        st.code("\n".join(likely["target"]), None, height=220)
        if "probability" in table:
            st.caption(f"The table grades all {count(len(table), 'candidate')}. {GRADE_HELP} {PROPOSED}")
        download_button(partial(csv_bytes, table), f"{file_stem(name)}_targets.csv", icon=":material/download:")
