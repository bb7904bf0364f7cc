"""For a method with probabilities: the pairs that are not sure, and what would make them so."""

import pandas as pd
import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pwgc_core import Result
from pwgc_core.explanation.chances import (
    BASIS_HELP,
    BASIS_WORDS,
    RIVAL_HELP,
    SAME_STEP_DOUBT,
    Chance,
    believed,
    chance_table,
    leads_worth,
    percent,
    unsure,
)
from pwgc_core.inference.methods.bayes import Bayes
from pwgc_core.inference.methods.bayes.wording import REMEDY_REASONS, remedies
from pwgc_core.text import count, listing

_LEADS = 30
_SHORT_PAIR = 13  # characters; beside longer pairs, a laptop has no room for the rival
CHANCE_COLUMNS = {
    "finding": st.column_config.TextColumn("Finding", help="✓ is a sure edge, “likely” is over 50%, a lead is less."),
    "probability": st.column_config.TextColumn(
        "Probability",
        alignment="right",
        help="That the link is real. If its direction is unknown, the Table tab gives each way half.",
    ),
    "basis": st.column_config.TextColumn("Evidence", help=BASIS_HELP),
    "rival": st.column_config.TextColumn("Better explained by", help=RIVAL_HELP),
    "prior": st.column_config.CheckboxColumn("In prior", help="Whether the prior network has it."),
}


def chances_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its probabilities and bases spelled out, if it has any."""
    words = {"probability": percent, "basis": BASIS_WORDS.get}
    return table.assign(**{name: table[name].map(word) for name, word in words.items() if name in table})


def draw_no_edges(result: Result) -> None:
    """Above the tabs: that the network is empty, and what to do about it."""
    fit = result.fit()
    model = fit if isinstance(fit, Bayes) else None
    if model is None or model.posterior.fit is None or not result.threshold.tested:
        st.warning(sentence(result.why_no_edges()), icon=":material/search_off:")
        return
    wanted = state.remember(("remedies", state.result_key()), lambda: remedies(model))
    st.markdown(
        f":orange[:material/search_off: **No edge is sure,** so these are the best leads.] Most help would come from "
        f"{listing(wanted)}.",
        help="\n\n".join(f"**{remedy.capitalize()}.** {REMEDY_REASONS[remedy]}" for remedy in wanted),
    )


def draw_same_step(result: Result) -> None:
    """Above the tabs, if it holds for most edges: that their evidence is of the weaker kind."""
    bases = [chance.basis for chance in believed(result).values() if chance.is_edge]
    if 2 * (together := bases.count("same_step")) > len(bases):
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
    ends = zip(table["source"], table["target"], found.values(), strict=True)
    shown = table.drop(columns=["source", "target", "finding"])
    shown.insert(0, "Pair", [f"{source} {_arrow(chance)} {target}" for source, target, chance in ends])
    shown["rival"] = shown["rival"].replace("unmeasured driver", "unmeasured")
    fits = shown["Pair"].str.len().max() <= _SHORT_PAIR and "prior" not in shown
    columns = CHANCE_COLUMNS | {"rival": st.column_config.TextColumn("Rival cause", help=RIVAL_HELP) if fits else None}
    clickable_table(chances_in_words(shown), table[["source", "target"]], "leads", rows=11, columns=columns)
    st.caption(
        plain(
            f"{leads_worth(found.values())} → activates, ⊣ represses, – has no known direction. "
            "Click one to see its data, or find a gene for its own leads."
        )
    )


def _arrow(chance: Chance) -> str:
    return "–" if chance.undirected else "→" if chance.sign > 0 else "⊣"
