"""The prior network, from a file or from the known network. The sidebar and the Response page show the same one."""

from dataclasses import replace

import streamlit as st

from pages.components.shared import state
from pages.components.shared.drop_zone import drop_list
from pages.components.shared.widgets import plain, sentence

_HELP = (
    "One edge a line: the regulator, then its target. The data decide how much it is worth, so a wrong network does "
    "no harm. The result's notes give the weight that it got."
)


def draw_prior(label: str = "Prior network: edges known from ChIP, motifs or a database", hint: str = _HELP) -> None:
    work = state.workspace()
    prior, known = work.inputs.network("prior"), work.inputs.network("known")
    drop_list(label, "prior", help=hint)
    if prior.value is not None:
        st.caption(" ".join(map(sentence, prior.notes)))
        removal = lambda inputs: inputs.remove(prior), "Removed the prior network."
        st.button("Remove this prior", on_click=work.apply, args=removal)
    elif known.value is not None:
        copy = replace(known, kind="prior", name=known.name if known.file else "")
        st.button(
            plain(f"Use {copy.name or 'the known network'}"),
            help="It stays the known network too, so scores against that are then partly circular.",
            type="primary" if known.file else "secondary",
            on_click=work.apply,
            args=[lambda inputs: inputs.add(copy), "Took the known network for the prior too."],
        )
