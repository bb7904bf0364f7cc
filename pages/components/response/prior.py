"""The prior network: asking for one, and what was read from it."""

from collections.abc import Sequence
from uuid import uuid4

import streamlit as st

from pages.components.response.question import experiment_of
from pages.components.shared import state
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import InputError, read_network
from pwgc_core.export.question import Asked, Prior
from pwgc_core.response.regulons import match_prior
from pwgc_core.text import count

_WHY = (
    "**Add a prior network to find out:** a table of each regulator's known targets. A regulator acts as a protein, "
    "often while its own transcript stays flat, but its targets give it away."
)
_SOURCES = """
| Organism | Where to get one |
|---|---|
| Human, mouse | CollecTRI or DoRothEA, from OmniPath or decoupler; or TRRUST's `trrust_rawdata` file |
| Yeast | YEASTRACT: the documented regulations, as a two-column table |
| *E. coli* | RegulonDB: `NetworkRegulatorGene` |
| *B. subtilis* | SubtiWiki: the table of regulations |
| Arabidopsis | PlantRegMap, or AtRegNet from AGRIS |
"""


def draw_prior(asked: Asked, matched: Sequence[str] = ()) -> None:
    """Without a prior, ask for one. With one, fold away how it was read, and the ways to replace or remove it."""
    scratch, prior = state.workspace().scratch, asked.prior
    if problem := scratch.pop("response_prior_refused", None):
        refuse(problem, mild=True, occasion=uuid4())
    if prior is None:
        _draw_upload(asked, _WHY)
        return
    title = f"Prior network: {plain(prior.name)} :gray[· {count(len(prior.edges), 'edge')}]"
    with st.expander(title, key="response_prior_box"):
        st.markdown("\n".join(f"- {sentence(note)}" for note in [*prior.notes, *matched]))
        st.button("Remove this prior", icon=":material/close:", on_click=_use, args=[None])
        _draw_upload(asked, "Or drop another in its place.")


def _draw_upload(asked: Asked, words: str) -> None:
    scratch = state.workspace().scratch
    left, right = st.columns(2, gap="medium")
    right.markdown(_SOURCES)
    left.markdown(words)
    key = f"response_file_{scratch.setdefault('response_upload', uuid4().hex)}"
    file = left.file_uploader("Prior network", key=key, label_visibility="collapsed")
    left.caption("Drop in the file as you downloaded it. Nothing leaves this computer.")
    if file is None:
        return
    del scratch["response_upload"]  # a new key empties the uploader
    with left, guarded(), st.spinner("Reading…"):
        try:
            edges = read_network(file, asked.data.names)
            match_prior(edges, experiment_of(asked))  # one that cannot serve must not replace one that does
            _use(Prior.of(edges, file.name))
        except InputError as error:
            scratch["response_prior_refused"] = f"**{plain(file.name)} was not used.** {sentence(error)}"
        st.rerun()


def _use(prior: Prior | None) -> None:
    state.workspace().scratch["response_prior"] = prior
