"""The paper's experiments, and the figures that it published."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from pwgc_core.inference import methods as inference

BASELINE = "pairwise"  # every significant pair, with no peeling
METHODS = {BASELINE: "Pairwise only"} | {key: kind.short_name or kind.name for key, kind in inference.METHODS.items()}
REPEATED, ROUNDS = "repeated", 3
_USUAL = tuple(key for key in METHODS if key != "bayes")  # which takes seconds a run, so must be asked for
METHODS[REPEATED] = f"PWGC, {ROUNDS} rounds"
METRICS = {
    "mcc": "agreement with the true network: 1 is perfect, 0 is chance",
    "fdp": "share of the found edges that are wrong: 0 is perfect",
    "lre": "error in predicting new data: 1 is the least possible",
}
TREE = "scg"


class Cell(NamedTuple):
    """One kind of simulation. `graph` is ``"scg"``, or the chance q of an edge, as `graph_name` writes it."""

    n: int
    length: int
    graph: str

    @property
    def q(self) -> float | None:
        return None if self.graph == TREE else float(self.graph)


def graph_name(q: float) -> str:
    return f"{q:g}"


def graph_label(graph: str) -> str:
    return "SCG" if graph == TREE else f"q = {graph}"


@dataclass(frozen=True)
class Experiment:
    """Every combination of some sizes, lengths and graphs. `axis` is the field of `Cell` that it plots against."""

    title: str
    question: str
    axis: str
    sizes: tuple[int, ...] = (50,)
    lengths: tuple[int, ...] = (500,)
    graphs: tuple[str, ...] = (TREE,)
    methods: tuple[str, ...] = _USUAL

    @property
    def cells(self) -> list[Cell]:
        return [Cell(*values) for values in product(self.sizes, self.lengths, self.graphs)]


EXPERIMENTS = {
    "table": Experiment(
        "The paper's table",
        "Do the published figures hold, on trees (SCG) and ever denser graphs of 50 variables?",
        "graph",
        lengths=(50, 250, 1250),
        graphs=(TREE, "0.04", "0.08", "0.32"),
    ),
    "length": Experiment(
        "Longer series (T)",
        "How much do more time points help, on a tree and on a graph with as many edges?",
        "length",
        lengths=(50, 100, 250, 500, 1000, 2500),
        graphs=(TREE, "0.04"),
    ),
    "short": Experiment(
        "Short series (T ≤ 100)",
        "What can be had from as few time points as most experiments give?",
        "length",
        lengths=(25, 35, 50, 65, 80, 100),
    ),
    "density": Experiment(
        "Denser graphs (q)",
        "What happens as more pairs are joined by several paths, which peeling cannot keep?",
        "graph",
        graphs=("0.02", "0.04", "0.08", "0.12", "0.16", "0.24", "0.32"),
    ),
    "size": Experiment(
        "More variables (n)",
        "Does accuracy hold as a tree grows to 1,500 variables, with 500 time points throughout?",
        "n",
        sizes=(25, 50, 100, 250, 500, 1000, 1500),
        methods=(BASELINE, "pwgc"),
    ),
}

# Kinnear and Mazumdar's table, means of 100 runs: MCC, FDP and LRE of PWGC, then of adaLASSO.
_TABLE = {
    (50, TREE): (0.55, 0.08, 1.55, 0.46, 0.52, 1.71),
    (50, "0.04"): (0.53, 0.10, 1.77, 0.41, 0.57, 1.97),
    (50, "0.08"): (0.39, 0.23, 2.72, 0.36, 0.50, 2.95),
    (50, "0.32"): (0.10, 0.56, 8.17, 0.14, 0.53, 9.02),
    (250, TREE): (0.81, 0.06, 1.18, 0.70, 0.29, 1.30),
    (250, "0.04"): (0.76, 0.07, 1.31, 0.68, 0.30, 1.40),
    (250, "0.08"): (0.57, 0.16, 2.21, 0.55, 0.32, 2.49),
    (250, "0.32"): (0.15, 0.46, 7.62, 0.18, 0.48, 8.67),
    (1250, TREE): (0.88, 0.07, 1.11, 0.68, 0.41, 1.20),
    (1250, "0.04"): (0.84, 0.07, 1.20, 0.64, 0.46, 1.28),
    (1250, "0.08"): (0.64, 0.14, 2.05, 0.60, 0.36, 2.12),
    (1250, "0.32"): (0.18, 0.37, 7.39, 0.21, 0.49, 7.78),
}
PUBLISHED = {
    (Cell(50, *where), method, metric): value
    for where, values in _TABLE.items()
    for (method, metric), value in zip(product(("pwgc", "adalasso"), METRICS), values, strict=True)
}
