"""What pair tests and peeling make of a known system: exactly, or from a sample."""

from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np

from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.pipeline import infer
from pwgc_core.inference.result import Result
from pwgc_core.theory.exact import exact_pairwise
from pwgc_core.theory.recovery import Lookback, Pair, Recovery, recover
from pwgc_core.theory.wiring import Wiring

LENGTHS = (25, 50, 100, 200, 400, 800, 1600, 3200, 6400, 12800)


@dataclass(frozen=True, eq=False)
class Study:
    """Pairs are [source, target], counted from 0.

    Attributes:
        values: ln(xi_target / xi_pair) of every pair, exact or estimated.
        fates: What became of each link that the pair tests found; "undecided" if peeling never came to it.
        recovery: The run of Algorithm 1, if the values are exact.
    """

    wiring: Wiring
    values: np.ndarray
    fates: dict[Pair, str]
    recovery: Recovery | None = None

    @property
    def truth(self) -> nx.DiGraph:
        return self.wiring.graph

    @property
    def edges(self) -> list[Pair]:
        return sorted(pair for pair, fate in self.fates.items() if fate == "kept")

    @property
    def wrong(self) -> list[Pair]:
        return sorted(set(self.edges) - set(self.truth.edges))

    @property
    def missed(self) -> list[Pair]:
        return sorted(set(self.truth.edges) - set(self.edges))

    def gain(self, source: int, target: int) -> float:
        """The share of the target's prediction error that the source's past removes."""
        return float(-np.expm1(-self.values[source, target]))


@lru_cache(maxsize=512)
def exact_study(wiring: Wiring, lookback: Lookback = "nearest") -> Study:
    """Exact relations and Algorithm 1, for a stable system."""
    values = exact_pairwise(wiring.coefficients, 1)
    found = recover(values, lookback)
    met = {
        "undecided": found.candidates,
        "bidirectional": found.two_way,
        "indirect": list(found.indirect),
        "kept": found.edges,
    }
    return Study(wiring, values, {pair: fate for fate, pairs in met.items() for pair in pairs}, found)


@lru_cache(maxsize=16)
def sample_studies(wiring: Wiring, seed: int) -> dict[int, Study]:
    """The paper's test and Algorithm 2 on ever longer beginnings of one sample, for each of `LENGTHS`."""
    series = wiring.system().sample(LENGTHS[-1], np.random.default_rng(seed)).series[0]
    return {length: study_of_result(wiring, infer(series[:length], "pwgc", test="paper")) for length in LENGTHS}


def study_of_result(wiring: Wiring, result: Result) -> Study:
    """The study of a run on a sample of the system. Only the paper's test gives estimates of the `values`."""
    values = np.zeros((wiring.genes, wiring.genes))
    if result.settings.test == "paper":
        pairs = result.pairs()
        # Undo F = (T / p) (xi_target / xi_pair - 1).
        estimates = np.log1p(pairs["statistic"].clip(lower=0) * pairs["order"] / sum(result.data.lengths))
        values[~np.eye(wiring.genes, dtype=bool)] = estimates
    links = np.argwhere(result.fate > Fate.NOT_SIGNIFICANT).tolist()
    return Study(wiring, values, {(a, b): Fate(result.fate[a, b]).key for a, b in links})
