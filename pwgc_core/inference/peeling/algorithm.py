"""The paper's Algorithm 2: prune two-way links, peel layers, and keep the edges that nothing else explains.

The trace is two arrays, a fate for each pair and a layer for each node. Queues, weights and paths are rebuilt
from them on demand, by the same functions that decided them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pwgc_core.inference.pairwise.threshold import Threshold
from pwgc_core.inference.peeling.fates import Fate, count_fates
from pwgc_core.inference.peeling.paths import neighbours, shortest_paths
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress, chunks, map_chunks

_BLOCK = 512
_LONG_QUEUE = 100
_64_BITS = 2**64 - 1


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
    def _parents(self) -> dict[int, list[int]]:
        return neighbours(zip(self.targets.tolist(), self.sources.tolist(), strict=True))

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
    fate = _candidates(evidence, strength, threshold.evidence, drop_both)
    layer = _layers(evidence, fate, threshold)
    sources, targets = _keep_single_paths(strength, fate, layer, progress)
    order = np.lexsort((targets, sources, -strength[sources, targets], layer[targets]))
    return Peeling(evidence, strength, threshold, fate, layer, sources[order], targets[order])


def _candidates(evidence: np.ndarray, strength: np.ndarray, bar: float, drop_both: bool) -> np.ndarray:
    """Fates before peeling. A candidate counts as BACKWARD until a queue takes it up."""
    fate = np.empty(evidence.shape, np.uint8)

    def beaten(forward: tuple[Any, Any]) -> np.ndarray:
        # Copied first, as reading down the columns of a large matrix is slow.
        reverse = np.ascontiguousarray((evidence if drop_both else strength)[forward[::-1]]).T
        return reverse >= (bar if drop_both else strength[forward])

    def decide(rows: slice) -> None:
        # The first four fates are the number of hurdles passed.
        significant = evidence[rows] >= bar
        np.add(evidence[rows] == evidence[rows], significant, out=fate[rows], dtype=np.uint8)  # NaN equals nothing
        if np.count_nonzero(significant) < significant.size / 32:
            sources, targets = np.divmod(np.flatnonzero(significant), len(fate))
            pairs = sources + rows.start, targets
            fate[pairs] += ~beaten(pairs)
        else:
            for columns in chunks(len(fate), _BLOCK):
                fate[rows, columns] += significant[:, columns] & ~beaten((rows, columns))

    map_chunks(decide, len(fate), _rows_at_a_time(len(fate)))
    return fate


def _rows_at_a_time(n: int) -> int:
    return max(64, 2**21 // n)


def _weights(
    evidence: np.ndarray, fate: np.ndarray, threshold: Threshold, layers: Iterator[np.ndarray]
) -> Iterator[np.ndarray]:
    """Yield the sum of 1 - p over each remaining node's candidates, then take the next layer off."""
    n = len(fate)
    # The p-values are summed as integers, so that taking them off again leaves exactly 0.
    unit = 2.0 ** min(53, 62 - math.ceil(math.log2(n * math.exp(-threshold.evidence) + 1)))

    def tally(nodes: np.ndarray) -> np.ndarray:
        """For each target, the number of its candidates from these nodes, and the sum of their p-values."""
        totals = np.zeros((2, n), np.int64)
        for chunk in chunks(len(nodes), max(1, 2**17 // n)):
            rows = nodes[chunk]
            targets = (fate[rows] >= Fate.BACKWARD.value).ravel().nonzero()[0]
            if len(rows) == 1:  # as most layers are when there are many candidates
                found = evidence[rows[0]].take(targets)
            else:
                row = targets // n
                targets -= row * n
                found = evidence.take(rows[row] * n + targets)
            p = np.exp(-found, dtype=float)
            p *= unit
            np.add.at(totals[0], targets, 1)
            np.add.at(totals[1], targets, np.rint(p, out=p).astype(np.int64))
        return totals

    def tally_all(nodes: np.ndarray) -> np.ndarray:
        if len(nodes) <= (most := max(n // 8, _rows_at_a_time(n))):
            return tally(nodes)
        return np.sum(map_chunks(lambda part: tally(nodes[part]), len(nodes), most), axis=0)

    totals, peeled_off, remaining = tally_all(np.arange(n)), np.zeros(n), n
    while remaining:
        yield totals[0] - totals[1] / unit + peeled_off
        peeled = next(layers)
        peeled_off[peeled] = np.inf
        if remaining := remaining - len(peeled):
            totals -= tally_all(peeled)


def _layers(evidence: np.ndarray, fate: np.ndarray, threshold: Threshold) -> np.ndarray:
    layer = np.empty(len(fate), np.intp)
    latest: list[Any] = []
    for index, weight in enumerate(_weights(evidence, fate, threshold, (latest.pop() for _ in layer))):
        bar = math.ceil(least := weight.min())
        members = np.flatnonzero(weight < bar if least < bar else weight <= bar)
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
    # A target's row holds its queue until its turn, and its ancestors afterwards.
    bits = _queue_bits(fate, layer)
    has_parent = bits.max(axis=1) > 0
    # Two nodes share an ancestor just if they share a parentless one. Those sets are integers, one bit each.
    roots = [0] * n
    root_count = 0
    early_roots = np.zeros(n, np.uint64)  # their first 64 bits
    kept, none = [], np.zeros(0, np.intp)
    by_layer = np.argsort(layer, kind="stable")
    for done, target in enumerate(by_layer.tolist(), 1):
        if has_parent[target]:
            queue = np.unpackbits(bits[target]).view(bool).nonzero()[0]
            parents, roots[target] = _parents(queue, strength[:, target][queue], roots, early_roots)
            kept.append(chosen := np.array(parents, np.intp))
            above = np.unpackbits(np.bitwise_or.reduce(bits[chosen[has_parent[chosen]]]))
            above[chosen] = 1
            bits[target] = np.packbits(above)
            fate[:, target][queue] = Fate.CONFOUNDED.value - above[queue]  # INDIRECT is the one before
        else:
            kept.append(none)
            roots[target] = 1 << root_count
            root_count += 1
        early_roots[target] = roots[target] & _64_BITS
        if progress and (done % 64 == 0 or done == n):
            progress(done / n, "Peeling")
    sources, targets = np.concatenate(kept), np.repeat(by_layer, list(map(len, kept)))
    fate[sources, targets] = Fate.KEPT
    return sources, targets


def _queue_bits(fate: np.ndarray, layer: np.ndarray) -> np.ndarray:
    """Each target's candidates from earlier layers, as a row of packed bits. Reading `fate` by columns is slow."""
    n, layer = len(fate), layer.astype(np.min_scalar_type(layer.max()))
    bits = np.zeros((n, -(-n // 8)), np.uint8)

    def pack(part: slice) -> None:
        packed = np.zeros((part.stop - part.start, n), np.uint8)
        for bit in range(8):
            sources = slice(8 * part.start + bit, 8 * part.stop, 8)
            found = (fate[sources] == Fate.BACKWARD.value) & (layer[sources, None] < layer)
            packed[: len(found)] |= found.view(np.uint8) * np.uint8(128 >> bit)
        targets = np.flatnonzero(packed.any(axis=0))
        bits[targets, part] = packed.T[targets]

    map_chunks(pack, bits.shape[1], _rows_at_a_time(n) // 2)
    return bits


def _parents(
    queue: np.ndarray, strengths: np.ndarray, roots: list[int], early_roots: np.ndarray
) -> tuple[list[int], int]:
    """Strongest first, each source of a queue that shares no root with those before it; and all their roots."""
    reached, parents = 0, []
    # In a long queue, most of what loses to the strongest can be struck out at once.
    while len(queue) > _LONG_QUEUE and not roots[source := int(queue[strengths.argmax()])] & reached:
        reached |= roots[source]
        parents.append(source)
        left = (early_roots[queue] & np.uint64(reached & _64_BITS) == 0).nonzero()[0]
        if len(left) > 0.9 * len(queue):
            break
        queue, strengths = queue[left], strengths[left]
    for source in queue[(-strengths).argsort(kind="stable")].tolist():
        if not roots[source] & reached:
            reached |= roots[source]
            parents.append(source)
    return parents, reached
