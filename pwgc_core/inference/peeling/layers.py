"""Step two: peel off, layer by layer, the nodes that the remaining ones are least likely to cause."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from pwgc_core.inference.peeling.candidates import unpacked
from pwgc_core.inference.peeling.paths import Ends
from pwgc_core.runtime.parallel import chunks


def find_layers(evidence: np.ndarray, candidates: np.ndarray, bar: float, held: Ends) -> np.ndarray:
    """The index k of each node's layer P_k. The target of a `held` edge waits until its source is peeled."""
    layer = np.full(len(evidence), -1, np.intp)
    latest: list[Any] = []
    for index, weight in enumerate(layer_weights(evidence, candidates, bar, held, (latest.pop() for _ in layer))):
        weight[held[1][layer[held[0]] < 0]] = np.inf
        least = weight.min()
        ceiling = math.ceil(least)
        members = (weight < ceiling if least < ceiling else weight <= ceiling).nonzero()[0]
        layer[members] = index
        latest.append(members)
    return layer


def layer_weights(
    evidence: np.ndarray, candidates: np.ndarray, bar: float, held: Ends, layers: Iterator[np.ndarray]
) -> Iterator[np.ndarray]:
    """Yield the sum of 1 - p over each remaining node's candidates, then take the next layer off.

    A `held` edge is certain, and adds 1.
    """
    n = len(evidence)
    remaining, has_candidates = np.ones(n, bool), candidates.max(axis=1) > 0
    # The p-values are summed as integers, so that taking them off again leaves exactly 0.
    unit = 2.0 ** min(53, 62 - math.ceil(math.log2(n * math.exp(-bar) + 1)))

    def tally(nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each remaining target, the number of its candidates from these nodes, and the sum of their p-values."""
        counts, sums = np.zeros(n), np.zeros(n, np.int64)
        nodes = nodes[has_candidates[nodes]]
        for chunk in chunks(len(nodes), max(1, 2**17 // n)):
            rows = nodes[chunk]
            row, targets = np.divmod(np.flatnonzero(unpacked(candidates, rows) & remaining), n)
            p = np.exp(-evidence[rows[row], targets].astype(float))
            np.add.at(counts, targets, 1.0)
            np.add.at(sums, targets, np.rint(p * unit).astype(np.int64))
        return counts, sums

    counts, sums = tally(np.arange(n))
    while remaining.any():
        yield counts - sums * (1 / unit) + np.bincount(held[1][remaining[held[0]]], minlength=n)
        peeled = next(layers)
        counts[peeled], remaining[peeled] = np.inf, False
        gone = tally(peeled)
        counts -= gone[0]
        sums -= gone[1]
