"""What a result says about single genes: their regulators, their targets, and which are hubs."""

from collections import defaultdict

import numpy as np
import pandas as pd

from pwgc_core.explanation.chances import BASIS_WORDS, LIKELY, chance_table, chances, edge_order, leads_worth, next_best
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.ranking.scores import Ranked, best_pairs
from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import fate_keys, positions
from pwgc_core.text import count, listing, p_text

CANDIDATES = 10
_PRUNED = Fate.BIDIRECTIONAL, Fate.BACKWARD, Fate.INDIRECT, Fate.CONFOUNDED, Fate.REMOVED
_EFFECTS = {1: "activated", -1: "repressed", 0: "regulated both up and down"}


def edge_signs(result: Result) -> dict[tuple[int, int], int]:
    """The sign for each edge's (source, target) positions, in `edge_order`."""
    order = edge_order(result)
    pairs = zip(result.sources[order].tolist(), result.targets[order].tolist(), strict=True)
    return dict(zip(pairs, result.signs[order].tolist(), strict=True))


def ranks_quickly(result: Result) -> bool:
    """Whether the ranking takes so little time that a page may compute it unasked."""
    n = len(result.data.names)
    return n <= 300 and n * sum(result.data.lengths) <= 40_000


def gene_scores(result: Result, node: int, *, incoming: bool) -> np.ndarray:
    """The ranking's score of each variable as a regulator of `node`, or as its target."""
    others = np.arange(len(result.data.names))
    own = np.full_like(others, node)
    return result.pair_values("score", *((others, own) if incoming else (own, others)))


def partners(
    result: Result, node: int, *, incoming: bool, candidates: int, ranked: bool = True
) -> tuple[list[int], list[int]]:
    """The regulators (or targets) of `node`, strongest first, and the best `candidates` that are not.

    The best are those of the ranking if `ranked`, and else those of the pair test, which costs nothing. A method with
    probabilities always ranks.
    """
    here, there = (result.targets, result.sources) if incoming else (result.sources, result.targets)
    order = edge_order(result)
    own = order[here[order] == node]
    joined = there[own]
    if ranked or result.graded:
        scores = gene_scores(result, node, incoming=incoming)
    else:
        scores = np.array(result.evidence[np.s_[:, node] if incoming else node])
    scores[joined] = np.nan
    best = np.argsort(-scores, kind="stable")[: min(candidates, np.count_nonzero(~np.isnan(scores)))]
    return joined.tolist(), best.tolist()


def gene_table(result: Result, gene: str, *, candidates: int = CANDIDATES, ranked: bool = True) -> pd.DataFrame:
    """A gene's regulators and then its targets, each followed by the best-ranked pairs that are not edges.

    Columns: role (``"regulator"`` or ``"target"``), source, target, edge (True or False), sign (0 unless an edge),
    p_value (of the pair test) and fate. With probabilities, also the columns of `chance_table`.
    """
    node, names, signs = result.index(gene), result.data.names, edge_signs(result)
    rows, pairs = [], []
    for role in ("regulator", "target"):
        joined, others = partners(result, node, incoming=role == "regulator", candidates=candidates, ranked=ranked)
        for other in joined + others:
            pair = (other, node) if role == "regulator" else (node, other)
            p_value = float(np.exp(-max(float(result.evidence[pair]), 0)))
            rows.append((role, names[pair[0]], names[pair[1]], pair in signs, signs.get(pair, 0), p_value))
            pairs.append(pair)
    table = pd.DataFrame(rows, columns=["role", "source", "target", "edge", "sign", "p_value"])
    table = table.assign(fate=fate_keys(result, table))
    if not result.graded:
        return table
    return table.merge(chance_table(result, chances(result, pairs)), how="left", on=["source", "target"])


def gene_ranking(result: Result, gene: str, top: int) -> pd.DataFrame:
    """The `top` rows of the ranking that have `gene` at either end."""
    node, names = result.index(gene), result.data.names
    ends = {"source": [*names, *[gene] * len(names)], "target": [*[gene] * len(names), *names]}
    scores = np.concatenate([gene_scores(result, node, incoming=incoming) for incoming in (True, False)])
    table = pd.DataFrame(ends | {"score": scores.astype(float)})
    table = table.dropna().sort_values("score", ascending=False, kind="stable", ignore_index=True).head(top)
    best = Ranked(positions(result, table["source"]), positions(result, table["target"]), table["score"].to_numpy())
    return table.assign(**result.ranking_columns(best))


def partner_summary(result: Result, gene: str, *, incoming: bool, candidates: int = CANDIDATES) -> str:
    """The regulators or targets of `gene` by grade, for a method with probabilities."""
    node, names, role = result.index(gene), result.data.names, "regulator" if incoming else "target"
    joined, others = partners(result, node, incoming=incoming, candidates=candidates)
    found = chances(result, [(other, node) if incoming else (node, other) for other in joined + others])
    if not found:
        unlisted = not incoming and node not in result.regulators
        return f"{gene} is not a listed regulator." if unlisted else f"No {role} of {gene} could be tested."
    twins = "" if incoming else next(iter(found.values())).twins
    alike = [f"The data cannot tell {gene} from {twins}, so their targets stand under one name."] if twins else []
    if not any(chance.basis or chance.is_edge for chance in found.values()):
        return " ".join(alike) or f"Nothing in these data points to a {role} of {gene}: the best lead is under 1%."
    groups = defaultdict(list)
    for pair, chance in found.items():
        group = "undirected" if chance.undirected and chance.linked >= LIKELY else chance.grade
        figure = chance.text or BASIS_WORDS[chance.basis]
        name = " or ".join(filter(None, [names[pair[not incoming]], chance.twins * incoming]))
        groups[group].append(f"{name} ({figure})" if figure else name)
    openings = {
        "required": "Required by you",
        "sure": f"Sure {role}s of {gene}",
        "likely": f"Likely {role}s" + ("" if groups["sure"] else f" of {gene}"),
        "undirected": "Linked to it, in a direction that the data cannot tell",
    }
    sentences = [f"{opening}: {listing(groups[group], 3)}." for group, opening in openings.items() if groups[group]]
    if {chance.basis for chance in found.values() if chance.linked >= LIKELY} == {"same_step"}:
        sentences.append("They move with it, as genes with a shared regulator also do.")
    by_list = [pair for pair, chance in found.items() if chance.basis == "regulator_list" and chance.grade != "lead"]
    if listed := [names[pair[not incoming]] for pair in by_list]:
        sentences.append(f"For {listing(listed, 3)}, only the list of regulators gives the direction.")
    if not groups["sure"] and not groups["likely"] and groups["lead"]:
        best = [] if groups["undirected"] else [f"The best lead is {groups['lead'][0]}.", leads_worth(found.values())]
        sentences = [f"No {role} of {gene} is sure or likely.", *sentences, *best]
    return " ".join([*sentences, *alike]).strip()


def regulator_summary(result: Result, gene: str, *, ranked: bool = True) -> str:
    """What regulates `gene`; or, if nothing does, how little its best candidate means."""
    if result.graded:
        return partner_summary(result, gene, incoming=True)
    node, names, signs = result.index(gene), result.data.names, edge_signs(result)
    joined, others = partners(result, node, incoming=True, candidates=1, ranked=ranked)
    if joined:
        required = [names[other] for other in joined if result.fate[other, node] == Fate.REQUIRED]
        signed = {names[other]: signs[other, node] for other in joined if names[other] not in required}
        by_sign = {word: [name for name in signed if signed[name] == sign] for sign, word in _EFFECTS.items()}
        effects = [f"{word} by {listing(found, 4)}" for word, found in by_sign.items() if found]
        sentences = [f"The data suggest that {gene} is {', and '.join(effects)}."] if effects else []
        return " ".join(sentences + [f"Required by you: {listing(required, 4)}."] * bool(required))
    if not others:
        return f"No regulator of {gene} could be tested."
    best, opening = others[0], f"No regulator of {gene} was found."
    evidence = result.evidence[:, node]
    if pruned := int(np.count_nonzero(np.isin(result.fate[:, node], _PRUNED))):
        return (
            f"{opening} {count(pruned, 'link')} into it passed the test but {'was' if pruned == 1 else 'were'} "
            "pruned, so the candidates may all be chance."
        )
    strongest, tested = int(np.nanargmax(evidence)), int(np.count_nonzero(~np.isnan(evidence)))
    strength = max(float(evidence[strongest]), 0.0)
    by_chance, among = tested * np.exp(-strength), count(tested, "candidate")
    if by_chance >= 0.5:
        worth = f"Among {among}, chance alone often does as well, so the list is only a guess"
    elif by_chance > 0.05:
        worth = f"Among {among}, chance alone does as well up to {by_chance:.0%} of the time"
    else:
        failed = (
            "fails once all pairs are counted" if result.method.peels else f"{result.method.name} did not choose it"
        )
        worth = f"That stands out among this gene's {among}, but {failed}"
    named = f"The best candidate is {names[best]}"
    if strongest != best:
        named = f"{names[best]} ranks first, and {names[strongest]} tests best"
    return f"{opening} {named} (p = {p_text(strength)}). {worth}."


def hub_reach(result: Result, top: int = 30) -> dict[int, int]:
    """The positions of the genes with the most targets, in that order, each with how many its edges lead to in all."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    n = len(result.data.names)
    graph = csr_array((np.ones(len(result.sources)), (result.sources, result.targets)), shape=(n, n))
    targets = np.bincount(result.sources, minlength=n)
    strength = np.bincount(result.sources, result.strengths, minlength=n)
    best = [node for node in np.lexsort((-strength, -targets))[:top].tolist() if targets[node]]
    reach = {node: len(breadth_first_order(graph, node, return_predecessors=False)) - 1 for node in best}
    return dict(sorted(reach.items(), key=lambda hub: (-targets[hub[0]], -hub[1])))


def hubs(result: Result, top: int = 30) -> pd.DataFrame:
    """The genes with the most targets: gene, targets, regulators, downstream (all that it leads to) and any twins."""
    names = result.data.names
    rows = [
        (names[node], int((result.sources == node).sum()), int((result.targets == node).sum()), reach)
        for node, reach in hub_reach(result, top).items()
    ]
    table = pd.DataFrame(rows, columns=["gene", "targets", "regulators", "downstream"])
    if "twins" in result.pair_columns:
        table["twins"] = table["gene"].map(dict(result.edges[["source", "twins"]].to_numpy()))
    return table


def best_pair(result: Result, gene: str | None = None, *, ranked: bool = True) -> tuple[str, str]:
    """The first pair to ask about: the likeliest regulator of `gene`, or else the strongest edge or pair of all."""
    names = result.data.names
    if gene is None:
        found = (
            list(edge_signs(result) or next_best(result, 1))
            or np.transpose(best_pairs(result.evidence, 1)).tolist()
            or [(0, 1)]
        )
        return names[found[0][0]], names[found[0][1]]
    joined, others = partners(result, result.index(gene), incoming=True, candidates=1, ranked=ranked)
    return names[[*joined, *others, int(gene == names[0])][0]], gene
