"""The paper's Algorithm 2: prune two-way links, peel layers, and keep the edges that nothing else explains.

The trace is two arrays, a fate for each pair and a layer for each node. Queues, weights and paths are rebuilt
from them on demand, by the same functions that decided them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np

from pwgc_core.inference.pairwise.threshold import Threshold
from pwgc_core.inference.peeling.fates import Fate, count_fates
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress, chunks

_BLOCK = 512


@dataclass(frozen=True, eq=False, repr=False)
class Peeling:
    """The trace of one run.

    Attributes:
        evidence, strength: The pair tests that it read, as [source, target].
        fate: A `Fate` for each [source, target].
        layer: The index k of each node's layer P_k.
        sources, targets: The kept edges, by layer and then strongest first.
    """

    evidence: np.ndarray
    strength: np.ndarray
    threshold: Threshold
    fate: np.ndarray
    layer: np.ndarray
    sources: np.ndarray
    targets: np.ndarray

    @cached_property
    def layers(self) -> list[np.ndarray]:
        """The nodes of P_0, P_1, ..."""
        return np.split(np.argsort(self.layer, kind="stable"), np.cumsum(np.bincount(self.layer))[:-1])

    @cached_property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each fate."""
        return count_fates(self.fate)

    @cached_property
    def graph(self) -> nx.DiGraph:
        """The kept edges, between node indices."""
        graph = nx.DiGraph()
        graph.add_nodes_from(range(len(self.layer)))
        graph.add_edges_from(zip(self.sources.tolist(), self.targets.tolist(), strict=True))
        return graph

    def weights(self) -> Iterator[np.ndarray]:
        """For each layer in turn, the weights that chose it; infinite for nodes already peeled."""
        return _weights(self.evidence, self.fate, self.threshold, iter(self.layers))

    def queue_places(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, int]:
        """The places (from 1) of some candidates in the queue of their common layer, and its length."""
        members = self.layers[self.layer[targets[0]]]
        rows, columns = np.nonzero(self.fate[:, members] >= Fate.INDIRECT)
        queue = np.sort(-self.strength[rows, members[columns]])
        return np.searchsorted(queue, -self.strength[sources, targets]) + 1, len(queue)

    def paths(self, source: int, target: int) -> list[list[int]]:
        """What beat a rejected candidate: the path that joins it, or the two from its nearest shared ancestor."""
        to_source, to_target = self._paths_into(source), self._paths_into(target)
        if source in to_target:
            return [_follow(to_target, source)]
        # Several may be shared. The first candidate kept is the one that this one lost to at the latest.
        shared = ([_follow(to_source, node), _follow(to_target, node)] for node in to_source if node in to_target)
        return min(shared, key=lambda both: (-self.strength[both[1][-2], target], len(both[0]) + len(both[1])))

    def _paths_into(self, node: int) -> dict[int, int | None]:
        """Each ancestor's next step towards `node`; there is only one, as the graph is strongly causal."""
        return {node: None} | {parent: child for child, parent in nx.bfs_edges(self.graph, node, reverse=True)}


def _follow(steps: dict[int, int | None], start: int) -> list[int]:
    path = [start]
    while (step := steps[path[-1]]) is not None:
        path.append(step)
    return path


def peel(
    evidence: np.ndarray,
    strength: np.ndarray,
    threshold: Threshold,
    *,
    drop_both: bool = False,
    progress: Progress | None = None,
) -> Peeling:
    """Decide every pair. With `drop_both`, a pair that is significant both ways gives no candidate."""
    fate = _candidates(evidence, strength, threshold.evidence, drop_both)
    layer = _layers(evidence, fate, threshold)
    sources, targets = _keep_single_paths(strength, fate, layer, progress)
    order = np.lexsort((targets, sources, -strength[sources, targets], layer[targets]))
    return Peeling(evidence, strength, threshold, fate, layer, sources[order], targets[order])


def _candidates(evidence: np.ndarray, strength: np.ndarray, bar: float, drop_both: bool) -> np.ndarray:
    """Fates before peeling. A candidate counts as BACKWARD until a queue takes it up."""
    fate = np.empty(evidence.shape, np.uint8)
    parts = list(chunks(len(fate), _BLOCK))
    for rows in parts:
        for columns in parts:
            here = evidence[rows, columns]
            significant = here >= bar
            if drop_both:
                beaten = (evidence[columns, rows] >= bar).T
            else:
                beaten = strength[columns, rows].T >= strength[rows, columns]
            # The first four fates are the number of hurdles passed.
            fate[rows, columns] = (~np.isnan(here)).view(np.uint8) + significant + (significant & ~beaten)
    return fate


def _weights(
    evidence: np.ndarray, fate: np.ndarray, threshold: Threshold, layers: Iterator[np.ndarray]
) -> Iterator[np.ndarray]:
    """Yield the sum of 1 - p over each remaining node's candidates, then take the next layer off."""
    n = len(fate)
    # The p-values are summed as integers, so that taking them off again leaves exactly 0.
    unit = 2.0 ** min(53, 62 - math.ceil(math.log2(n * math.exp(-threshold.evidence) + 1)))
    incoming, shortfall = np.zeros(n), np.zeros(n, np.int64)

    def tally(nodes: np.ndarray, sign: int) -> None:
        for chunk in chunks(len(nodes), 64):
            rows, targets = np.divmod(np.flatnonzero(fate[nodes[chunk]] >= Fate.BACKWARD.value), n)
            p = np.exp(-evidence[nodes[chunk][rows], targets].astype(float))
            np.add.at(shortfall, targets, np.rint(sign * unit * p).astype(np.int64))
            incoming[:] += sign * np.bincount(targets, minlength=n)

    tally(np.arange(n), 1)
    while not np.isinf(incoming).all():
        yield incoming - shortfall / unit
        peeled = next(layers)
        tally(peeled, -1)
        incoming[peeled] = np.inf


def _layers(evidence: np.ndarray, fate: np.ndarray, threshold: Threshold) -> np.ndarray:
    layer = np.empty(len(fate), np.intp)
    latest: list[Any] = []
    for index, weight in enumerate(_weights(evidence, fate, threshold, (latest.pop() for _ in layer))):
        bar = math.ceil(weight.min())
        members = np.flatnonzero(weight < bar if weight.min() < bar else weight <= bar)
        layer[members] = index
        latest.append(members)
    return layer


def _keep_single_paths(
    strength: np.ndarray, fate: np.ndarray, layer: np.ndarray, progress: Progress | None
) -> tuple[np.ndarray, np.ndarray]:
    """Work through the queues, writing each candidate's fate, and return the kept edges.

    A layer's nodes have no children yet, so they cannot affect each other, and its queue can be taken one
    target at a time.
    """
    n = len(fate)
    ancestors = np.zeros((n, -(-n // 8)), np.uint8)  # one bit a node
    has_parent = np.zeros(n, bool)
    # Two nodes share an ancestor just if they share a parentless one. Those sets are integers, one bit each.
    roots = [0] * n
    root_count = 0
    kept = []
    by_layer = np.argsort(layer, kind="stable")
    for chunk in chunks(n, 64):
        incoming = np.ascontiguousarray((fate[:, by_layer[chunk]] == Fate.BACKWARD.value).T)
        incoming &= layer < layer[by_layer[chunk], None]
        for target, is_queued in zip(by_layer[chunk].tolist(), incoming, strict=True):
            queue = np.flatnonzero(is_queued)
            queue = queue[np.argsort(-strength[queue, target], kind="stable")]
            reached, parents = 0, []
            for source in queue.tolist():
                if not roots[source] & reached:
                    reached |= roots[source]
                    parents.append(source)
            kept.append(chosen := np.array(parents, np.intp))
            roots[target], has_parent[target] = reached or 1 << root_count, bool(parents)
            root_count += not parents
            if parents:
                above = np.unpackbits(np.bitwise_or.reduce(ancestors[chosen[has_parent[chosen]]]))
                above[chosen] = 1
                ancestors[target] = np.packbits(above)
                fate[queue, target] = np.where(above[queue], Fate.INDIRECT.value, Fate.CONFOUNDED.value)
        if progress:
            progress(chunk.stop / n, "Peeling")
    sources, targets = np.concatenate(kept), np.repeat(by_layer, list(map(len, kept)))
    fate[sources, targets] = Fate.KEPT
    return sources, targets
