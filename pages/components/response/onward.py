"""The ways between the Response page and the Granger tests. Other pages load this, so it imports little."""

from dataclasses import replace

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset
from pwgc_core.export.question import Answer
from pwgc_core.inference.lags import largest_order
from pwgc_core.text import count, listing

_MOST_GENES, _MOST_REGULATORS = 40, 15
_HEIGHT = 72


def lead_to_response(label: str = "See what responds instead") -> None:
    st.page_link("pages/response.py", label=label, icon=":material/arrow_forward:")


def draw_to_peeling(found: Answer, samples: Dataset) -> None:
    """A button that chooses the active regulators and some responding genes for the Granger tests."""
    asked, table = found.asked, found.genes.table
    responding = table["gene"][table["q_value"] <= asked.alpha]
    if not largest_order(samples.lengths) or len(responding) < 2:
        st.caption("There are too few time points or responding genes for the Granger tests of the other pages.")
        return
    regulators, targets = [], []
    if (activities := found.activities) is not None:
        active, edges = activities.regulators.query("active"), activities.edges
        regulators = active["regulator"][active["transcript_responds"].notna()].head(_MOST_REGULATORS).tolist()
        edges = edges[
            edges["source"].isin(regulators) & edges["target"].isin(responding) & (edges["probability"] >= 0.5)
        ]
        # Each regulator's best target, then its second, and so on.
        targets = edges["target"].iloc[edges.groupby("source").cumcount().argsort(kind="stable")].tolist()
    genes = list(dict.fromkeys([*regulators, *targets, *responding]))[:_MOST_GENES]
    what = count(len(genes) - len(regulators), "responding gene")
    what = f"{count(len(regulators), 'active regulator')} and {what}" if regulators else what
    if st.button("Go on to Peeling", icon=":material/layers:"):
        _hand_on(genes, regulators, what)
    st.caption(
        f"Tests {what} for links between their transcripts. That needs many samples and misses a regulator whose "
        "transcript is flat, so finding no edge there does not refute this page."
    )


def _hand_on(genes: list[str], regulators: list[str], what: str) -> None:
    """The series stay as they are chosen, since the response itself depends on them."""
    work = state.workspace()
    before, words = (work.preparation, work.settings.regulators), f"From the Response page: only {what} are in use now."
    kept = {
        key: value for key, value in work.preparation.items() if key not in ("top_variable", "groups", "regulators")
    }
    work.preparation, work.settings = (
        kept | {"genes": genes},
        replace(work.settings, regulators=tuple(regulators) or None),
    )
    words += f" Only {listing(regulators, 3)} are tested as regulators." if regulators[1:] else ""
    words += f" Only {regulators[0]} is tested as a regulator." if len(regulators) == 1 else ""
    work.scratch["handed_on"] = words, (work.preparation, work.settings.regulators), before
    work.scratch.pop("gene", None)
    st.switch_page("pages/peeling.py")


def draw_handed_on() -> int:
    """On the Peeling page, say what was changed, for as long as that holds. Returns the pixels that this takes."""
    work, place = state.workspace(), st.empty()
    words, chosen, before = work.scratch.get("handed_on", ("", None, None))
    if chosen != (work.preparation, work.settings.regulators):
        return 0
    with place.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(plain(words))
        if st.button("Undo, and go back"):
            work.preparation, work.settings = before[0], replace(work.settings, regulators=before[1])
            work.scratch.pop("gene_choice", None)
            st.switch_page("pages/response.py")
    return _HEIGHT
