"""The prior network: asking for one, and what was read from it."""

import streamlit as st

from pages.components.shared import state
from pages.components.shared.prior import draw_prior
from pages.components.shared.widgets import plain, sentence
from pwgc_core.text import count

_WHY = (
    "**Add a prior network to find out:** a table of each regulator's known targets. A regulator acts as a protein, "
    "often while its own transcript stays flat, but its targets give it away."
)
_HINT = "Nothing leaves this computer. On the other pages, the method Recommended uses the same prior."
_SOURCES = """
| Organism | Where to get one |
|---|---|
| Human, mouse | CollecTRI or DoRothEA, from OmniPath or decoupler; or TRRUST's `trrust_rawdata` file |
| Yeast | YEASTRACT: the documented regulations, as a two-column table |
| *E. coli* | RegulonDB: `NetworkRegulatorGene` |
| *B. subtilis* | SubtiWiki: the table of regulations |
| Arabidopsis | PlantRegMap, or AtRegNet from AGRIS |
"""


def ask_for_prior(misfit: str) -> None:
    """`misfit` says why the one that was given cannot serve, if there is one."""
    inputs = state.workspace().inputs
    given = inputs.in_use("prior") or inputs.last("prior")
    if given and (why := misfit or inputs.misfit(given)):
        st.warning(f"**{plain(given.name or 'The prior network')} cannot be used here.** {sentence(why)}")
    _draw_choice(_WHY)


def draw_prior_in_use() -> None:
    """Folded away: how it was read, and the ways to replace or remove it."""
    prior = state.workspace().scratch["response_prior"]
    title = f"Prior network :gray[· {plain(prior.name or 'unnamed')} · {count(len(prior.edges), 'edge')}]"
    with st.expander(title, key="response_prior_box"):
        _draw_choice("Another can take its place.")


def _draw_choice(words: str) -> None:
    left, right = st.columns(2, gap="medium")
    right.markdown(_SOURCES)
    with left:
        st.markdown(words)
        draw_prior("Drop in the file as you downloaded it", _HINT)
