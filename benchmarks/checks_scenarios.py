"""Simulated data that meet every assumption, or break exactly one."""

from collections.abc import Callable

import numpy as np

from pwgc_core import Dataset, simulate
from pwgc_core.inference.lags import default_order
from pwgc_core.simulation.system import System

Edges = set[tuple[str, str]]


class Scenarios:
    """Each public method gives a data set of one size, with its true edges."""

    def __init__(self, genes: int, replicates: int, length: int, seed: int) -> None:
        self.n, self.replicates, self.length = genes, replicates, length
        self.rng = np.random.default_rng([seed, genes, replicates, length])
        self.time = np.linspace(-1, 1, length)[:, None]
        self.too_late = default_order([length]) + 1

    def _run(self, coefficients: np.ndarray) -> tuple[np.ndarray, Edges]:
        system = System.from_coefficients(coefficients, np.ones(self.n), [f"x{k + 1}" for k in range(self.n)])
        values = np.array(system.sample(self.length, self.rng, replicates=self.replicates, burn_in=100).series)
        return values, set(zip(system.edges["source"], system.edges["target"], strict=True))

    def _unlinked(
        self, memory: float, change: Callable[[np.ndarray], np.ndarray] = np.asarray
    ) -> tuple[Dataset, Edges]:
        values, _ = self._run(memory * np.eye(self.n)[None])
        return Dataset.from_arrays(change(values * np.sqrt(1 - memory**2))), set()

    def _linked(self, lags: list[int], shortcuts: bool = False) -> tuple[Dataset, Edges]:
        """Each gene has one earlier gene as its parent, acting at these `lags`, and perhaps its grandparent too."""
        coefficients = np.zeros((max(lags), self.n, self.n))
        coefficients[0] = np.diag(self.rng.uniform(0.2, 0.6, self.n))
        parents = [0, *self.rng.integers(np.arange(1, self.n))]
        for target, parent in list(enumerate(parents))[1:]:
            for source in {parent, parents[parent]} if shortcuts else {parent}:
                for lag in lags:
                    coefficients[lag - 1, source, target] = self.rng.choice([-1, 1]) * self.rng.uniform(0.5, 0.9)
        values, edges = self._run(coefficients)
        return Dataset.from_arrays(values), edges

    def _sizes(self, typical: float) -> np.ndarray:
        return self.rng.normal(0, typical, self.n)

    def white(self) -> tuple[Dataset, Edges]:
        return self._unlinked(0.0)

    def persistent(self) -> tuple[Dataset, Edges]:
        return self._unlinked(0.8)

    def tree(self) -> tuple[Dataset, Edges]:
        return self._linked([1])

    def paper(self) -> tuple[Dataset, Edges]:
        """The paper's strongly causal systems, of an order that the default p_max covers."""
        order, seed = min(self.too_late - 1, 5), int(self.rng.integers(2**31))
        simulation = simulate(self.n, self.length, order=order, replicates=self.replicates, seed=seed)
        return simulation.data, set(zip(simulation.edges["source"], simulation.edges["target"], strict=True))

    def trend(self) -> tuple[Dataset, Edges]:
        return self._unlinked(0.3, lambda x: x + self.time * self._sizes(4))

    def walk(self) -> tuple[Dataset, Edges]:
        """Random walks, which drift without a fixed trend."""
        return self._unlinked(0.0, lambda x: x.cumsum(axis=1))

    def cycle(self) -> tuple[Dataset, Edges]:
        """Three in five genes go through 2.3 periods, each with its own phase."""
        waves = np.sin(2.3 * np.pi * self.time + self.rng.uniform(0, 2 * np.pi, self.n))
        return self._unlinked(0.3, lambda x: x + 2.5 * waves * (np.arange(self.n) < 0.6 * self.n))

    def response(self) -> tuple[Dataset, Edges]:
        """Each gene gives one pulse, at its own time."""
        pulses = np.exp(-(((self.time - self.rng.uniform(-0.7, 0, self.n)) / 0.3) ** 2))
        return self._unlinked(0.3, lambda x: x + pulses * self._sizes(6))

    def induction(self) -> tuple[Dataset, Edges]:
        """Each gene answers a stimulus at the start, with its own rates of rise and decay."""
        since, rise = self.time + 1, self.rng.uniform(0.1, 0.6, self.n)
        pulses = np.exp(-since / (rise * self.rng.uniform(1.2, 3, self.n))) - np.exp(-since / rise)
        return self._unlinked(0.3, lambda x: x + pulses / pulses.max(axis=0) * self._sizes(8))

    def offsets(self) -> tuple[Dataset, Edges]:
        return self._unlinked(0.3, lambda x: x + self.rng.normal(0, 2, (self.replicates, 1, self.n)))

    def programmes(self) -> tuple[Dataset, Edges]:
        """Each gene is a mixture of four unmeasured series."""
        hidden = np.array(self._unlinked(0.8)[0].series)[:, :, :4]
        return self._unlinked(0.0, lambda x: x + hidden @ self.rng.normal(0, 1.5, (4, self.n)))

    def together(self) -> tuple[Dataset, Edges]:
        """Each sample has an error of its own, in every gene."""
        return self._unlinked(0.3, lambda x: x + self.rng.standard_normal((*x.shape[:2], 1)))

    def spread(self) -> tuple[Dataset, Edges]:
        """The noise falls to a seventh."""
        return self._unlinked(0.3, lambda x: x * np.exp(-self.time))

    def levels(self, spread: float = 0.7) -> tuple[Dataset, Edges]:
        """Log-normal values, as TPM are."""
        return self._unlinked(0.8, lambda x: 100 * np.exp(spread * x))

    def memory(self) -> tuple[Dataset, Edges]:
        """Each gene depends on its own value one step past p_max."""
        coefficients = np.zeros((self.too_late, self.n, self.n))
        coefficients[-1] = -0.8 * np.eye(self.n)
        return Dataset.from_arrays(self._run(coefficients)[0]), set()

    def delays(self) -> tuple[Dataset, Edges]:
        return self._linked([1, self.too_late])

    def loops(self) -> tuple[Dataset, Edges]:
        return self._linked([1], shortcuts=True)
