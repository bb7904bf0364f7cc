"""What a response says about one gene, and about a regulator's targets, in the grades of `chances.py`."""

import pandas as pd

from pwgc_core.explanation.chances import grade
from pwgc_core.response.genes import Responses
from pwgc_core.text import listing, percent

PROPOSED = "A proposed link rests only on a matching course, so test it before you rely on it."
_LEAST_LEAD = 0.1


def with_grades(edges: pd.DataFrame) -> pd.DataFrame:
    return edges.assign(grade=edges["probability"].map(grade).astype(str))


def graded(probability: float) -> str:
    """``"likely, 72%"``"""
    return f"{grade(probability)}, {percent(probability)}"


def about_gene(name: str, genes: Responses, alpha: float, edges: pd.DataFrame | None) -> str:
    """Whether its transcript responds and, given the active regulators' `edges`, which of them it may follow."""
    row = genes.table[genes.table["gene"] == name].iloc[0]
    if pd.isna(row["log2_change"]):
        return "Its transcript was not tested, as it is constant, mostly missing or barely counted."
    if row["q_value"] > alpha:
        if edges is not None and name in edges["source"].array:  # an active regulator's explanation has said so
            return ""
        course = "shows no significant change"
    elif genes.period is not None:
        course = f"cycles, with a peak at {genes.moment(row['phase'])}"
    else:
        against = "" if genes.versus is None else f" against {genes.versus}"
        course = f"changes{against} by up to {row['log2_change']:+.1f} in log2, with an onset at "
        course += genes.moment(row["onset"])
    words = f"Its transcript {course} (q = {row['q_value']:.2g})."
    return words if edges is None else f"{words} {_regulators(edges[edges['target'] == name])}"


def _regulators(edges: pd.DataFrame) -> str:
    is_shown = edges["probability"] >= _LEAST_LEAD
    named = [
        f"{edge.source} ({graded(edge.probability)}, {'in the prior' if edge.prior else 'proposed'})"
        for edge in edges[is_shown].itertuples()
    ]
    doubted = listing(edges["source"][edges["prior"] & ~is_shown].tolist(), 4)
    if not named:
        return f"It follows no active regulator{doubted and ', though the prior lists it under '}{doubted}."
    words = [f"It may be a target of {listing(named, 4)}."]
    words += [] if edges["prior"][is_shown].all() else [PROPOSED]
    words += [f"The prior lists it under {doubted}, whose course fits it less well."] if doubted else []
    return " ".join(words)
