"""The shuffled control: the same settings on data in which nothing regulates anything."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pwgc_core.checks.assumptions.patterns import Patterns
from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.checks.reruns.followed import Followed
from pwgc_core.checks.reruns.runner import Runner, repeat, rerun_settings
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
            the real data's threshold. With no edges, the share in which each of its best leads was one.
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
        said = f"{count(self.found, 'edge')} here, {mean} on shuffled data."
        if self.found or len(self.recurrence) == 0:
            return said
        again = int((self.recurrence >= 0.5).sum())
        return (
            f"{said} {some(again, len(self.recurrence), 'lead')} came up there too{', by timing alone' * bool(again)}."
        )

    def __repr__(self) -> str:
        return f"<Control: {self.text}>"


def shuffled_control(
    result: Result, patterns: Patterns, shuffles: int, seed: int, progress: Progress | None = None, client: Any = None
) -> Control:
    """Repeat the analysis on `shuffles` shuffled data sets."""
    # Where a model decides, the pair tests' threshold says nothing about an edge.
    bar = np.inf if result.method.ranks_itself else result.threshold.evidence
    shared = Shuffler.of(result, patterns), rerun_settings(result), Followed.of(result), bar
    seeds = np.random.SeedSequence(seed).spawn(shuffles)
    variables = len(result.data.names)
    runs = repeat(_shuffle, shared, seeds, variables=variables, doing="Shuffling", progress=progress, client=client)
    counts, recurred = zip(*runs, strict=True)
    return Control(len(result.sources), np.array(counts), np.mean(recurred, axis=0))


def _shuffle(shared: tuple[Any, ...], seed: np.random.SeedSequence, runner: Runner) -> tuple[int, np.ndarray]:
    shuffler, settings, followed, bar = shared
    again, codes = runner.rerun(shuffler.draw(np.random.default_rng(seed)), settings), followed.codes
    passed = again.evidence.reshape(-1)[codes] >= bar
    return len(again.sources), np.isin(codes, followed.found_in(again)) | passed
