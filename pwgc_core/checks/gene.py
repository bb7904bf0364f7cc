"""What the checks say about the regulators of one gene."""

import pandas as pd

from pwgc_core.checks.assumptions.diagnosis import Diagnosis
from pwgc_core.checks.reruns.stability import Stability
from pwgc_core.checks.verdict import GRADES
from pwgc_core.inference.result import Result
from pwgc_core.text import listing


def gene_findings(
    result: Result, gene: str, edges: pd.DataFrame, diagnosis: Diagnosis, stability: Stability | None
) -> list[str]:
    """Its regulators by grade, those that it nearly has, and any shared pattern that it follows."""
    if gene in result.data.set_aside:
        return [f"{gene} was not analysed, as {result.data.set_aside[gene]}."]
    position, into = result.index(gene), edges[edges["target"] == gene]
    if into.empty:
        said = [f"No regulator of {gene} was found. That does not show that it has none."]
    elif "grade" in into:
        groups = {grade: list(into.loc[into["grade"] == grade, "source"]) for grade in GRADES}
        graded = [f"{listing(names, 3)} ({grade})" for grade, names in groups.items() if names]
        said = [f"Regulators of {gene}: {'; '.join(graded)}."]
        if len(groups["solid"] + groups["moderate"]) == 0:
            said.append(f"Take {'it as a lead' if len(into) == 1 else 'them as leads'} only.")
    else:
        said = [f"Regulators of {gene}, not graded: {listing(list(into['source']), 4)}."]
    if stability and (near := list(stability.others.loc[stability.others["target"] == gene, "source"])):
        said.append(f"Not in the network, but found in half the resamples or more: {listing(near, 3)}.")
    followed = diagnosis.patterns.followed_by(position)
    if not into.empty and any(each.key == followed and each.misleads for each in diagnosis.assumptions):
        said.append(f"{gene} follows the shared {followed}, so genes that merely move earlier can pass for these.")
    return said
