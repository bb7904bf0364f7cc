"""A linear system with known coefficients."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset


@dataclass(frozen=True, eq=False)
class System:
    """A vector autoregression, stored edge by edge so that thousands of variables stay small.

    Attributes:
        sources, targets: The edges by index, self-loops included.
        filters: [edge, lag - 1], the weight of the source's past on the target.
        noise: The variance of each variable's own noise.
    """

    names: list[str]
    sources: np.ndarray
    targets: np.ndarray
    filters: np.ndarray
    noise: np.ndarray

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
        sign = np.where(self.filters[between].sum(axis=1) < 0, -1, 1)
        return pd.DataFrame(
            {"source": names[self.sources[between]], "target": names[self.targets[between]], "sign": sign}
        )

    def sample(self, length: int, rng: np.random.Generator, *, replicates: int = 1, burn_in: int = 500) -> Dataset:
        """Run a stable system from rest, and keep `length` points after the burn-in."""
        from scipy.sparse import csr_array

        n, order = len(self.names), self.filters.shape[1]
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


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated `data` and the truth behind them: `edges`, `coefficients` and `noise`."""

    data: Dataset
    system: System

    @property
    def edges(self) -> pd.DataFrame:
        """The true network: source, target, sign."""
        return self.system.edges

    @property
    def coefficients(self) -> np.ndarray:
        """``coefficients[lag - 1, source, target]``, as `exact_pairwise` takes them."""
        return self.system.coefficients

    @property
    def noise(self) -> np.ndarray:
        """The variance of each variable's own noise."""
        return self.system.noise
