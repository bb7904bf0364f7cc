"""Resamples for an analysis that fits a time course, and so needs the experiment's design left whole.

A course is estimated from replicates at the same times, or from one unbroken stretch of time. So a resample leaves
out whole replicates, or else one block of time from all the replicates of a condition.
"""

from dataclasses import replace

import numpy as np

from pwgc_core.checks.reruns.resampling import LEFT_OUT, Piece
from pwgc_core.dataset import Dataset

# The course uses up one replicate, so leaving out one of three would lose half the evidence.
WHOLE_FROM = 4
# A shorter stretch, in windows, would be used up by its own course.
_SHORTEST_STRETCH = 6


def draw_by_design(data: Dataset, groups: np.ndarray, p_max: int, rng: np.random.Generator) -> tuple[Piece, ...]:
    """One resample, which keeps two thirds of each of the `groups` of replicates."""
    pieces: list[Piece] = []
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        if len(members) >= WHOLE_FROM:
            kept = rng.permutation(members)[round((len(members) - 1) * LEFT_OUT) :]
            pieces += [(series, 0, data.lengths[series]) for series in kept.tolist()]
        else:
            place = rng.random()
            pieces += [(k, *ends) for k in members.tolist() for ends in _stretches(data.lengths[k], p_max, place)]
    return tuple(sorted(pieces))


def _stretches(length: int, p_max: int, place: float) -> list[tuple[int, int]]:
    """The rows of two thirds of the windows, counted round a ring from this `place` in it."""
    total = length - p_max
    if total < 3:
        return [(0, length)]
    kept, start = total - round(total * LEFT_OUT), int(place * total)
    wrapped = start + kept - total
    if wrapped <= 0:
        return [(start, start + kept + p_max)]
    if min(wrapped, kept - wrapped) >= _SHORTEST_STRETCH:
        return [(0, wrapped + p_max), (start, length)]
    return [(0, kept + p_max)] if 2 * wrapped > kept else [(total - kept, length)]


def resampled(data: Dataset, groups: np.ndarray, pieces: tuple[Piece, ...]) -> Dataset:
    """These pieces at their real times. The labels keep replicates together, and two stretches of a series apart."""
    parts = [sum(other == series for other, _, _ in pieces[:k]) for k, (series, _, _) in enumerate(pieces)]
    return replace(
        data,
        series=[data.series[series][start:stop] for series, start, stop in pieces],
        times=[data.times[series][start:stop] for series, start, stop in pieces],
        labels=[f"group {groups[k]} part {part} rep {k}" for (k, _, _), part in zip(pieces, parts, strict=True)],
        factors={},
    )
