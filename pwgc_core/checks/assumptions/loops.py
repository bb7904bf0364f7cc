"""How far the data are from strongly causal: the links that peeling cannot keep."""

from dataclasses import dataclass, replace

import numpy as np

from pwgc_core.checks.subsets import part_of
from pwgc_core.inference.pairwise.all_pairs import PairTests, run_pair_tests
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.result import Result

_MOST_GENES = 100
# An edge counts as certain if chance would give one so strong in one data set of this many.
_ONCE_IN = 100


@dataclass(frozen=True, eq=False)
class Loops:
    """The edges that the conditional check is certain of, and those among them that break strong causality.

    Attributes:
        genes: How many genes were examined.
        extra: Source and target of each edge that closes a cycle or gives a second path, taken strongest first.
    """

    genes: int
    certain: int
    extra: list[tuple[str, str]]

    @property
    def common(self) -> bool:
        return len(self.extra) > 0.05 * self.certain


def find_loops(result: Result, tests: PairTests) -> Loops:
    """Run the conditional check, on a connected part of a large network, and count its loops."""
    refined = replace(result.settings, method="refined")
    if len(result.data.names) > _MOST_GENES:
        tests = run_pair_tests(part_of(result, _connected_part(result)), refined)
    checked = decide(tests, refined)
    edges = checked.edges
    edges = edges[edges["conditional_p_value"] * max(checked.threshold.tested, 1) * _ONCE_IN < 1]
    ends = list(zip(edges["source"], edges["target"], strict=True))
    return Loops(len(checked.data.names), len(ends), second_paths(ends))


def second_paths(edges: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Add the edges in turn, and return those that must be left out for the graph to stay strongly causal."""
    index = {name: k for k, name in enumerate(dict.fromkeys(name for edge in edges for name in edge))}
    reaches = np.eye(len(index), dtype=bool)
    extra = []
    for source, target in edges:
        joined = np.ix_(reaches[:, index[source]], reaches[index[target]])
        if reaches[joined].any():
            extra.append((source, target))
        else:
            reaches[joined] = True
    return extra


def _connected_part(result: Result) -> np.ndarray:
    """Genes near the largest hubs: among genes drawn at random, few would be linked at all."""
    import networkx as nx

    graph = nx.Graph(zip(result.sources.tolist(), result.targets.tolist(), strict=True))
    genes: list[int] = []
    for component in sorted(nx.connected_components(graph), key=len, reverse=True):
        if len(genes) < _MOST_GENES:
            genes += nx.bfs_tree(graph, max(sorted(component), key=graph.degree))
    return np.array(list(dict.fromkeys([*genes, *range(_MOST_GENES)]))[:_MOST_GENES])
