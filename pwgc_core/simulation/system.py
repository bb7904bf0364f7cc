"""A system with known coefficients."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.simulation.links import LINKS

_PILOT = 2000


@dataclass(frozen=True, eq=False)
class System:
    """A vector autoregression, stored edge by edge so that thousands of variables stay small.

    Attributes:
        sources, targets: The edges by index, self-loops included.
        filters: [edge, lag - 1], the weight of the source's past on the target.
        noise: The variance of each variable's own noise.
        links: A key of `LINKS`. Unless linear, the edges have no cycle, and a filter between two variables acts on
            that shape of its source, scaled to unit variance.
    """

    names: list[str]
    sources: np.ndarray
    targets: np.ndarray
    filters: np.ndarray
    noise: np.ndarray
    links: str = "linear"

    @classmethod
    def from_coefficients(cls, coefficients: np.ndarray, noise: np.ndarray, names: list[str]) -> "System":
        """From ``coefficients[lag - 1, source, target]``."""
        sources, targets = np.nonzero(coefficients.any(axis=0))
        return cls(names, sources, targets, coefficients[:, sources, targets].T, noise)

    @property
    def coefficients(self) -> np.ndarray:
        """The dense ``coefficients[lag - 1, source, target]``."""
        dense = np.zeros((self.filters.shape[1], len(self.names), len(self.names)))
        dense[:, self.sources, self.targets] = self.filters.T
        return dense

    @property
    def edges(self) -> pd.DataFrame:
        """The true network without self-loops: source, target, sign."""
        between = self.sources != self.targets
        names = np.array(self.names, dtype=object)
        sign = np.where(self.filters[between].sum(axis=1) < 0, -1, 1) * LINKS[self.links].monotone
        return pd.DataFrame(
            {"source": names[self.sources[between]], "target": names[self.targets[between]], "sign": sign}
        )

    def sample(self, length: int, rng: np.random.Generator, *, replicates: int = 1, burn_in: int = 500) -> Dataset:
        """Run a stable system from rest, and keep `length` points after the burn-in."""
        from scipy.sparse import csr_array

        n, order = len(self.names), self.filters.shape[1]
        if self.links != "linear":
            scales: dict[int, tuple[float, ...]] = {}
            self._run_shaped(_PILOT, np.random.default_rng(0), scales)  # so that no scale depends on the length
            runs = [self._run_shaped(burn_in + length, rng, scales)[burn_in:] for _ in range(replicates)]
            return Dataset.from_arrays(runs, self.names)
        # One product with the last `order` states, oldest first, gives the next state.
        columns = (order - 1 - np.arange(order)) * n + self.sources[:, None]
        step = csr_array((self.filters.ravel(), (np.repeat(self.targets, order), columns.ravel())), (n, order * n))
        series = []
        for _ in range(replicates):
            values = rng.standard_normal((order + burn_in + length, n)) * np.sqrt(self.noise)
            for t in range(order, len(values)):
                values[t] += step @ values[t - order : t].ravel()
            series.append(values[-length:])
        return Dataset.from_arrays(series, self.names)

    def _run_shaped(self, length: int, rng: np.random.Generator, scales: dict[int, tuple[float, ...]]) -> np.ndarray:
        """Run the variables one at a time, regulators first. Fills in the `scales` that are missing."""
        from scipy.signal import lfilter

        values = rng.standard_normal((length, len(self.names))) * np.sqrt(self.noise)
        shaped, shape, graph = np.empty_like(values), LINKS[self.links].shape, nx.DiGraph()
        graph.add_nodes_from(range(len(self.names)))
        own = np.zeros((len(self.names), self.filters.shape[1]))
        for source, target, weights in zip(self.sources.tolist(), self.targets.tolist(), self.filters, strict=True):
            if source == target:
                own[source] = weights
            else:
                graph.add_edge(source, target, weights=np.r_[0, weights])
        for node in nx.topological_sort(graph):
            drive = sum(
                np.convolve(shaped[:, a], weights)[:length] for a, _, weights in graph.in_edges(node, "weights")
            )
            values[:, node] = level = lfilter([1], np.r_[1, -own[node]], values[:, node] + drive)
            if node not in scales:
                effect = shape((level - level.mean()) / level.std())
                scales[node] = level.mean(), level.std(), effect.mean(), effect.std()
            centre, spread, mean_effect, effect_spread = scales[node]
            shaped[:, node] = (shape((level - centre) / spread) - mean_effect) / effect_spread
        return values


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated `data` and the truth behind them: `edges`, `coefficients` and `noise`."""

    data: Dataset
    system: System

    @property
    def edges(self) -> pd.DataFrame:
        """The true network: source, target, sign (0 for a U-shaped link)."""
        return self.system.edges

    @property
    def coefficients(self) -> np.ndarray:
        """``coefficients[lag - 1, source, target]``, as `exact_pairwise` takes them if the links are linear."""
        return self.system.coefficients

    @property
    def noise(self) -> np.ndarray:
        """The variance of each variable's own noise."""
        return self.system.noise
