"""Why an ordered pair is in the network, or is not."""

from dataclasses import dataclass, field

import numpy as np

from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.text import arrows, layer_name, p_text


@dataclass(frozen=True)
class Explanation:
    """The fate of one ordered pair, and the reason for it.

    Attributes:
        fate: ``"kept"``, ``"not_significant"``, ``"bidirectional"``, ``"backward"``, ``"indirect"``,
            ``"confounded"`` or ``"not_tested"``; where a method revises the peeling, also ``"added"`` or ``"removed"``;
            and for the user's own choices, ``"required"`` or ``"forbidden"``.
        text: The reason, in plain text.
        paths: The path that makes it indirect, or the two from the shared ancestor to source and to target.
            If it would make a second path further down, by required edges: the first, and the parts of the second.
        given: The variables that such a method held fixed.
        probability, basis, rival: By the Bayesian model: the edge's probability, its kind of evidence, and what
            explains the target better, which is a variable, ``"own course"``, ``"unmeasured driver"`` or None.
    """

    source: str
    target: str
    fate: str
    text: str
    paths: list[list[str]] = field(default_factory=list)
    given: list[str] = field(default_factory=list)
    probability: float | None = None
    basis: str | None = None
    rival: str | None = None
    _queue_place: str = field(default="", repr=False)  # the sentence of `text` that `brief` leaves out

    @property
    def path(self) -> list[str] | None:
        """The path from source to target that makes the pair indirect."""
        return self.paths[0] if len(self.paths) == 1 else None

    @property
    def ancestor(self) -> str | None:
        """The shared ancestor that confounds the pair."""
        return self.paths[0][0] if len(self.paths) == 2 and self.paths[0][0] == self.paths[1][0] else None

    @property
    def brief(self) -> str:
        """`text` without the pair's place in its layer's queue; not public."""
        return self.text.replace(self._queue_place, "")

    def __str__(self) -> str:
        return self.text


def explain_peeling(
    tests: PairTests, peeling: Peeling, source: int, target: int, place: tuple[int, int] | None = None
) -> Explanation:
    """The reason for a pair's fate in the peeling. `place` saves finding its place in the layer's queue."""
    names = tests.data.names
    a, b = names[source], names[target]
    fate = Fate(peeling.fate[source, target])
    if fate in (Fate.REQUIRED, Fate.FORBIDDEN):
        return explain_listed(tests, fate, source, target)
    paths, queue_place = [], ""
    if fate in (Fate.INDIRECT, Fate.CONFOUNDED):
        paths = [[names[node] for node in path] for path in peeling.paths(source, target)]
        reason = _path_reason(a, b, paths)
    elif fate == Fate.KEPT:
        if place is None:
            places, length = peeling.queue_places(np.array([source]), np.array([target]))
            place = int(places[0]), length
        layer = layer_name(peeling.layer[target])
        queue_place = f" It is number {place[0]:,} of {place[1]:,} in the queue of layer {layer}."
        reason = (
            f"is kept (p = {pair_p(tests, source, target)}): no path and no shared ancestor explains it.{queue_place}"
        )
    elif fate == Fate.BACKWARD:
        ends = [layer_name(peeling.layer[node]) for node in (source, target)]
        where = f"both are in {ends[0]}" if ends[0] == ends[1] else f"{a} is in {ends[0]} and {b} in {ends[1]}"
        reason = f"is pruned as backward: an edge must come from an earlier layer, but {where}."
    elif fate == Fate.BIDIRECTIONAL:
        reason = _two_way_reason(tests, peeling, source, target)
    elif fate == Fate.NOT_SIGNIFICANT:
        reason = (
            f"is not significant: the past of {a} does too little to predict {b}. Its p-value is "
            f"{pair_p(tests, source, target)}, and the threshold at alpha = {peeling.threshold.alpha:g} is "
            f"{p_text(peeling.threshold.evidence)}."
        )
    else:
        reason = f"was not tested: {untested_cause(tests, source, target)}."
    return Explanation(a, b, fate.key, f"{a} → {b} {reason}", paths, _queue_place=queue_place)


def explain_listed(tests: PairTests, fate: Fate, source: int, target: int) -> Explanation:
    """The reason for a pair that the user required or forbade, by any method."""
    a, b = tests.data.names[source], tests.data.names[target]
    if fate == Fate.REQUIRED:
        reason = "is required: you put it in the network, and other links must explain themselves beside it."
    else:
        reason = "is forbidden: you ruled it out, so it was never a candidate."
    if not np.isnan(tests.evidence[source, target]):
        reason += f" Its own test (p = {pair_p(tests, source, target)}) played no part."
    return Explanation(a, b, fate.key, f"{a} → {b} {reason}")


def before_revision(before: Explanation) -> str:
    """What the peeling had done with a pair that a later step judged again."""
    if before.path:
        return f"The peeling had pruned it as indirect, for the path {arrows(before.path)}."
    if before.ancestor:
        return f"The peeling had pruned it as confounded, as both are driven by {before.ancestor}."
    return {
        Fate.KEPT.key: "The peeling had kept it.",
        Fate.INDIRECT.key: "The peeling had pruned it, as it would make a second path with required edges.",
        Fate.NOT_SIGNIFICANT.key: "The peeling never saw it, as the pair was not significant on its own.",
        Fate.BIDIRECTIONAL.key: "The peeling had pruned it as bidirectional, in the contest with its reverse.",
        Fate.BACKWARD.key: "The peeling had pruned it as backward, as it does not come from an earlier layer.",
    }[before.fate]


def untested_cause(tests: PairTests, source: int, target: int) -> str:
    """Why a pair has no test."""
    a, b = tests.data.names[source], tests.data.names[target]
    if source == target:
        return "a variable's own past is always part of its model, and is never an edge"
    if source not in tests.sources:
        return f"{a} is not a listed regulator"
    return f"{a} carries nothing that the past of {b} does not (it may be a copy), or {b} has no noise left to explain"


def p_detail(evidence: float) -> str:
    """A p-value as a list shows it beside a pair; empty if there is none."""
    return "" if np.isnan(evidence) else f"p {p_text(float(evidence))}"


def pair_p(tests: PairTests, source: int, target: int) -> str:
    """A tested pair's p-value, as text."""
    return p_text(float(tests.evidence[source, target]))


def _path_reason(source: str, target: str, paths: list[list[str]]) -> str:
    if len(paths) == 1:
        return f"is pruned as indirect: it is explained by the path {arrows(paths[0])}."
    if paths[-1][0] == target:
        second = arrows([*(paths[1] if len(paths) == 3 else [source]), *paths[-1]])
        return (
            f"is pruned as indirect: with the required {arrows(paths[-1])} it would make {second}, "
            f"a second path beside {arrows(paths[0])}."
        )
    return (
        f"is pruned as confounded: both are already driven by {paths[0][0]}, "
        f"through {arrows(paths[0])} and {arrows(paths[1])}."
    )


def _two_way_reason(tests: PairTests, peeling: Peeling, source: int, target: int) -> str:
    reverse = f"{tests.data.names[target]} → {tests.data.names[source]}"
    here = pair_p(tests, source, target)
    if peeling.fate[target, source] == Fate.REQUIRED:
        return f"is pruned as bidirectional: it is significant (p = {here}), but you required {reverse}."
    there = pair_p(tests, target, source)
    if peeling.fate[target, source] == Fate.BIDIRECTIONAL:
        return (
            f"is pruned as bidirectional: it is significant (p = {here}) and so is {reverse} (p = {there}), "
            "which points to a shared cause, so both go."
        )
    return f"is pruned as bidirectional: it is significant (p = {here}), but {reverse} is stronger (p = {there})."
