"""How sure a method that gives probabilities is of each pair, graded alike for every picture and table."""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.special import logit

from pwgc_core.inference.methods.bayes.wording import BASIS_MEANINGS
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.text import count, expected_errors, percent

Pair = tuple[int, int]

BASIS_WORDS = {
    "fluctuations": "target follows",
    "same_step": "move together",
    "timing": "timing only",
    "": "next to none",
}
BASIS_HELP = (
    "“Target follows”: the target repeats the regulator's earlier ups and downs, the best evidence. “Move together”: "
    "they vary together within one time step, as genes with a shared regulator also do. “Timing only”: their "
    "courses fit, as many would by chance."
)
SAME_STEP_DOUBT = "Genes that only share a regulator move together too."
BETTER_EXPLANATION_HELP = (
    "What accounts for the target better: another gene, a time course of its own, or something unmeasured."
)
EFFECTS = {1: "activates", -1: "represses"}
_CANDIDATES: WeakKeyDictionary[Result, dict[Pair, "Chance"]] = WeakKeyDictionary()


class Chance(NamedTuple):
    """The model's view of one ordered pair.

    Attributes:
        basis: As in the ranking; but empty under 1%, where there is no evidence worth naming.
        reverse: The probability of the opposite direction, if the data cannot tell the two apart; otherwise None.
        prior: Whether the prior network has it.
    """

    probability: float
    basis: str
    sign: int
    is_edge: bool
    reverse: float | None
    prior: bool

    @property
    def undirected(self) -> bool:
        return self.reverse is not None

    @property
    def linked(self) -> float:
        """The probability of the link as it is drawn: in either direction, if that is unknown."""
        return min(self.probability + (self.reverse or 0), 1)

    @property
    def grade(self) -> str:
        """``"sure"``, ``"likely"`` or ``"lead"``. Surer edges leave room under alpha for a few that are only leads."""
        if self.linked < 0.5:
            return "lead"
        return "sure" if self.is_edge and not self.undirected else "likely"

    @property
    def finding(self) -> str:
        """For a table's cell."""
        if not self.basis:
            return "no sign of it"
        if self.undirected:
            return "linked, either way" if self.grade == "likely" else "lead, either way"
        return {"sure": "✓ {}", "likely": "likely {}", "lead": "lead: {}"}[self.grade].format(EFFECTS[self.sign])


def chances(result: Result, pairs: Iterable[Pair]) -> dict[Pair, Chance]:
    """Those of the `pairs` that were tested; none if the method gives no probabilities."""
    if not result.graded:
        return {}
    a, b = np.array(list(pairs), np.intp).reshape(-1, 2).T
    a, b = (ends[~np.isnan(result.evidence[a, b])] for ends in (a, b))
    probability, back = (result.pair_values("probability", *ends) for ends in ((a, b), (b, a)))
    basis, back_basis = (result.pair_values("basis", *ends) for ends in ((a, b), (b, a)))
    undirected = (basis == "same_step") & (back_basis == "same_step") & ~np.isnan(back)
    columns = (
        probability,
        np.where(probability + np.where(undirected, back, 0) < 0.01, "", basis),
        np.where(result.pair_values("weight", a, b) < 0, -1, 1),
        np.isin(result.fate[a, b], (Fate.KEPT, Fate.ADDED)),
        np.where(undirected, back.astype(object), np.array(None)),
        result.pair_values("prior", a, b),
    )
    rows = zip(a.tolist(), b.tolist(), *(column.tolist() for column in columns), strict=True)
    return {(source, target): Chance(*rest) for source, target, *rest in rows}


def once_each(found: dict[Pair, Chance]) -> dict[Pair, Chance]:
    """Likeliest first, and of a pair whose direction is unknown only the direction that came first."""
    kept: dict[Pair, Chance] = {}
    for pair, chance in found.items():
        if not (chance.undirected and pair[::-1] in kept):
            kept[pair] = chance
    return dict(sorted(kept.items(), key=lambda item: -item[1].linked))


def _candidates(result: Result) -> dict[Pair, Chance]:
    """The edges, all that may be likely in one direction or the other, and some leads beyond."""
    if not result.graded:
        return {}
    if result not in _CANDIDATES:
        edges = len(result.sources)
        top = result.best(max(1000 + 10 * len(result.data.names), edges + 100))
        rows = max(edges, int(np.count_nonzero(top.scores >= logit(0.25)))) + 100
        _CANDIDATES[result] = once_each(chances(result, zip(top.sources[:rows], top.targets[:rows], strict=True)))
    return _CANDIDATES[result]


def believed(result: Result) -> dict[Pair, Chance]:
    """The edges, and the other pairs that are more likely than not; likeliest first."""
    return {pair: c for pair, c in _candidates(result).items() if c.is_edge or c.grade != "lead"}


def unsure(result: Result, most: int) -> dict[Pair, Chance]:
    """The likeliest pairs that are not sure edges."""
    return dict([item for item in _candidates(result).items() if item[1].grade != "sure"][:most])


def better_explanation(result: Result, pair: Pair, chance: Chance) -> str:
    """What explains the target better, or nothing."""
    return "" if chance.linked >= 0.5 else str(result.pair_values("alternative", *np.array([pair]).T)[0])


def chance_table(result: Result, found: dict[Pair, Chance]) -> pd.DataFrame:
    """source, target, finding, probability (of a link either way, if it has no direction), basis, rival and prior."""
    names = result.data.names
    rows = [
        (names[a], names[b], c.finding, c.linked, c.basis, better_explanation(result, (a, b), c), c.prior)
        for (a, b), c in found.items()
    ]
    table = pd.DataFrame(rows, columns=["source", "target", "finding", "probability", "basis", "rival", "prior"])
    return table if result.settings.prior else table.drop(columns="prior")


def chance_lines(result: Result, pair: Pair, chance: Chance) -> list[str]:
    """A pair's probability and evidence, for a tooltip."""
    source, target = (result.data.names[node] for node in pair)
    if not chance.basis:
        return [f"{source} → {target}", f"No sign of it: {percent(chance.linked)}"]
    standing = {"sure": "Edge", "likely": "Likely, not sure", "lead": "Only a lead"}[chance.grade]
    what = "linked, direction unknown" if chance.undirected else EFFECTS[chance.sign]
    lines = [
        f"{source} {'–' if chance.undirected else '→'} {target}",
        f"{standing}: {what}, {percent(chance.linked)}",
        BASIS_MEANINGS[chance.basis].format(source=source, target=target),
    ]
    if better := better_explanation(result, pair, chance):
        lines.append(f"Explains {target} better: {better}")
    return [*lines, "In the prior network"] if chance.prior else lines


def errors_expected(result: Result) -> str:
    """``"about 2 of these 41 are expected to be wrong"``; empty without edges or probabilities."""
    edges = len(result.sources)
    return expected_errors(edges, float((1 - result.strengths).sum())) if result.graded and edges else ""


def leads_worth(found: Iterable[Chance]) -> str:
    """How many of these unsure pairs should be real, in a sentence."""
    each = [chance.linked for chance in found]
    if len(each) < 2:
        return ""
    if sum(each) < 0.5:
        return f"Probably none of these {len(each):,} is real."
    return f"About {round(sum(each)):,} of these {count(len(each), 'pair')} should be real."
