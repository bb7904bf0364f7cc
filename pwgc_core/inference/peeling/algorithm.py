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
from pwgc_core.inference.peeling.paths import neighbours, shortest_paths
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
    """

    evidence: np.ndarray
    strength: np.ndarray
    threshold: Threshold
    candidates: np.ndarray
    layer: np.ndarray
    sources: np.ndarray
    targets: np.ndarray

    @cached_property
    def layers(self) -> list[np.ndarray]:
        """The nodes of P_0, P_1, ..."""
        return np.split(np.argsort(self.layer, kind="stable"), np.cumsum(np.bincount(self.layer))[:-1])

    @cached_property
    def fate(self) -> np.ndarray:
        """A `Fate` for each [source, target]."""
        fate, below = np.empty(self.evidence.shape, np.uint8), descendants(self.sources, self.targets, self.layer)

        def fill(rows: slice) -> None:
            # The fates up to CONFOUNDED are the number of these that hold.
            evidence, waiting = self.evidence[rows], queued(self.candidates, self.layer, rows)
            fate[rows] = evidence == evidence  # NaN equals nothing
            significant, confounded = evidence >= self.threshold.evidence, waiting & ~unpacked(below, rows)
            for holds in (significant, unpacked(self.candidates, rows), waiting, confounded):
                fate[rows] += holds.view(np.uint8)

        map_chunks(fill, len(fate), rows_at_a_time(len(fate)) // 4)
        fate[self.sources, self.targets] = Fate.KEPT
        return fate

    @cached_property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each fate."""
        return count_fates(self.fate)

    @cached_property
    def _parents(self) -> dict[int, list[int]]:
        return neighbours(zip(self.targets.tolist(), self.sources.tolist(), strict=True))

    def weights(self) -> Iterator[np.ndarray]:
        """For each layer in turn, the weights that chose it; infinite for nodes already peeled."""
        return layer_weights(self.evidence, self.candidates, self.threshold.evidence, iter(self.layers))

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
            return [to_target[source]]
        # Several may be shared. The first candidate kept is the one that this one lost to at the latest.
        shared = ([to_source[node], to_target[node]] for node in to_source if node in to_target)
        return min(shared, key=lambda both: (-self.strength[both[1][-2], target], len(both[0]) + len(both[1])))

    def _paths_into(self, node: int) -> dict[int, list[int]]:
        """Each ancestor's path to `node`; there is only one, as the graph is strongly causal."""
        return {ancestor: path[::-1] for ancestor, path in shortest_paths(self._parents, node).items()}


def peel(
    evidence: np.ndarray,
    strength: np.ndarray,
    threshold: Threshold,
    *,
    drop_both: bool = False,
    progress: Progress | None = None,
) -> Peeling:
    """Decide every pair. With `drop_both`, a pair that is significant both ways gives no candidate."""
    candidates = find_candidates(evidence, strength, threshold.evidence, drop_both)
    layer = find_layers(evidence, candidates, threshold.evidence)
    sources, targets = keep_single_paths(strength, candidates, layer, progress)
    order = np.lexsort((targets, sources, -strength[sources, targets], layer[targets]))
    return Peeling(evidence, strength, threshold, candidates, layer, sources[order], targets[order])
