"""The shuffled control: the same settings on data in which nothing regulates anything."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pwgc_core.checks.assumptions.patterns import Patterns
from pwgc_core.checks.reruns.runner import Runner, edge_codes, repeat, table_codes
from pwgc_core.checks.reruns.shuffling import Shuffler
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count


@dataclass(frozen=True, eq=False, repr=False)
class Control:
    """What the shuffled control found.

    Attributes:
        found: The number of edges in the real data.
        counts: The number in each shuffled data set.
        recurrence: For each of the result's edges, the share of shuffles in which that pair was an edge or passed
            the real data's threshold.
    """

    found: int
    counts: np.ndarray
    recurrence: np.ndarray

    @property
    def mean(self) -> float:
        """The mean number of edges on shuffled data."""
        return float(self.counts.mean())

    @property
    def ratio(self) -> float:
        """That mean, as a share of the real number."""
        return self.mean / max(self.found, 1)

    @property
    def text(self) -> str:
        """The finding, in a sentence."""
        mean = f"{self.mean:,.0f}" if self.mean >= 100 or self.mean == 0 else f"{max(self.mean, 0.1):.1f}"
        return f"{count(self.found, 'edge')} here, {mean} on shuffled data."

    def __repr__(self) -> str:
        return f"<Control: {self.text}>"


def shuffled_control(
    result: Result, patterns: Patterns, shuffles: int, seed: int, progress: Progress | None = None, client: Any = None
) -> Control:
    """Repeat the analysis on `shuffles` shuffled data sets."""
    shared = (
        Shuffler.of(patterns),
        result.data,
        result.settings,
        table_codes(result),
        result.threshold.evidence,
    )
    seeds = np.random.SeedSequence(seed).spawn(shuffles)
    variables = len(result.data.names)
    runs = repeat(_shuffle, shared, seeds, variables=variables, doing="Shuffling", progress=progress, client=client)
    counts, recurred = zip(*runs, strict=True)
    return Control(len(result.model.sources), np.array(counts), np.mean(recurred, axis=0))


def _shuffle(shared: tuple[Any, ...], seed: np.random.SeedSequence, runner: Runner) -> tuple[int, np.ndarray]:
    shuffler, data, settings, codes, bar = shared
    again = runner.rerun(data, shuffler.draw(np.random.default_rng(seed)), settings)
    edges = edge_codes(again)
    return len(edges), np.isin(codes, edges) | (again.tests.evidence.reshape(-1)[codes] >= bar)
