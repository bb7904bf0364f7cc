"""One answer to "how far can I trust this?", from whichever checks have run."""

from dataclasses import dataclass

import pandas as pd

from pwgc_core.checks.assumptions.topics import SHARED, Assumption
from pwgc_core.checks.reruns.control import Control
from pwgc_core.checks.reruns.stability import FRAGILE, STABLE, Stability

# Shares of the real edge count that shuffled data give.
MOSTLY_CHANCE = 0.5
PARTLY_CHANCE = 0.2

# An edge's grade, best first, and what it means.
GRADES = {
    "solid": f"Returns in at least {STABLE:.0%} of the resamples, and seldom in shuffled data.",
    "moderate": "Returns in at least half the resamples.",
    "timing": "Returns, but in shuffled data too. Shared timing is enough to give it, so it may or may not be real.",
    "fragile": "Returns in fewer than half the resamples: lucky, or real but barely seen.",
}


@dataclass(frozen=True)
class Verdict:
    """The `level` is ``"good"``, ``"caution"``, ``"poor"``, or ``"empty"`` if there are no edges."""

    level: str
    headline: str
    reasons: list[str]


def grade(stability: pd.Series, shuffled: pd.Series) -> pd.Series:
    """One of `GRADES` for each edge."""
    return pd.Series("moderate", stability.index).case_when(
        [
            (stability < FRAGILE, "fragile"),
            (shuffled >= MOSTLY_CHANCE, "timing"),
            ((stability >= STABLE) & (shuffled < PARTLY_CHANCE), "solid"),
        ]
    )


def allowed_for(assumptions: list[Assumption]) -> list[Assumption]:
    """The faults that were found and allowed for. A method that keeps loops does not look for them."""
    return [assumption for assumption in assumptions if assumption.allowed and assumption.key != "loops"]


def judge(
    assumptions: list[Assumption], control: Control | None, stability: Stability | None, *, modelled: bool = False
) -> Verdict:
    """The verdict on a network that has edges. The worst finding sets the headline.

    The edges of a `modelled` one have probabilities, so being fragile shows how little data there are, not luck.
    """
    broken = [assumption for assumption in assumptions if assumption.met is False]
    misleading = [assumption for assumption in broken if assumption.misleads]
    shared = [assumption for assumption in broken if assumption.key in SHARED]
    unlogged = any(assumption.key == "scale" for assumption in broken)
    ratio = control.ratio if control else 0.0
    fragile = float((stability.edges["stability"] < FRAGILE).mean()) if stability else 0.0

    reasons = [check.text for check in (control, stability) if check]
    if control and shared and ratio < PARTLY_CHANCE:
        reasons[0] += " That does not clear them: shuffling copies what the genes share only roughly."
    reasons += [f"{assumption.text} {assumption.why}" for assumption in (misleading or broken)[:1]]

    if ratio >= MOSTLY_CHANCE:
        how = "as many" if ratio >= 0.9 else "over half as many"
        return Verdict("poor", f"Do not rely on this network: shuffled data give {how} edges.", reasons)
    # Only replicates can rule out a shared response, and with it the usual source of edges that beat the control.
    # The control also misses most of the edges that come from a spline or from unlogged values.
    cleared = not shared and any(each.key in ("response", "course") and each.met for each in assumptions)
    cleared = not misleading if modelled else cleared and all(each.key not in ("spline", "scale") for each in broken)
    if fragile > (0.25 if modelled else 0.5) and control and cleared and ratio < PARTLY_CHANCE:
        many = "most" if fragile > 0.5 else "many"
        return Verdict("caution", f"These edges are more than chance, but {many} need all the data to show.", reasons)
    if fragile > 0.5:
        return Verdict("poor", "Treat these edges as leads only: most vanish if some data are left out.", reasons)
    if shared:
        return Verdict("caution", "Be careful: some edges may only reflect timing that the genes share.", reasons)
    if unlogged:
        return Verdict("caution", "Be careful: a few large values may be enough to give these edges.", reasons)
    if misleading or ratio >= PARTLY_CHANCE or fragile > 0.25:
        return Verdict("caution", "Use with care: some of these edges may be wrong.", reasons)
    tested = control and stability
    if broken:
        start = "The edges hold up" if tested else "Nothing points to false edges so far"
        return Verdict("caution", f"{start}, but the network is probably incomplete.", reasons)
    allowed = ", or the method allows for what they break" if allowed_for(assumptions) else ""
    reasons.append(f"The data meet every assumption that could be tested{allowed}.")
    return Verdict("good", "These edges hold up well." if tested else "No warning signs so far.", reasons)
