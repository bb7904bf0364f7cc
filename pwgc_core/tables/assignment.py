"""The experimental design: where each sample belongs."""

from collections import defaultdict
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from pwgc_core.errors import InputError

FEWEST_TIMES = 3  # in a group that is a time course


@dataclass
class Design:
    """Each sample's time, replicate and condition. A sample with NaN for its time is left out.

    Attributes:
        technical: The lane or other technical replicate, where a column gives it.
        explicit: False if nothing marks the numbers as times, or if few samples have one.
        source: If the times come from labels, the value of `time_from` that chooses them.
        facts: The columns that describe the samples' conditions, by heading.
        shared_name: What all the labels call their one condition.
        has_stated_conditions: Whether a column gave the conditions, so that none is guessed from a name.
        has_named_series: Whether the `replicates` stand under a heading such as "experiment", so may be conditions.
        problem: Why this design must not be used unasked. It is raised unless a better design is found.
    """

    times: np.ndarray
    unit: str
    replicates: list[str] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    explicit: bool = True
    replicate_word: str = "rep"
    source: str = ""
    facts: dict[str, list[str]] = field(default_factory=dict)
    shared_name: str = ""
    has_stated_conditions: bool = False
    has_named_series: bool = False
    technical: list[str] = field(default_factory=list)
    problem: InputError | None = None

    def __post_init__(self) -> None:
        self.replicates = self.replicates or [""] * len(self.times)
        self.conditions = self.conditions or [""] * len(self.times)
        self.technical = self.technical or [""] * len(self.times)

    def spread(self, places: list[int], size: int) -> "Design":
        """The same design among `size` samples, of which only those at `places` have a time."""

        def placed(cells: list[str]) -> list[str]:
            cell_at = dict(zip(places, cells, strict=True))
            return [cell_at.get(place, "") for place in range(size)]

        times = np.full(size, np.nan)
        times[places] = self.times
        facts = {name: placed(cells) for name, cells in self.facts.items()}
        design = replace(self, times=times, facts=facts, technical=placed(self.technical))
        return replace(design, replicates=placed(self.replicates), conditions=placed(self.conditions))

    def time_of(self, sample: int) -> str:
        """In words: ``"2 h"``, or ``"time 2"``."""
        return f"{self.times[sample]:g} {self.unit}" if self.unit else f"time {self.times[sample]:g}"

    def times_in(self, groups: list[str]) -> dict[str, set[float]]:
        """The times at which each group has a sample."""
        times = defaultdict(set)
        for time, group in zip(self.times.tolist(), groups, strict=True):
            if time == time:
                times[group].add(time)
        return dict(times)

    def groups(self) -> list[str]:
        """The conditions, unless each has one time and so only names its samples."""
        are_names = all(len(own) == 1 for own in self.times_in(self.conditions).values())
        return [""] * len(self.times) if are_names else self.conditions

    def in_courses(self) -> np.ndarray:
        """Whether each sample lies in a time course."""
        times = self.times_in(groups := self.groups())
        return ~np.isnan(self.times) & [len(times.get(each, ())) >= FEWEST_TIMES for each in groups]


def are_crossed(first: Collection[Hashable], second: Collection[Hashable]) -> bool:
    """Whether most values of one column occur with most of the other's, so that they are two axes of the design."""
    return len(set(zip(first, second, strict=True))) >= 0.7 * len(set(first)) * len(set(second))


def only_counts(values: np.ndarray | list[float]) -> bool:
    """Whether numbers mostly go up by one from 1 or more, as those of animals, samples and replicates do."""
    distinct = np.unique(values)
    distinct = distinct[~np.isnan(distinct)]
    return bool(len(distinct) > 1 and distinct[0] > 0 and np.median(np.diff(distinct)) == 1)


def are_serial_numbers(values: np.ndarray) -> bool:
    """Whether bare numbers look like ear tags or accessions: large, whole, on no common step, and not years."""
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) < 3 or distinct[0] < 100 or distinct[-1] > 1e15 or (distinct % 1).any():
        return False
    if (np.diff(values) == 1).all():  # part of a longer run, such as a simulation after its burn-in
        return False
    return np.gcd.reduce(np.diff(distinct).astype(int)) == 1 and not 1800 < distinct[0] < distinct[-1] < 2100


def could_be_doses(values: np.ndarray) -> bool:
    """Whether numbers rise as a dilution series does: threefold, or twofold up to no round number of hours or days."""
    levels = np.unique(values[values > 0])
    if len(levels) < 2 or len(np.unique(values)) < 3:
        return False
    factor, top = np.median(levels[1:] / levels[:-1]), levels[-1]
    is_round = top % 6 == 0 or top % 7 == 0
    return bool(factor >= 5 or (factor > 2.9 and top % 12) or (factor >= 2 and top >= 25 and not is_round))
