"""Step three: take each layer's candidates strongest first, and keep those that add no second path between nodes."""

import numpy as np

from pwgc_core.inference.peeling.candidates import no_bits, rows_at_a_time, unpacked
from pwgc_core.runtime.parallel import Progress, map_chunks

_LONG_QUEUE = 100
_64_BITS = 2**64 - 1


def keep_single_paths(
    strength: np.ndarray, candidates: np.ndarray, layer: np.ndarray, progress: Progress | None
) -> tuple[np.ndarray, np.ndarray]:
    """The sources and targets of the kept edges.

    A layer's nodes have no children yet, so they cannot affect each other, and its queue can be taken one
    target at a time.
    """
    n = len(layer)
    queues = _by_target(candidates, layer)
    has_parent = queues.max(axis=1) > 0
    # Two nodes share an ancestor just if they share a root, a parentless one. A set of roots is an integer of bits.
    roots = [0] * n
    root_count = 0
    early_roots = np.zeros(n, np.uint64)  # their first 64 bits
    sources: list[int] = []
    targets: list[int] = []
    for done, target in enumerate(np.argsort(layer, kind="stable").tolist(), 1):
        if has_parent[target]:
            queue = unpacked(queues, target).nonzero()[0]
            parents, roots[target] = _parents(queue, strength[:, target][queue], roots, early_roots)
            sources += parents
            targets += [target] * len(parents)
        else:
            roots[target] = 1 << root_count
            root_count += 1
        early_roots[target] = roots[target] & _64_BITS
        if progress and (done % 64 == 0 or done == n):
            progress(done / n, "Peeling")
    return np.array(sources, np.intp), np.array(targets, np.intp)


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
