"""Choose which two thirds of the data a resample keeps.

Nothing is drawn twice: a test would count a repeated replicate as fresh evidence, and chance edges would look
stable. The unit is the window, a time point with its p_max lags, so a lag never crosses a join.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.course import replicate_groups
from pwgc_core.inference.lags import largest_order, sample_count
from pwgc_core.inference.pairwise import tester_class
from pwgc_core.inference.pairwise.all_pairs import choose_tests
from pwgc_core.inference.result import Result
from pwgc_core.text import count

_LEFT_OUT = 1 / 3
# Leaving out less than this would let nearly every edge return.
_LEAST_LEFT_OUT = 1 / 5
_MOST_GAPS = 4
# Whole replicates are left out from so many on. A course uses up one, so one of three would be half the evidence.
_WHOLE_FROM, _WHOLE_FROM_WITH_COURSE = 3, 4
# A shorter stretch, in windows, would be used up by its own course.
_SHORTEST_STRETCH = 6
_TRIAL_DRAWS = 20

# For each stretch that is kept: the position of its series, and the rows from start to stop.
Resample = tuple[tuple[int, int, int], ...]


@dataclass(frozen=True, eq=False)
class Resampler:
    """Draws resamples of `data`.

    Attributes:
        shortest_gap: The fewest windows in a block that is left out.
        groups: If a time course is fitted, a number for each series that true replicates share; otherwise None.
    """

    data: Dataset
    p_max: int
    shortest_gap: int = 1
    groups: np.ndarray | None = None

    @classmethod
    def of(cls, result: Result) -> "Resampler":
        fits_course = result.method.allows_for_course or result.settings.adjust == "course"
        shortest_gap = result.p_max * tester_class(result.settings.test).shortest_piece
        return cls(result.data, result.p_max, shortest_gap, replicate_groups(result.data) if fits_course else None)

    @property
    def by_replicates(self) -> bool:
        """Whether there are enough replicates to leave whole ones out."""
        if self.groups is None:
            return sum(length > self.p_max for length in self.data.lengths) >= _WHOLE_FROM
        return np.bincount(self.groups).max() >= _WHOLE_FROM_WITH_COURSE

    def draws(self, number: int, seed: int) -> list[Resample]:
        """The different resamples among `number` draws: three replicates allow only three."""
        rng = np.random.default_rng(seed)
        return list(dict.fromkeys(self.draw(rng) for _ in range(number)))

    def draw(self, rng: np.random.Generator) -> Resample:
        """Whole replicates go as far as they fit in the third, and blocks of time make up the rest."""
        if self.groups is not None:
            return self._draw_with_course(self.groups, rng)
        windows = np.maximum(np.array(self.data.lengths) - self.p_max, 0)
        spare = windows_to_leave(self.data.lengths, self.p_max)
        if self.by_replicates:
            order = rng.permutation(len(windows))
            lost = np.empty_like(windows)
            lost[order] = np.diff(np.minimum(np.cumsum(windows[order]), spare), prepend=0)
        else:
            lost = np.diff(np.cumsum(windows) * spare // windows.sum(), prepend=0)
        pieces = []
        for series in np.flatnonzero(lost < windows).tolist():
            kept = _kept_windows(windows[series], lost[series], self.shortest_gap, rng)
            ends = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2).tolist()
            pieces += [(series, start, stop + self.p_max) for start, stop in ends]
        return tuple(pieces)

    def _draw_with_course(self, groups: np.ndarray, rng: np.random.Generator) -> Resample:
        """A course needs replicates at the same times, so a group loses whole replicates or one block from all."""
        pieces, lengths = [], self.data.lengths
        for group in np.unique(groups):
            members = np.flatnonzero(groups == group)
            if len(members) >= _WHOLE_FROM_WITH_COURSE:
                kept = rng.permutation(members)[round((len(members) - 1) * _LEFT_OUT) :]
                pieces += [(series, 0, lengths[series]) for series in kept.tolist()]
            else:
                place = rng.random()
                pieces += [(k, *ends) for k in members.tolist() for ends in _stretches(lengths[k], self.p_max, place)]
        return tuple(sorted(pieces))

    def dataset(self, pieces: Resample) -> Dataset:
        """These pieces at their real times. Two stretches of one series are no replicates: their conditions differ."""
        positions = [series for series, _, _ in pieces]
        part = self.data.take(
            positions,
            series=[self.data.series[series][start:stop] for series, start, stop in pieces],
            times=[self.data.times[series][start:stop] for series, start, stop in pieces],
        )
        if self.groups is None:
            return part
        conditions = [str((self.groups[series], positions[:k].count(series))) for k, series in enumerate(positions)]
        return replace(part, factors=part.factors | {"condition": conditions})


def windows_to_leave(lengths: Sequence[int], p_max: int) -> int:
    """How many windows a resample leaves out: a third, or as many as still lets it carry p_max."""
    total = sample_count(lengths, p_max)
    return next((k for k in range(round(total * _LEFT_OUT), 0, -1) if largest_order([total - k + p_max]) >= p_max), 0)


def why_not_resampled(result: Result) -> str:
    """Why the series are too short to measure stability; empty if they are not."""
    resampler, p_max, total = Resampler.of(result), result.p_max, sample_count(result.data.lengths, result.p_max)
    if windows_to_leave(result.data.lengths, p_max) < total * _LEAST_LEFT_OUT:
        return (
            f"The series are too short to measure stability: at p_max = {p_max} they give "
            f"{count(total, 'usable time point')}, and a test needs nearly all of them. "
            f"{'Lower p_max, or add' if p_max > 1 else 'Add'} time points or replicates."
        )
    if resampler.groups is None:
        return ""
    parts = list(map(resampler.dataset, resampler.draws(_TRIAL_DRAWS, 0)))
    if len(parts) > 1 and all(_can_be_tested(part, result) for part in parts):
        return ""
    return (
        "The series are too short to measure stability: with a third left out, too little remains beside the time "
        "course. Add time points or replicates."
    )


def _can_be_tested(part: Dataset, result: Result) -> bool:
    if result.method.allows_for_course:
        return largest_order(part.lengths) > 0
    try:
        return choose_tests(part, result.settings)[1] == result.p_max
    except InputError:
        return False


def _kept_windows(total: int, lost: int, shortest_gap: int, rng: np.random.Generator) -> np.ndarray:
    """A mask with `lost` windows cut out in a few blocks. Placing them on a ring gives each window equal chances."""
    gaps = int(np.clip(lost // shortest_gap, 1, _MOST_GAPS))
    sizes = np.diff(np.arange(gaps + 1) * lost // gaps)
    places = np.repeat(rng.integers(total - lost, size=gaps), sizes)
    return np.roll(np.insert(np.ones(total - lost, bool), places, False), rng.integers(total))


def _stretches(length: int, p_max: int, place: float) -> list[tuple[int, int]]:
    """The rows of two thirds of the windows, counted round a ring from this `place` in it."""
    total = length - p_max
    if total < 3:
        return [(0, length)]
    kept, start = total - round(total * _LEFT_OUT), int(place * total)
    wrapped = start + kept - total
    if wrapped <= 0:
        return [(start, start + kept + p_max)]
    if min(wrapped, kept - wrapped) >= _SHORTEST_STRETCH:
        return [(0, wrapped + p_max), (start, length)]
    return [(0, kept + p_max)] if 2 * wrapped > kept else [(total - kept, length)]
