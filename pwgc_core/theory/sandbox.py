"""A system that a person edits row by row, its limits, and its form in a link."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import permutations
from uuid import uuid4

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.theory import wiring as examples
from pwgc_core.theory.wiring import Edge, Wiring

GENES, LAGS, MOST_EDGES, MOST_WEIGHT = range(1, 9), range(1, 6), 20, 2.0
STARTS = {
    "The paper's six genes": examples.six_nodes(),
    "A chain": examples.chain(),
    "A shared regulator": examples.fork(),
    "Paths that cancel": examples.diamond(),
    "Delays that cancel": examples.lag_cancellation(),
    "A feedback loop": examples.chain().with_memory(0.5).plus(Edge(3, 1, -0.3)),
    "Candidates in a cycle": examples.candidate_cycle(),
}


@dataclass
class Draft:
    """Edges by an id that outlives their place in the list, and the memory that all genes have.

    `history` holds both as they were before each change, and `was_replaced` says that the last put in another system.
    """

    rows: dict[str, Edge]
    memory: float
    history: list[tuple[dict[str, Edge], float]] = field(default_factory=list)
    was_replaced: bool = False

    @classmethod
    def from_wiring(cls, wiring: Wiring) -> "Draft":
        own = np.diag(wiring.coefficients[0])
        memory = float(own[0]) if np.ptp(own) == 0 else 0.0
        rows = [edge for edge in wiring.edges if not (memory and edge.source == edge.target and edge.lag == 1)]
        return cls({uuid4().hex: edge for edge in rows}, memory)

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> "Draft":
        """The reverse of `query`."""
        try:
            fields = [row.split(":") for row in query.get("edges", "").split(",") if row]
            edges = [Edge(int(a), int(b), round(float(weight), 2), int(lag)) for a, b, weight, lag in fields]
            memory = round(float(query.get("memory", 0)), 2)
            if not (len(edges) <= MOST_EDGES and 0 <= memory <= 1 and all(map(_allowed, edges))):
                raise ValueError
        except ValueError:
            raise InputError(
                f"That link holds no system for the sandbox. It takes up to {MOST_EDGES} edges as from:to:weight:lag, "
                f"with genes up to {GENES[-1]}, weights within ±{MOST_WEIGHT:g}, lags up to {LAGS[-1]}, "
                "and a memory from 0 to 1.",
                code="bad_link",
            ) from None
        return cls({uuid4().hex: edge for edge in edges}, memory)

    def query(self) -> dict[str, str]:
        """The system as the parameters of a link."""
        edges = ",".join(":".join(f"{part:g}" for part in edge) for edge in self.rows.values())
        return {"edges": edges, "memory": f"{self.memory:g}"}

    def wiring(self) -> Wiring:
        genes = max([2, *(gene for edge in self.rows.values() for gene in edge[:2])])
        return Wiring(genes, tuple(self.rows.values())).with_memory(self.memory)

    @property
    def full(self) -> bool:
        return len(self.rows) >= MOST_EDGES

    def add(self) -> None:
        """Join the first two genes that are not joined yet, downstream if possible."""
        if self.full:  # clicks can outrun the disabling of a button
            return
        genes, taken = self.wiring().genes, {frozenset(edge[:2]) for edge in self.rows.values()}
        free = [pair for pair in permutations(GENES, 2) if frozenset(pair) not in taken]
        source, target = min(free, key=lambda pair: (max(*pair, genes), pair[0] > pair[1]))
        self._become(self.rows | {uuid4().hex: Edge(source, target, 0.5)}, self.memory)

    def change(self, row: str, part: str, value: float) -> None:
        """Two decimals are shown, so no more are kept."""
        if row in self.rows:
            edge = Edge._make((self.rows[row]._asdict() | {part: round(value, 2)}).values())
            self._become(self.rows | {row: edge}, self.memory)

    def remove(self, row: str) -> None:
        self._become({key: edge for key, edge in self.rows.items() if key != row}, self.memory)

    def set_memory(self, memory: float) -> None:
        self._become(self.rows, memory)

    def replace_with(self, other: "Draft") -> None:
        if other.query() != self.query():
            self._become(other.rows, other.memory)
            self.was_replaced = True

    def undo(self) -> None:
        if self.history:
            (self.rows, self.memory), self.was_replaced = self.history.pop(), False

    def _become(self, rows: dict[str, Edge], memory: float) -> None:
        if (rows, memory) != (self.rows, self.memory):  # a double click asks twice
            self.history.append((self.rows, self.memory))
            self.rows, self.memory, self.was_replaced = rows, memory, False


def _allowed(edge: Edge) -> bool:
    return edge.source in GENES and edge.target in GENES and edge.lag in LAGS and abs(edge.weight) <= MOST_WEIGHT
