"""For a method with probabilities: short lists of graded pairs, and what would make leads into edges."""

import pandas as pd
import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.network.pairs import COLUMNS, ENDS, grade_cells, narrowed
from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pwgc_core import Result
from pwgc_core.explanation.chances import (
    SAME_STEP_DOUBT,
    believed,
    chance_table,
    chances_in_words,
    leads_worth,
    next_best,
)
from pwgc_core.figures.style import shorten
from pwgc_core.notes import coded
from pwgc_core.text import count, listing

_LEADS = 30
_SHORT_PAIR = 17  # characters
_ARROWS = {"activates": "→", "represses": "⊣", "direction unknown": "–", "": "→"}
ARROW_KEY = "→\u00a0activates, ⊣\u00a0represses, –\u00a0has no known direction."


def draw_no_edges(result: Result) -> None:
    """Above the tabs: that the network is empty, and what to do about it."""
    helps = coded(result.notes, "would_help")
    if not helps:
        st.warning(sentence(result.why_no_edges()), icon=":material/search_off:")
        return
    advice = [note.remedies[0].advice for note in helps]
    st.markdown(
        ":orange[:material/search_off: **No pair is probable enough to be an edge.**] What would help most: "
        f"{listing(advice).lower()}.",
        help="\n\n".join(f"**{step}.** {plain(note.text)}" for step, note in zip(advice, helps, strict=True)),
    )


def draw_same_step(result: Result) -> None:
    """Above the tabs, if it holds for most edges: that their evidence is of the weaker kind."""
    bases = [chance.basis for chance in believed(result).values() if chance.is_edge]
    together = bases.count("same_step") + bases.count("regulator_list")
    if 2 * together > len(bases):
        st.markdown(
            f":orange[:material/warning:] :small[In {together:,} of {count(len(bases), 'edge')}, the genes only move "
            f"together within one time step. {SAME_STEP_DOUBT} So more may be wrong than expected.]"
        )


def draw_leads(result: Result, *, rows: int) -> None:
    """The best pairs that are not edges. Under a strict alpha they are more than leads."""
    if not (found := next_best(result, _LEADS)):
        return
    table = state.remember(("leads", state.result_key()), lambda: chance_table(result, found))
    title = "Best leads" if (table["grade"] == "lead").all() else "Next best"
    st.markdown(f"**{title}** :gray[· click one to see its data]")
    draw_graded(table, "leads", rows=rows)
    st.caption(plain(f"{leads_worth(found.values())} {ARROW_KEY}"))


def with_twins(sources: pd.Series, table: pd.DataFrame) -> pd.Series:
    """``"A or B"``, where the `table` says that the data cannot tell them apart."""
    if "twins" not in table:
        return sources
    return sources + table["twins"].map(lambda twins: twins and f" or {shorten(twins, 10)}")


def draw_graded(table: pd.DataFrame, name: str, *, rows: int) -> None:
    """A `chance_table` in at most three columns, which is all that fits beside the graph on a laptop."""
    words = narrowed(chances_in_words(table))
    pairs = with_twins(words["source"], table) + " " + words["effect"].map(_ARROWS) + " " + words["target"]
    third = "stability" if "stability" in table else "basis" if pairs.str.len().max() <= _SHORT_PAIR else None
    shown = words.assign(Pair=pairs, grade=grade_cells(words)).filter(["Pair", "grade", third])
    clickable_table(shown, table[ENDS], name, rows=rows, columns=COLUMNS)
