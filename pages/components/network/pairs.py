"""The words and headings of every table of pairs."""

import pandas as pd
import streamlit as st

from pwgc_core import Result
from pwgc_core.explanation.chances import (
    BASIS_HELP,
    BASIS_WORDS,
    BETTER_EXPLANATION_HELP,
    GRADE_HELP,
    chances_in_words,
    with_chances,
)
from pwgc_core.figures.network.describe import fate_label
from pwgc_core.figures.network.grades import SIGN_PENS
from pwgc_core.figures.style import short_labels

ENDS = ["source", "target"]
_number, _text = st.column_config.NumberColumn, st.column_config.TextColumn
COLUMNS = {
    "rank": "Rank",
    "source": "Source",
    "target": "Target",
    "sign": "Effect",
    "order": _number("Lags", help="How many past time steps of the source are used (order p)."),
    "statistic": _number("Statistic", format="%.3g", help="F; for the state-space test, ln of the error ratio."),
    "p_value": _number("p-value", format="%.2g", help="Of the pair test, before any correction."),
    "q_value": _number("q-value", format="%.2g", help="The smallest alpha at which the pair is significant."),
    "conditional_p_value": _number("Conditional p", format="%.2g", help="Given the target's other regulators."),
    "round": _number("Round", help="The round of peeling that kept it."),
    "round_p_value": _number("p in that round", format="%.2g", help="After round 1, of the test on the residuals."),
    "weight": _number("Weight", format="%+.2f", help="The summed coefficients, in standard deviations."),
    "score": _number("Score", format="%.2f", help="The higher, the better a candidate for an edge."),
    "stability": _number("Stability", format="percent", help="How often it returns on resampling."),
    "fate": "Fate",
    "verdict": "Verdict",
    "change": "Change",
    "grade": _text("Grade", help=GRADE_HELP),
    "probability": _text("Probability", alignment="right", help="That the source regulates the target."),
    "effect": "Effect",
    "basis": _text("Evidence", help=BASIS_HELP),
    "rival": _text("Better explained by", help=BETTER_EXPLANATION_HELP),
    "twins": _text("Or the source is", help="Genes that the data cannot tell from the source, such as a second probe."),
    "prior": st.column_config.CheckboxColumn("In prior", help="Whether the prior network has it."),
}


def in_words(result: Result, table: pd.DataFrame) -> pd.DataFrame:
    """A table of pairs with any signs, fates, probabilities and bases spelled out."""
    words = {"sign": lambda sign: SIGN_PENS[sign].label.lower(), "fate": lambda fate: fate_label(result, fate).lower()}
    table = chances_in_words(table) if "probability" in table else table
    return table.assign(**{column: table[column].map(word) for column, word in words.items() if column in table})


def narrowed(table: pd.DataFrame) -> pd.DataFrame:
    """A table of pairs with names that are short enough to stand beside a picture."""
    names = [*table["source"], *table["target"]]
    labels = dict(zip(names, short_labels(names, 10), strict=True))
    return table.assign(source=table["source"].map(labels), target=table["target"].map(labels))


def with_standing(result: Result, table: pd.DataFrame) -> pd.DataFrame:
    """A narrow table in words. With probabilities, a pair's grade takes the place of its fate in the peeling."""
    if not result.graded:
        return narrowed(in_words(result, table))
    words = chances_in_words(with_chances(result, table))
    columns = [*table.columns.drop("fate"), "grade"]
    if (words["basis"] == BASIS_WORDS["regulator_list"]).any():
        columns.append("basis")
    return narrowed(words).assign(grade=grade_cells(words)).filter([*columns, "twins"])


def grade_cells(words: pd.DataFrame) -> pd.Series:
    """``"likely, 72%"``, for a narrow table."""
    figures = words["probability"].str.replace("under ", "<").str.replace("over ", ">")
    return (words["grade"].fillna("not tested") + ", " + figures).str.removesuffix(", ")


def involving(table: pd.DataFrame, gene: str | None) -> pd.DataFrame:
    """The rows with `gene` at either end; all if none is chosen."""
    return table if gene is None else table[(table[ENDS] == gene).any(axis=1)]
