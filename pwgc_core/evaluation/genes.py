"""What a result says about single genes: their regulators, their targets, and which are hubs."""

import networkx as nx
import numpy as np
import pandas as pd

from pwgc_core.evaluation.comparison import fate_keys
from pwgc_core.inference.fates import Fate
from pwgc_core.inference.ranking import best_pairs
from pwgc_core.inference.result import Result
from pwgc_core.text import count, listing, p_text

CANDIDATES = 10
_EFFECTS = {1: "activated", -1: "repressed"}


def edge_strengths(result: Result) -> np.ndarray:
    """How strong each edge of ``result.model`` is, by the measure that chose it."""
    model = result.model
    if result.peeling is None:
        return np.linalg.norm(model.coefficients, axis=1)
    evidence = result.check.evidence if result.check else result.tests.evidence[model.sources, model.targets]
    return np.maximum(np.nan_to_num(evidence), 0)


def edge_signs(result: Result) -> dict[tuple[int, int], int]:
    """1 or -1 for each edge's (source, target) positions, strongest edge first."""
    model = result.model
    order = np.argsort(-edge_strengths(result), kind="stable")
    pairs = zip(model.sources[order].tolist(), model.targets[order].tolist(), strict=True)
    return dict(zip(pairs, np.where(model.coefficients[order].sum(axis=1) < 0, -1, 1).tolist(), strict=True))


def partners(result: Result, node: int, *, incoming: bool, candidates: int) -> tuple[list[int], list[int]]:
    """The regulators (or targets) of `node`, strongest first, and the best-ranked `candidates` that are not."""
    model = result.model
    here, there = (model.targets, model.sources) if incoming else (model.sources, model.targets)
    own = np.flatnonzero(here == node)
    joined = there[own[np.argsort(-edge_strengths(result)[own], kind="stable")]]
    scores = np.array(result.scores[:, node] if incoming else result.scores[node])
    scores[joined] = np.nan
    best = np.argsort(-scores, kind="stable")[: min(candidates, np.count_nonzero(~np.isnan(scores)))]
    return joined.tolist(), best.tolist()


def gene_table(result: Result, gene: str, *, candidates: int = CANDIDATES) -> pd.DataFrame:
    """A gene's regulators and then its targets, each followed by the best-ranked pairs that are not edges.

    Columns: role (``"regulator"`` or ``"target"``), source, target, edge (True or False), sign (0 unless an edge),
    p_value (of the pair test) and fate.
    """
    node, names, signs = result.index(gene), result.data.names, edge_signs(result)
    rows = []
    for role in ("regulator", "target"):
        joined, others = partners(result, node, incoming=role == "regulator", candidates=candidates)
        for other in joined + others:
            pair = (other, node) if role == "regulator" else (node, other)
            p_value = float(np.exp(-max(float(result.tests.evidence[pair]), 0)))
            rows.append((role, names[pair[0]], names[pair[1]], pair in signs, signs.get(pair, 0), p_value))
    table = pd.DataFrame(rows, columns=["role", "source", "target", "edge", "sign", "p_value"])
    return table.assign(fate=fate_keys(result, table))


def regulator_summary(result: Result, gene: str) -> str:
    """Who is likely to regulate `gene`; or, if nothing is, how little its best candidate means."""
    node, names, signs = result.index(gene), result.data.names, edge_signs(result)
    joined, others = partners(result, node, incoming=True, candidates=1)
    if joined:
        by_sign = {word: [names[o] for o in joined if signs[o, node] == sign] for sign, word in _EFFECTS.items()}
        effects = [f"{word} by {listing(found, 4)}" for word, found in by_sign.items() if found]
        return f"The data suggest that {gene} is {', and '.join(effects)}."
    if not others:
        return f"No regulator of {gene} could be tested."
    best, opening = others[0], f"No regulator of {gene} was found."
    evidence = result.tests.evidence[:, node]
    if pruned := int(np.count_nonzero(result.fate[:, node] > Fate.NOT_SIGNIFICANT)):
        return (
            f"{opening} {count(pruned, 'link')} into it passed the test but {'was' if pruned == 1 else 'were'} "
            "pruned, so take the candidates as leads only."
        )
    tested, strength = int(np.count_nonzero(~np.isnan(evidence))), max(float(evidence[best]), 0.0)
    by_chance = tested * np.exp(-strength)
    if by_chance >= 0.5:
        worth = f"among {count(tested, 'candidate')}, chance alone often does as well. The list is no evidence"
    elif by_chance > 0.05:
        worth = f"among {count(tested, 'candidate')}, chance alone does as well up to {by_chance:.0%} of the time"
        worth += ". Take it as a weak lead"
    else:
        failed = "adaLASSO did not choose it" if result.peeling is None else "it fails once all pairs are counted"
        worth = f"that stands out among this gene's {count(tested, 'candidate')}, but {failed}. Take it as a lead"
    return f"{opening} The best-ranked candidate is {names[best]} (p = {p_text(strength)}); {worth}."


def hubs(result: Result, top: int = 30) -> pd.DataFrame:
    """The genes with the most targets: gene, targets, regulators, and downstream (all that its edges lead to)."""
    graph = nx.DiGraph(list(edge_signs(result)))
    best = sorted(graph, key=lambda node: (-graph.out_degree(node), -graph.in_degree(node)))[:top]
    rows = [
        (result.data.names[node], graph.out_degree(node), graph.in_degree(node), len(nx.descendants(graph, node)))
        for node in best
    ]
    return pd.DataFrame(rows, columns=["gene", "targets", "regulators", "downstream"])


def best_pair(result: Result, gene: str | None = None) -> tuple[str, str]:
    """The first pair to ask about: the likeliest regulator of `gene`, or else the strongest edge or pair of all."""
    names = result.data.names
    if gene is None:
        found = list(edge_signs(result)) or np.transpose(best_pairs(result.scores, 1)).tolist() or [(0, 1)]
        return names[found[0][0]], names[found[0][1]]
    joined, others = partners(result, result.index(gene), incoming=True, candidates=1)
    return names[[*joined, *others, int(gene == names[0])][0]], gene
