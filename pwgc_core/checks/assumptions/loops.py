"""How far the data are from strongly causal: the links that peeling cannot keep."""

from dataclasses import replace

import numpy as np

from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.checks.assumptions.topics import Assumption, Fix, judged
from pwgc_core.checks.reruns.followed import found_edges
from pwgc_core.checks.subsets import part_of
from pwgc_core.inference.pairwise.all_pairs import PairTests, run_pair_tests
from pwgc_core.inference.peeling.paths import Graph
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.result import Result
from pwgc_core.text import arrows, listing

_MOST_GENES = 100
# An edge counts as clear if chance would give one so strong in one data set of this many.
_ONCE_IN = 100


def find_loops(result: Result, tests: PairTests, fix: Fix | None) -> Assumption:
    """Run the conditional check, on a connected part of a large network, and count the loops among its clear edges."""
    if not result.method.only_peels():
        return Assumption("loops", True, "Gene networks often have loops.", allowed="This method can keep them.")
    if not tests.tester.linear:
        text = "The search for loops is linear, so it was not run. More rounds of peeling can keep loops."
        return Assumption("loops", None, text)
    refined = replace(result.settings, method="refined")
    if len(result.data.names) > _MOST_GENES:
        tests = run_pair_tests(part_of(result, _connected_part(result)), refined)
    checked = decide(tests, refined)
    edges = found_edges(checked)
    edges = edges[edges["conditional_p_value"] * max(checked.threshold.tested, 1) * _ONCE_IN < 1]
    required, clear = checked.knowledge.require, list(zip(edges["source"], edges["target"], strict=True))
    if not clear or len(required) + len(clear) < 2:
        return Assumption("loops", None, "Too few links are clear enough to show a loop.")
    graph = Graph[str](required)
    extra = [edge for edge in clear if not graph.admit(*edge)]
    genes = len(checked.data.names)
    among = f" among {genes} connected genes" if genes < len(result.data.names) else ""
    text = f"{some(len(extra), len(edges), 'clear link')}{among} would close a loop or add a second path"
    text += f" ({listing([arrows(edge) for edge in extra], 3)})." if extra else "."
    return judged("loops", len(extra) > 0.05 * len(edges), text, "The conditional check can keep such links.", fix)


def _connected_part(result: Result) -> np.ndarray:
    """Genes near the largest hubs: among genes drawn at random, few would be linked at all."""
    import networkx as nx

    graph = nx.Graph(zip(result.sources.tolist(), result.targets.tolist(), strict=True))
    genes: list[int] = []
    for component in sorted(nx.connected_components(graph), key=len, reverse=True):
        if len(genes) < _MOST_GENES:
            genes += nx.bfs_tree(graph, max(sorted(component), key=graph.degree))
    return np.array(list(dict.fromkeys([*genes, *range(_MOST_GENES)]))[:_MOST_GENES])
