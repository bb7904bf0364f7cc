"""The shuffled control: the same settings on data in which nothing regulates anything."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pwgc_core.checks.assumptions.patterns import Patterns
from pwgc_core.checks.assumptions.prevalence import some
from pwgc_core.checks.reruns.followed import HALF, Followed, edge_codes
from pwgc_core.checks.reruns.runner import Runner, repeat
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
    def failed(self) -> np.ndarray:
        """For each edge or lead, whether half the shuffles give it."""
        return self.recurrence >= HALF

    @property
    def text(self) -> str:
        """The finding, in a sentence."""
        mean = f"{self.mean:,.0f}" if self.mean >= 100 or self.mean == 0 else f"{max(self.mean, 0.1):.1f}"
        said = f"{count(self.found, 'edge')} here, {mean} on shuffled data."
        if not (again := int(self.failed.sum())):
            return said
        followed = some(again, len(self.recurrence), "edge" if self.found else "lead")
        return f"{said} {followed} came up in half the shuffles or more."

    @property
    def for_methods(self) -> str:
        """The same, for the methods section of a paper."""
        return (
            f"{count(len(self.counts), 'surrogate data set')} with the same time courses but no regulation gave a "
            f"mean of {self.mean:,.1f} edges, against {self.found:,}."
        )

    def __repr__(self) -> str:
        return f"<Control: {self.text}>"


def shuffled_control(
    result: Result, patterns: Patterns, shuffles: int, seed: int, progress: Progress | None = None, client: Any = None
) -> Control:
    """Repeat the analysis on `shuffles` shuffled data sets."""
    # Where a model decides, the pair tests' threshold says nothing about an edge.
    threshold = np.inf if result.graded else result.threshold.evidence
    run = partial(_shuffle, Shuffler.of(result, patterns), Followed.of(result), threshold)
    counts, recurred = zip(
        *repeat(result, run, np.random.SeedSequence(seed).spawn(shuffles), progress, client), strict=True
    )
    return Control(len(edge_codes(result)), np.array(counts), np.mean(recurred, axis=0))


def _shuffle(
    shuffler: Shuffler, followed: Followed, threshold: float, seed: np.random.SeedSequence, runner: Runner
) -> tuple[int, np.ndarray]:
    again = next(runner.results(shuffler.draw(np.random.default_rng(seed))))
    passed = again.evidence.reshape(-1)[followed.codes] >= threshold
    return len(edge_codes(again)), np.isin(followed.codes, followed.found_in(again)) | passed
