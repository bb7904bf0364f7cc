"""What to tell someone about a pair besides its reason: the hurdles it met, and second opinions."""

from collections.abc import Iterator
from typing import NamedTuple, cast

import networkx as nx
import numpy as np
import pandas as pd

from pwgc_core.explanation.chances import EFFECTS, SAME_STEP_DOUBT, Chance, chances
from pwgc_core.explanation.pair import PairFit, lookalikes
from pwgc_core.inference.methods.pwgc import PeelingMethod
from pwgc_core.inference.methods.refined.search import Search
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.scoring.metrics import edge_set
from pwgc_core.text import arrows, count, listing, p_text

# In the order in which the peeling asks: the fate of a pair that fails, and the words for passing and for failing.
_HURDLES = (
    (Fate.NOT_SIGNIFICANT, "Significant", "Not significant"),
    (Fate.BIDIRECTIONAL, "Survives the two-way rule", "Loses to its reverse"),
    (Fate.BACKWARD, "From an earlier layer", "Not from an earlier layer"),
    (Fate.INDIRECT, "No other path", "Explained by a path"),
    (Fate.CONFOUNDED, "No shared ancestor", "Explained by a shared ancestor"),
)
_WEAK = -np.log(0.01)
_LEAD = 0.05  # the least probability that is worth the name
_MOST_CHECKED = 5000  # the conditional check's threshold takes a regression for each variable
ALIKE = 0.9


class Remark(NamedTuple):
    """A sentence, and whether it is a reason to doubt the pair's fate."""

    text: str
    doubt: bool = False


def finding(result: Result, fit: PairFit) -> str:
    """What the network says of the pair, in a sentence that claims no more than the fit bears out."""
    source, target = fit.source, fit.target
    if fit.fate == Fate.REQUIRED:
        return f"You required that {source} regulates {target}."
    if fit.fate == Fate.FORBIDDEN:
        return f"You ruled out that {source} regulates {target}."
    if chance := chance_of(result, fit):
        return _graded_finding(source, target, chance)
    if fit.in_network is None:
        if fit.fate == Fate.NOT_TESTED:
            return f"Whether {source} regulates {target} was not tested."
        if fit.fate == Fate.NOT_SIGNIFICANT:
            return f"These data give no clear sign that {source} regulates {target}."
        return f"{source} is linked to {target}, but is not taken as its direct regulator."
    if not fit.monotone:
        return f"{source} may regulate {target}, up at some levels and down at others."
    if not fit.sign_is_clear:
        return f"{source} may regulate {target}; whether up or down is uncertain."
    return f"{source} may {'repress' if fit.in_network.sum() < 0 else 'activate'} {target}."


def chance_of(result: Result, fit: PairFit) -> Chance | None:
    """The model's view of the pair, if it was tested by a method with probabilities."""
    return next(iter(chances(result, [(result.index(fit.source), result.index(fit.target))]).values()), None)


def _graded_finding(source: str, target: str, chance: Chance) -> str:
    verb = "repress" if chance.sign < 0 else "activate"
    if chance.basis == "timing":
        return f"Only the timing of {source} and {target} fits: a lead, with no probability."
    if chance.linked < _LEAD:
        return f"These data give no clear sign that {source} regulates {target}."
    if chance.undirected:
        return f"{source} and {target} move together, but the data cannot tell which regulates which."
    return {
        "sure": f"The data suggest that {source} {EFFECTS[chance.sign]} {target}.",
        "likely": f"It is likely that {source} {EFFECTS[chance.sign]} {target}.",
        "lead": f"{source} might {verb} {target}, but that is only a lead.",
    }[chance.grade]


def delay_text(result: Result, fit: PairFit) -> str:
    """The clearest delay in steps, and in the data's unit if the steps are even."""
    steps, unit = np.concatenate([np.diff(times) for times in result.data.times]), result.data.time_unit
    even = unit and np.allclose(steps, steps[0], rtol=0.02)
    return count(fit.delay, "step") + (f", {fit.delay * steps[0]:.4g} {unit}" if even else "")


def hurdles(result: Result, fit: PairFit) -> list[tuple[str, bool | None]]:
    """Each test on the way to being an edge, in words, and whether the pair passed; None if it never got there."""
    fate = fit.peeled
    if fate is None or fit.fate == Fate.NOT_TESTED or fit.is_listed:
        return []
    met: list[tuple[str, bool | None]] = [
        (passed, True) if fate > hurdle else (failed, False) if fate == hurdle else (passed, None)
        for hurdle, passed, failed in _HURDLES
    ]
    if revision := result.method.revision:
        is_edge = fit.in_network is not None
        met.append((f"{'Passes' if is_edge else 'Fails'} the {revision.name}", is_edge))
    return met


def remarks(result: Result, fit: PairFit, known: pd.DataFrame | None = None) -> list[Remark]:
    """Whatever else the data, or a `known` network, say about the pair; doubts first."""
    if not fit.tested or fit.is_listed:
        return []
    found, chance = list(_second_opinion(result, fit)), chance_of(result, fit)
    # These look at the lags, which say nothing of evidence of another kind.
    by_lags = chance is None or chance.basis == "fluctuations"
    if by_lags and (fit.in_network is not None or fit.evidence >= result.threshold.evidence):
        found += _frailties(result, fit)
    if chance and chance.basis == "same_step" and chance.linked >= _LEAD:
        found.append(Remark(f"No delay shows which gene leads. {SAME_STEP_DOUBT}", True))
    if known is not None and fit.in_network is not None:
        found += _known_relation(known, fit.source, fit.target)
    return sorted(found, key=lambda remark: not remark.doubt)


def _second_opinion(result: Result, fit: PairFit) -> Iterator[Remark]:
    """The peeling judges pairs alone. This runs the conditional check on the target, and says what it makes of one."""
    names = result.data.names
    # A test that ranks alone may see what straight lines cannot.
    if not result.method.only_peels() or result.fit().tests.tester.ranks_alone or len(names) > _MOST_CHECKED:
        return
    source = result.index(fit.source)
    regulators, conditional = Search(cast(PeelingMethod, result.fit())).of_target(result.index(fit.target))
    if np.isnan(evidence := float(conditional[source])):
        return
    given = [names[other] for other in regulators if other != source]
    held = f"Given the past of {listing([f'{fit.target} itself', *given], 4)}, {fit.source}"
    p_value, is_edge = f"(p = {p_text(evidence)})", fit.in_network is not None
    if source in regulators and not is_edge:
        yield Remark(
            f"{held} clearly helps {p_value}, so this may be a real edge: the conditional check adds it.", True
        )
    elif source in regulators and given:
        yield Remark(f"{held} still helps {p_value}.")
    elif source not in regulators and is_edge:
        yield Remark(
            f"{held} adds too little {p_value}, so this edge may be false: the conditional check removes it.", True
        )
    elif not is_edge and fit.fate != Fate.NOT_SIGNIFICANT and evidence < _WEAK:
        yield Remark(f"{held} adds little {p_value}, which bears out the pruning.")


def _frailties(result: Result, fit: PairFit) -> Iterator[Remark]:
    data, is_edge = result.data, fit.in_network is not None
    if fit.decisive:
        series, place = fit.decisive
        where = f"{data.times[series][place]:g} {data.time_unit}".strip()
        where += f" in {data.labels[series]}" if len(data.series) > 1 else ""
        yield Remark(f"It leans on one time point, {where}: without that, it explains less than half as much.", is_edge)
    if not is_edge:
        return
    if alike := lookalikes(result, fit, ALIKE):
        others = f"{count(len(alike), 'other variable')} ({listing(alike, 2)})" if len(alike) > 3 else listing(alike)
        yield Remark(f"{others} could stand in for {fit.source}: correlated past {ALIKE}, and significant too.", True)
    if len(fit.helped) > 1:
        helped, total = sum(fit.helped), len(fit.helped)
        text = f"Fitted to the other series, it improves the prediction in {helped:,} of {total:,} series."
        yield Remark(text, helped <= total / 2)


def _known_relation(known: pd.DataFrame, source: str, target: str) -> Iterator[Remark]:
    """How the known network joins the ends of an edge that it does not have."""
    graph = nx.DiGraph(sorted(edge_set(known)))
    if source not in graph or target not in graph or graph.has_edge(source, target) or graph.has_edge(target, source):
        return
    to_source, to_target = (nx.shortest_path(graph, target=end) for end in (source, target))
    if source in to_target:
        relation = f"the effect is indirect: {arrows(to_target[source])}"
    elif target in to_source:
        relation = f"the effect runs the other way: {arrows(to_source[target])}"
    elif shared := sorted(to_source.keys() & to_target.keys()):
        root = min(shared, key=lambda node: len(to_source[node]) + len(to_target[node]))
        relation = f"both are driven by {root}: {arrows(to_source[root])} and {arrows(to_target[root])}"
    else:
        relation = "no path and no shared ancestor joins the two"
    yield Remark(f"In the known network, {relation}.")
