"""The paper's Algorithm 2: prune two-way links, peel layers, and keep the edges that nothing else explains.

The trace is the candidates, a layer for each node and the kept edges. Fates, queues, weights and paths are rebuilt
from them on demand.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pwgc_core.inference.pairwise.threshold import Threshold
from pwgc_core.inference.peeling.candidates import find_candidates, rows_at_a_time, unpacked
from pwgc_core.inference.peeling.fates import Fate, count_fates
from pwgc_core.inference.peeling.layers import find_layers, layer_weights
from pwgc_core.inference.peeling.paths import NO_PAIRS, Ends, Graph, as_ends, as_pairs
from pwgc_core.inference.peeling.queues import descendants, keep_single_paths, queued
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress, map_chunks


@dataclass(frozen=True, eq=False, repr=False)
class Peeling:
    """The trace of one run.

    Attributes:
        evidence, strength: The pair tests that it read, as [source, target].
        candidates: The significant pairs that survived the pruning of two-way links, as packed bits.
        layer: The index k of each node's layer P_k.
        sources, targets: The kept edges, by layer and then strongest first.
        forbidden, required: The user's pairs, which it did not decide.
        held: The required edges that were in its graph from the start: all but those that make a loop or a second path.
        clashes: The candidates that would have made a second path further down, by held edges.
    """

    evidence: np.ndarray
    strength: np.ndarray
    threshold: Threshold
    candidates: np.ndarray
    layer: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    forbidden: Ends
    required: Ends
    held: Ends
    clashes: Ends

    @cached_property
    def layers(self) -> list[np.ndarray]:
        """The nodes of P_0, P_1, ..."""
        return np.split(np.argsort(self.layer, kind="stable"), np.cumsum(np.bincount(self.layer))[:-1])

    @cached_property
    def fate(self) -> np.ndarray:
        """A `Fate` for each [source, target]."""
        fate, below = np.empty(self.evidence.shape, np.uint8), descendants(*self._edges, self.layer)

        def fill(rows: slice) -> None:
            # The fates up to CONFOUNDED are the number of these that hold.
            evidence, waiting = self.evidence[rows], queued(self.candidates, self.layer, rows)
            fate[rows] = evidence == evidence  # NaN equals nothing
            significant, confounded = evidence >= self.threshold.evidence, waiting & ~unpacked(below, rows)
            for holds in (significant, unpacked(self.candidates, rows), waiting, confounded):
                fate[rows] += holds.view(np.uint8)

        map_chunks(fill, len(fate), rows_at_a_time(len(fate)) // 4)
        fate[self.sources, self.targets], fate[self.clashes] = Fate.KEPT, Fate.INDIRECT
        fate[self.forbidden], fate[self.required] = Fate.FORBIDDEN, Fate.REQUIRED
        return fate

    @cached_property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each fate."""
        return count_fates(self.fate)

    @property
    def _edges(self) -> Ends:
        return np.r_[self.held[0], self.sources], np.r_[self.held[1], self.targets]

    @cached_property
    def graph(self) -> Graph[int]:
        """Of the held and the kept edges. It is strongly causal, so no two nodes have two paths."""
        return Graph(as_pairs(self._edges))

    def weights(self) -> Iterator[np.ndarray]:
        """For each layer in turn, the weights that chose it; infinite for nodes already peeled."""
        return layer_weights(self.evidence, self.candidates, self.threshold.evidence, self.held, iter(self.layers))

    def queue_places(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, int]:
        """The places (from 1) of some candidates in the queue of their common layer, and its length."""
        members = self.layers[self.layer[targets[0]]]
        fates = self.fate[:, members]
        rows, columns = np.nonzero((fates >= Fate.INDIRECT) & (fates <= Fate.KEPT))
        queue = np.sort(-self.strength[rows, members[columns]])
        return np.searchsorted(queue, -self.strength[sources, targets]) + 1, len(queue)

    def paths(self, source: int, target: int) -> list[list[int]]:
        """What beat a rejected candidate: the path that joins it, or the two from its nearest shared ancestor.

        For one of the `clashes`: the path that it would double, and the new one's parts before and after it.
        """
        to_source, to_target = self.graph.paths_into(source), self.graph.paths_into(target)
        if source in to_target:
            return [to_target[source]]
        shared = [[to_source[node], to_target[node]] for node in to_source if node in to_target]
        if not shared:
            return [path for path in self.graph.second_path(source, target) if len(path) > 1]

        def turn(both: list[list[int]]) -> tuple[float, int]:
            last = both[1][-2], target
            return -np.inf if self.fate[last] == Fate.REQUIRED else -self.strength[last], len(both[0]) + len(both[1])

        # Several may be shared. The first edge into the target is the one that this one lost to at the latest.
        return min(shared, key=turn)


def peel(
    evidence: np.ndarray,
    strength: np.ndarray,
    threshold: Threshold,
    *,
    drop_both: bool = False,
    forbidden: Ends = NO_PAIRS,
    required: Ends = NO_PAIRS,
    progress: Progress | None = None,
) -> Peeling:
    """Decide every pair. With `drop_both`, a pair that is significant both ways gives no candidate."""
    graph = Graph[int]()
    held = as_ends(edge for edge in as_pairs(required) if graph.admit(*edge))
    candidates = find_candidates(evidence, strength, threshold.evidence, drop_both, forbidden, required)
    layer = find_layers(evidence, candidates, threshold.evidence, held)
    (sources, targets), clashes = keep_single_paths(strength, candidates, layer, graph, progress)
    order = np.lexsort((targets, sources, -strength[sources, targets], layer[targets]))
    kept = sources[order], targets[order]
    return Peeling(evidence, strength, threshold, candidates, layer, *kept, forbidden, required, held, clashes)
