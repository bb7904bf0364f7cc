"""Where the true edges went: the stages of a method, and the edges that each one lost."""

from dataclasses import dataclass

from pwgc_core.inference.choices import NamePair
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
from pwgc_core.inference.peeling.paths import Pair, as_ends
from pwgc_core.inference.result import Result

# By key: the fates that end there, the words for the edges that pass, and those for the edges that are lost.
_Stages = dict[str, tuple[tuple[Fate, ...], str, str]]
_BEFORE: _Stages = {
    "untested": ((Fate.NOT_TESTED,), "Tested", "not tested"),
    "forbidden": ((Fate.FORBIDDEN,), "Not forbidden", "forbidden by you"),
}
_PEELING: _Stages = {
    "significance": ((Fate.NOT_SIGNIFICANT,), "Significant", "not significant"),
    "two-way rule": ((Fate.BIDIRECTIONAL,), "Survived the two-way rule", "lost to the reverse"),
    "layers": ((Fate.BACKWARD,), "Layers in the right order", "not from an earlier layer"),
    "paths": ((Fate.INDIRECT, Fate.CONFOUNDED), "Kept", "would make a second path"),
}


@dataclass(frozen=True)
class Stage:
    """One step of the funnel.

    Attributes:
        key: As in the column `stage` of the losses.
        passed_label, lost_label: The words for the true edges that passed it, and for those that did not.
        left: How many true edges passed it and all before it. The last stage's are those in the network.
        lost: The missed edges that ended here.
        regained: The true edges that ended here, until the method's last step brought them back.
    """

    key: str
    passed_label: str
    lost_label: str
    left: int
    lost: list[NamePair]
    regained: list[NamePair]


def funnel(result: Result, true: set[Pair]) -> list[Stage]:
    """The stages that the `true` edges went through. The first two are left out unless they lose some."""
    names, pairs = result.data.names, sorted(true)
    final = dict(zip(pairs, result.fate[as_ends(pairs)].tolist(), strict=True))
    added = [pair for pair in pairs if final[pair] == Fate.ADDED] if result.method.uses_peeling() else []
    peeling = result.fit().peeling if added else None
    before = {pair: int(peeling.fate[pair]) for pair in added} if peeling else {}

    def named(fate_of: dict[Pair, int], fates: tuple[Fate, ...]) -> list[NamePair]:
        return sorted((names[a], names[b]) for (a, b), fate in fate_of.items() if fate in fates)

    found, left = [], len(true)
    for key, (fates, passed_label, lost_label) in _stages(result).items():
        lost, regained = named(final, fates), named(before, fates)
        left += len(before) * (key == "revision") - len(lost) - len(regained)
        if lost or key not in _BEFORE:
            found.append(Stage(key, passed_label, lost_label, left, lost, regained))
    return found


def _stages(result: Result) -> _Stages:
    method = result.method
    if not method.uses_peeling():
        others = tuple(set(Fate) - {*EDGE_FATES, Fate.NOT_TESTED, Fate.FORBIDDEN})
        why = "not probable enough" if result.graded else "not chosen"
        return _BEFORE | {"selection": (others, "Kept", why)}
    # Under any method, a saved analysis may lack an edge that today's peeling keeps.
    if not (method.revision or result.counts[Fate.REMOVED] + result.counts[Fate.ADDED]):
        return _BEFORE | _PEELING
    name = method.revision.name if method.revision else "saved analysis"
    fates, _, lost_label = _PEELING["paths"]
    last: _Stages = {
        "paths": (fates, "Kept by the peeling", lost_label),
        "revision": ((Fate.REMOVED,), f"Kept after the {name}", "removed"),
    }
    return _BEFORE | _PEELING | last
