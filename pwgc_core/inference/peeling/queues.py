"""Step three: take each layer's candidates strongest first, and keep those that add no second path between nodes."""

from itertools import count, groupby

import numpy as np

from pwgc_core.inference.peeling.candidates import no_bits, rows_at_a_time, unpacked
from pwgc_core.inference.peeling.paths import Ends, Graph, Pair, as_ends
from pwgc_core.runtime.parallel import Progress, map_chunks

_LONG_QUEUE = 100
_64_BITS = 2**64 - 1


def keep_single_paths(
    strength: np.ndarray, candidates: np.ndarray, layer: np.ndarray, held: Graph[int], progress: Progress | None
) -> tuple[Ends, Ends]:
    """The kept edges; and the candidates that would have made a second path only further down, by `held` edges.

    Apart from the ends of those, a layer's nodes have no children yet. So they cannot affect each other, and the
    layer's queue can be taken one target at a time.
    """
    n = len(layer)
    queues = _by_target(candidates, layer)
    has_parent = queues.max(axis=1) > 0
    # Two nodes share an ancestor just if they share a root, a parentless one. A set of roots is an integer of bits.
    roots = [0] * n
    new_root = (1 << bit for bit in count())
    early_roots = np.zeros(n, np.uint64)  # their first 64 bits
    tied = _TiedNodes(held, roots)
    kept: list[Pair] = []
    order = np.argsort(layer, kind="stable").tolist()
    for k, nodes in groupby(order, layer.item):
        for target in (members := list(nodes)):
            if target in tied.kin:
                tied.open(target, next(new_root), unpacked(queues, target).nonzero()[0].tolist())
            elif has_parent[target]:
                queue = unpacked(queues, target).nonzero()[0]
                parents, roots[target] = _parents(queue, strength[:, target][queue], roots, early_roots)
                kept += [(parent, target) for parent in parents]
            else:
                roots[target] = next(new_root)
        kept += tied.decide(strength)
        early_roots[members] = [roots[target] & _64_BITS for target in members]
        if progress:
            progress((k + 1) / (layer[order[-1]] + 1), "Peeling")
    return as_ends(kept), as_ends(tied.clashes)


class _TiedNodes:
    """The ends of held edges. A layer's candidates into them share one queue, as they can meet further down.

    Attributes:
        kin: For each, those with which it shares a descendant, itself included.
        taken: For each, the roots that already reach it or one of its descendants.
        clashes: The candidates that lost although their ends share no ancestor.
    """

    def __init__(self, held: Graph[int], roots: list[int]) -> None:
        self.held, self.roots = held, roots
        above = {node: held.paths_into(node).keys() for node in [*held.children, *held.parents]}
        self.kin = {node: set().union(*(above[below] for below in held.paths_from(node))) for node in above}
        self.taken = dict.fromkeys(self.kin, 0)
        self.queue: list[Pair] = []
        self.clashes: list[Pair] = []

    def open(self, target: int, own_root: int, sources: list[int]) -> None:
        """Queue a node's candidates. It counts as a root in any case, as all of them may lose."""
        for reached in (own_root, *(self.roots[parent] for parent in self.held.parents.get(target, ()))):
            self._reach(target, reached)
        self.queue += [(source, target) for source in sources]

    def decide(self, strength: np.ndarray) -> list[Pair]:
        """Empty the queue, strongest first, and return what is kept."""
        kept = []
        for source, target in sorted(self.queue, key=lambda edge: (-strength[edge], edge)):
            if not self.roots[source] & self.taken[target]:
                self._reach(target, self.roots[source])
                kept.append((source, target))
        self.clashes += [
            (source, target) for source, target in self.queue if not self.roots[source] & self.roots[target]
        ]
        self.queue = []
        return kept

    def _reach(self, target: int, roots: int) -> None:
        self.roots[target] |= roots
        for node in self.kin[target]:
            self.taken[node] |= roots


def queued(candidates: np.ndarray, layer: np.ndarray, sources: slice) -> np.ndarray:
    """[source, target]: the candidates from these sources that point into a later layer."""
    layer = layer.astype(np.min_scalar_type(layer.max()))
    return unpacked(candidates, sources) & (layer[sources, None] < layer)


def descendants(sources: np.ndarray, targets: np.ndarray, layer: np.ndarray) -> np.ndarray:
    """The packed [ancestor, descendant] matrix of the kept edges. Each node counts as its own."""
    nodes, bits = np.arange(len(layer)), no_bits(len(layer))
    bits[nodes, nodes // 8] = 128 >> nodes % 8
    order = np.lexsort((sources, -layer[sources]))
    starts = np.flatnonzero(np.diff(sources[order], prepend=-1))
    for source, children in zip(sources[order[starts]], np.split(targets[order], starts)[1:], strict=True):
        bits[source] |= np.bitwise_or.reduce(bits[children])
    return bits


def _by_target(candidates: np.ndarray, layer: np.ndarray) -> np.ndarray:
    """The `queued` candidates as a packed [target, source] matrix, since reading by columns is slow."""
    n, bits = len(layer), no_bits(len(layer))

    def pack(part: slice) -> None:
        packed = np.zeros((part.stop - part.start, n), np.uint8)
        for bit in range(8):
            found = queued(candidates, layer, slice(8 * part.start + bit, 8 * part.stop, 8))
            packed[: len(found)] |= found.view(np.uint8) * np.uint8(128 >> bit)
        targets = np.flatnonzero(packed.any(axis=0))
        bits[targets, part] = packed.T[targets]

    map_chunks(pack, bits.shape[1], rows_at_a_time(n) // 2)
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
