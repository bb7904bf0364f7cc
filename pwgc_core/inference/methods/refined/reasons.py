"""Why the conditional check added, removed or left alone an ordered pair."""

from dataclasses import replace

import numpy as np

from pwgc_core.inference.methods.refined.search import Check
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, before_revision
from pwgc_core.text import listing, p_text


def explain_check(
    tests: PairTests, check: Check, before: Explanation, fate: Fate, source: int, target: int
) -> Explanation:
    """The reason for a pair's final `fate`, given the peeling's. It conditions on the target's other regulators."""
    if fate == Fate.NOT_TESTED:
        return before
    a, b = before.source, before.target
    given = [tests.data.names[other] for other in check.terms[target] if other not in (source, target)]
    held = f"given the past of {listing([f'{b} itself', *given], most=8)}"
    evidence = float(check.conditional[source, target])
    figures = (
        f"conditional p = {p_text(evidence)}, threshold {p_text(check.threshold)}" if not np.isnan(evidence) else ""
    )
    if fate == Fate.KEPT:
        text = f"{before.text} The conditional check confirms it: {held}, {a} still helps to predict {b} ({figures})."
        return replace(before, text=text, given=given)
    if fate == Fate.ADDED:
        text = (
            f"{a} → {b} is added by the conditional check: {held}, {a} helps to predict {b} ({figures}). "
            f"{before_revision(before)}"
        )
        return Explanation(a, b, fate.key, text, given=given)
    if not figures:
        why = f"{held}, nothing is left for {a} to explain, or too few time points are left to test it"
    elif evidence < check.threshold:
        why = f"{held}, {a} adds too little to the prediction of {b} ({figures})"
    else:
        why = f"{held}, {a} would help ({figures}), but the time points cannot support it beside the regulators chosen"
    if fate == Fate.REMOVED:
        text = f"{a} → {b} is removed by the conditional check: {why}. The peeling had kept it."
        return Explanation(a, b, fate.key, text, given=given)
    return replace(before, text=f"{before.text} The conditional check did not add it: {why}.", given=given)
