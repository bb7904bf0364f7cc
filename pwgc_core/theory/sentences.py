"""Say what happened to a small system. Each sentence is worked out from the system, so that it is always true."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import networkx as nx

from pwgc_core.text import arrows, count, listing
from pwgc_core.theory.recovery import Pair, Recovery
from pwgc_core.theory.structure import stability, violations
from pwgc_core.theory.study import Study, exact_study
from pwgc_core.theory.wiring import Wiring

_MOST_NAMED = 2


class Remark(NamedTuple):
    """A headline and its reason. `good` is None where it is neither good nor bad."""

    headline: str
    text: str
    good: bool | None = None


def route(nodes: Sequence[int]) -> str:
    """``"1 → 3"`` for the pair (0, 2), unbroken by the end of a line."""
    return arrows([str(node + 1) for node in nodes]).replace(" ", "\u00a0")


def routes(paths: Iterable[Sequence[int]], most: int = 4) -> str:
    return listing([route(path) for path in paths], most)


def genes(nodes: Sequence[int]) -> str:
    return f"gene{'s' * (len(nodes) > 1)} {listing([str(node + 1) for node in nodes], 8)}"


def percent(share: float) -> str:
    return "<0.01%" if 0 < share < 1e-4 else ">99%" if share > 0.99 else f"{100 * share:.{2 - (share < 0.01)}g}%"


def on_stability(wiring: Wiring) -> Remark:
    found = stability(wiring.coefficients)
    if found.stable:
        radius = min(round(found.radius, 3), 0.999)  # which must not print as 1
        return Remark("Stable.", f"Disturbances die away (spectral radius {radius:g}, below 1).", True)
    cause = f"The {'memory of' if len(found.nodes) == 1 else 'feedback among'} {genes(found.nodes)}"
    text = (
        f"{cause} is so strong that a disturbance never dies away (spectral radius {found.radius:.4g}; it must be "
        "below 1). The series drift off without limit, so nothing can be tested. Bring those weights nearer to 0."
    )
    return Remark("Unstable.", text, False)


def on_strong_causality(wiring: Wiring) -> Remark:
    found = violations(wiring.graph)
    if not found:
        return Remark(
            "Strongly causal.", "No gene reaches another by more than one path, and there is no feedback loop.", True
        )
    parts = [f"{route(loop)} is a feedback loop." for loop in found.loops]
    if not found.double_paths:
        return Remark("It has a loop.", f"{' '.join(parts)} The theory asks for strong causality and no loop.", False)
    for one, other in found.double_paths[:_MOST_NAMED]:
        parts.append(f"Gene {one[0] + 1} reaches gene {one[-1] + 1} by both {route(one)} and {route(other)}.")
    if more := len(found.double_paths[_MOST_NAMED:]):
        parts.append(f"The same holds for {count(more, 'more pair')}.")
    return Remark("Not strongly causal.", " ".join(parts), False)


def on_cycle(recovery: Recovery) -> str:
    return (
        f"The candidates {route(recovery.loop)} form a cycle, so each of {genes(recovery.stuck)} still has one coming "
        "in, and none can be peeled. Algorithm 1 can go no further; the version for real data would peel the genes "
        "with the least coming in."
    )


def on_recovery(study: Study) -> Remark:
    """Whether peeling found the true network, and if not, why not."""
    if study.recovery and study.recovery.stuck:
        return Remark("Peeling gets stuck.", on_cycle(study.recovery), False)
    if not study.wrong and not study.missed:
        luck = " The theory does not promise that with two paths." * bool(violations(study.truth).double_paths)
        return Remark("Peeling finds the true network.", _pruning(study) + luck, True)
    reasons = [_why_wrong(study, pair) for pair in study.wrong[:1]]
    for fate in dict.fromkeys(map(study.fates.get, study.missed)):
        reasons.append(_why_missed(study, [pair for pair in study.missed if study.fates.get(pair) == fate]))
    faults = [f"keeps {count(len(study.wrong), 'false edge')}"] * bool(study.wrong)
    faults += [f"misses {count(len(study.missed), 'true edge')}"] * bool(study.missed)
    return Remark(f"Peeling {listing(faults)}.", " ".join(reasons), False)


def on_system(wiring: Wiring) -> list[Remark]:
    """All that there is to say of any system, stable or not."""
    steady, strong = on_stability(wiring), on_strong_causality(wiring)
    if not steady.good:
        return [steady, strong]
    study = exact_study(wiring)
    remarks, truth = [steady, strong, on_recovery(study)], wiring.graph
    # Name a link that was kept, if there is one.
    misleading = [pair for pair in [*study.wrong, *study.fates] if not nx.has_path(truth, *pair)]
    misleading = [pair for pair in misleading if study.fates[pair] != "bidirectional"]
    if strong.good and misleading and not remarks[-1].good:
        text = (
            f"The theorem also needs false links such as {route(misleading[0])} to run both ways. The way back is "
            "absent, or too faint to tell from rounding. More memory (persistence) or more equal delays bring it out."
        )
        remarks.append(Remark("Strong causality is not enough here.", text))
    return remarks


def _pruning(study: Study) -> str:
    pruned = [pair for pair, fate in study.fates.items() if fate != "kept"]
    if not pruned:
        return "There is no false link to prune."
    if not study.recovery or "undecided" in study.fates.values():
        return f"It keeps {len(study.edges)} of the {len(study.fates)} links."
    parts = []
    if both := [route(pair).replace("→", "↔") for pair in study.recovery.two_way if pair[0] < pair[1]]:
        parts.append(f"drops {listing(both, 3)} for running both ways")
    if len(indirect := study.recovery.indirect) == 1:
        parts += [f"drops {route(pair)} because the path {route(path)} explains it" for pair, path in indirect.items()]
    elif indirect:
        parts.append(f"drops {len(indirect)} links that paths of kept edges explain")
    return f"It {', and '.join(parts)}."


def _why_wrong(study: Study, pair: Pair) -> str:
    truth = study.truth
    if nx.has_path(truth, *pair):
        return f"{route(pair)} only echoes {route(nx.shortest_path(truth, *pair))}, a path not kept by then."
    # A confounder reaches each end without passing through the other.
    one, other = (nx.ancestors(nx.restricted_view(truth, [far], []), near) for near, far in (pair, pair[::-1]))
    shared = one & other
    if not shared or not study.recovery:
        return f"{route(pair)} passed the test, and no kept edge explained it."
    nearest = min(sorted(shared), key=lambda node: sum(nx.shortest_path_length(truth, node, end) for end in pair))
    return f"{route(pair)} comes from their shared ancestor {nearest + 1}, but shows one way only, like a real edge."


def _why_missed(study: Study, pairs: list[Pair]) -> str:
    """The reason for missed edges that all met the same fate."""
    fate, several = study.fates.get(pairs[0]), len(pairs) > 1
    names, it = routes(pairs), "them" if several else "it"
    if not study.recovery:
        return f"It pruned {names} as {fate}." if fate else f"{names} did not pass the test."
    if fate == "indirect":
        path = route(study.recovery.indirect[pairs[0]])
        reason = f"paths such as {path} seem to explain them" if several else f"the path {path} seems to explain it"
    elif fate == "bidirectional":
        reason = f"the tests see {it} both ways, which is taken for a shared cause"
    else:
        reason = "the inner loop never looks that far back" if fate else f"no pair test can see {it}"
    return f"{names} {'are' if several else 'is'} real, but {reason}."
