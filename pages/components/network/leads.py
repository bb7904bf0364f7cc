"""For a method with probabilities: the pairs that are not sure, and what would make them so."""

import pandas as pd
import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.network.pairs import COLUMNS, ENDS, in_words
from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pwgc_core import Result
from pwgc_core.explanation.chances import (
    BETTER_EXPLANATION_HELP,
    SAME_STEP_DOUBT,
    believed,
    chance_table,
    leads_worth,
    unsure,
)
from pwgc_core.notes import coded
from pwgc_core.text import count, listing

_LEADS = 30
_SHORT_PAIR = 13  # characters; beside longer pairs, a laptop has no room for the better explanation


def draw_no_edges(result: Result) -> None:
    """Above the tabs: that the network is empty, and what to do about it."""
    helps = coded(result.notes, "would_help")
    if not helps:
        st.warning(sentence(result.why_no_edges()), icon=":material/search_off:")
        return
    advice = [note.remedies[0].advice for note in helps]
    st.markdown(
        ":orange[:material/search_off: **No edge is sure,** so these are the best leads.] What would help most: "
        f"{listing(advice).lower()}.",
        help="\n\n".join(f"**{step}.** {plain(note.text)}" for step, note in zip(advice, helps, strict=True)),
    )


def draw_same_step(result: Result) -> None:
    """Above the tabs, if it holds for most edges: that their evidence is of the weaker kind."""
    bases = [chance.basis for chance in believed(result).values() if chance.is_edge]
    together = bases.count("same_step")
    if 2 * together > len(bases):
        st.markdown(
            f":orange[:material/warning:] :small[In {together:,} of {count(len(bases), 'edge')}, the genes only move "
            f"together within one time step. {SAME_STEP_DOUBT} So more may be wrong than expected.]"
        )


def draw_leads(result: Result) -> None:
    found = unsure(result, _LEADS)
    if not found:
        st.caption("There are no other pairs.")
        return
    table = state.remember(("leads", state.result_key()), lambda: chance_table(result, found))
    arrows = ["–" if chance.undirected else "→" if chance.sign > 0 else "⊣" for chance in found.values()]
    shown = table.drop(columns=[*ENDS, "finding"]).replace({"rival": {"unmeasured driver": "unmeasured"}})
    shown.insert(0, "Pair", table["source"].str.cat([pd.Series(arrows), table["target"]], sep=" "))
    fits = shown["Pair"].str.len().max() <= _SHORT_PAIR and "prior" not in shown
    columns = COLUMNS | {
        "rival": st.column_config.TextColumn("Rival cause", help=BETTER_EXPLANATION_HELP) if fits else None
    }
    clickable_table(in_words(result, shown), table[ENDS], "leads", rows=11, columns=columns)
    key = "→ activates, ⊣ represses, – has no known direction."
    st.caption(
        plain(f"{leads_worth(found.values())} {key} Click one to see its data, or find a gene for its own leads.")
    )
