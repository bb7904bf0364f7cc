"""The ways between the Response page and the Granger tests. Other pages load this, so it imports little."""

from itertools import chain

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset
from pwgc_core.export.analysis import Part
from pwgc_core.export.question import Answer
from pwgc_core.inference.lags import largest_order
from pwgc_core.text import LIKELY, count
from pwgc_core.workspace.inputs import Inputs

_MOST_GENES, _MOST_REGULATORS = 40, 15
_LIST = "Regulators from the Response page"


def lead_to_response(label: str = "See what responds instead") -> None:
    st.page_link("pages/response.py", label=label, icon=":material/arrow_forward:")


def draw_to_peeling(found: Answer, samples: Dataset) -> None:
    """A button that chooses the active regulators and some responding genes for the Granger tests."""
    asked, table = found.asked, found.genes.table
    responding = table["gene"][table["q_value"] <= asked.alpha]
    if not largest_order(samples.lengths) or len(responding) < 2:
        st.caption("There are too few time points or responding genes for the Granger tests of the other pages.")
        return
    regulators, genes = _choose(found, responding.tolist())
    what = count(len(genes) - len(regulators), "responding gene")
    what = f"{count(len(regulators), 'regulator')} and {what}" if regulators else what
    if st.button("Go on to Peeling", icon=":material/layers:"):
        _hand_on(genes, regulators, what)
    st.caption(
        f"Tests {what} for links between their transcripts. That needs many samples and misses a regulator whose "
        "transcript is flat, so finding no edge there does not refute this page."
    )


def _choose(found: Answer, responding: list[str]) -> tuple[list[str], list[str]]:
    """The active regulators and then the user's own; and those with their targets and the clearest genes."""
    lists = [part.value or () for part in state.workspace().inputs.all("regulators") if part.name != _LIST]
    clearest, active, targets = found.genes.table["gene"], [], []
    if (activities := found.activities) is not None:
        active = activities.regulators.query("active and transcript_responds.notna()")["regulator"].tolist()
        edges = activities.edges[activities.edges["probability"] >= LIKELY]
        edges = edges[edges["source"].isin(active[:_MOST_REGULATORS]) & edges["target"].isin(responding)]
        # Each regulator's best target, then its second, and so on.
        targets = edges["target"].iloc[edges.groupby("source").cumcount().argsort(kind="stable")].tolist()
    regulators = list(dict.fromkeys([*active, *clearest[clearest.isin(chain(*lists))]]))[:_MOST_REGULATORS]
    return regulators, list(dict.fromkeys([*regulators, *targets, *responding]))[:_MOST_GENES]


def _hand_on(genes: list[str], regulators: list[str], what: str) -> None:
    """One step, which leaves the user's lists as they are, and the series too, as the response depends on them."""
    work, part = state.workspace(), Part("regulators", _LIST, value=regulators)
    kept = {key: value for key, value in work.preparation.items() if key not in ("top_variable", "groups")}

    def change(inputs: Inputs) -> Inputs:
        others = [each for each in inputs.parts if each.name != _LIST]
        return inputs.with_parts([*others, part] if regulators else others).prepare(kept | {"genes": genes})

    work.apply(change, f"From the Response page: only {what} are in use now.")
    work.scratch.update(handed_on=work.inputs, gene=None)
    st.switch_page("pages/peeling.py")


def draw_handed_on() -> None:
    """On the Peeling page, say what was changed, until the next change."""
    work, place = state.workspace(), st.empty()
    if work.scratch.get("handed_on") is not work.inputs:
        return
    with place.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(plain(work.done[-1].words))
        if st.button("Undo, and go back"):
            work.undo()
            st.switch_page("pages/response.py")
