"""Where the true edges went: the stages of a method, and the edges that each one lost."""

from dataclasses import dataclass

import pandas as pd

from pwgc_core.inference.choices import NamePair
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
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


def losses(result: Result, missed: pd.DataFrame) -> pd.DataFrame:
    """source, target and stage of the `missed` edges, which have their fates; in the order of the stages."""
    stages = _stages(result)
    stage_of = {fate.key: key for key, (fates, _, _) in stages.items() for fate in fates}
    stage = pd.Categorical([stage_of[fate] for fate in missed["fate"]], list(stages), ordered=True)
    return missed[["source", "target"]].assign(stage=stage).sort_values("stage", kind="stable", ignore_index=True)


def funnel(result: Result, right: pd.DataFrame, lost: pd.DataFrame) -> list[Stage]:
    """The stages that the `right` edges and the `lost` ones went through."""
    added = right[right["fate"] == Fate.ADDED.key] if result.method.uses_peeling() else right[:0]
    peeling = result.fit().peeling if len(added) else None
    before = {pair: peeling.fate[*map(result.index, pair)] for pair in _pairs(added)} if peeling else {}
    found, left = [], len(right) + len(lost)
    for key, (fates, passed_label, lost_label) in _stages(result).items():
        here, regained = _pairs(lost[lost["stage"] == key]), [pair for pair in before if before[pair] in fates]
        left += len(before) * (key == "revision") - len(here) - len(regained)
        if here or key not in _BEFORE:
            found.append(Stage(key, passed_label, lost_label, left, here, regained))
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


def _pairs(table: pd.DataFrame) -> list[NamePair]:
    return list(zip(table["source"], table["target"], strict=True))
