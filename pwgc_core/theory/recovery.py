"""The paper's Algorithm 1: from exact pairwise relations to the graph, with a trace of every decision."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

import networkx as nx
import numpy as np

from pwgc_core.inference.peeling.paths import Pair
from pwgc_core.theory.structure import find_loop

# The order of the inner loop over earlier layers. Only "nearest" is the paper's; the others show why.
Lookback = Literal["nearest", "farthest", "previous"]


@dataclass(frozen=True)
class Round:
    """One turn of the inner loop: the candidates from layer k - r into layer k.

    Attributes:
        paths: For each candidate, the path of known edges that explains it; empty if it is kept.
    """

    k: int
    r: int
    paths: dict[Pair, list[int]]


@dataclass(frozen=True)
class Recovery:
    """A run of Algorithm 1.

    Attributes:
        two_way: The relations that hold in both directions, and so are dropped.
        candidates: The rest of them, W.
        layers: P_0, P_1, ...
        stuck: The nodes that could not be peeled, and `loop` a cycle of candidates that is to blame.
    """

    two_way: list[Pair]
    candidates: list[Pair]
    layers: list[list[int]]
    rounds: list[Round]
    stuck: list[int]
    loop: list[int]

    @property
    def edges(self) -> list[Pair]:
        return sorted(pair for turn in self.rounds for pair, path in turn.paths.items() if not path)

    @property
    def indirect(self) -> dict[Pair, list[int]]:
        """The candidates that a path explains, each with that path."""
        return {pair: path for turn in self.rounds for pair, path in turn.paths.items() if path}


def recover(relations: np.ndarray, lookback: Lookback = "nearest") -> Recovery:
    """Run Algorithm 1 on ``relations[source, target]``, which is above 0 where the source helps to predict."""
    related = (relations > 0) & ~np.eye(len(relations), dtype=bool)
    two_way, candidates = (
        [(source, target) for source, target in np.argwhere(related & reverse).tolist()]
        for reverse in (related.T, ~related.T)
    )
    remaining, known = nx.empty_graph(len(related), nx.DiGraph), nx.empty_graph(len(related), nx.DiGraph)
    remaining.add_edges_from(candidates)
    layers: list[list[int]] = []
    rounds = []
    # The paper loops until no node remains, which a cycle among the candidates would make for ever.
    while layer := [node for node, incoming in remaining.in_degree if incoming == 0]:
        k, steps = len(layers), range(1, len(layers) + 1)
        for r in {"nearest": steps, "farthest": steps[::-1], "previous": steps[:1]}[lookback]:
            pairs = [pair for pair in product(layers[k - r], layer) if related[pair] and not related[pair[::-1]]]
            paths: dict[Pair, list[int]] = {
                pair: nx.shortest_path(known, *pair) if nx.has_path(known, *pair) else [] for pair in pairs
            }
            known.add_edges_from(pair for pair in pairs if not paths[pair])
            rounds.append(Round(k, r, paths))
        layers.append(layer)
        remaining.remove_nodes_from(layer)
    return Recovery(two_way, candidates, layers, rounds, list(remaining), find_loop(remaining) if remaining else [])
