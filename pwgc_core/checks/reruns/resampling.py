"""Choose which two thirds of the data a resample keeps.

Nothing is drawn twice: a test would count a repeated replicate as fresh evidence, and chance edges would look
stable. The unit is the window, a time point with its p_max lags, so a lag never crosses a join.
"""

from collections.abc import Sequence

import numpy as np

from pwgc_core.inference.lags import largest_order, sample_count
from pwgc_core.inference.pairwise import PairFunction, tester_class
from pwgc_core.text import count

LEFT_OUT = 1 / 3
# Leaving out less than this would let nearly every edge return.
_LEAST_LEFT_OUT = 1 / 5
_MOST_GAPS = 4
REPLICATES_FROM = 3

# A stretch of one series: its index, and the rows from start to stop.
Piece = tuple[int, int, int]


def windows_to_leave(lengths: Sequence[int], p_max: int) -> int:
    """How many windows a resample leaves out: a third, or as many as still lets it carry p_max."""
    total = sample_count(lengths, p_max)
    return next((k for k in range(round(total * LEFT_OUT), 0, -1) if largest_order([total - k + p_max]) >= p_max), 0)


def why_not_resampled(lengths: Sequence[int], p_max: int) -> str:
    """Why stability cannot be measured on series of these lengths; empty if it can."""
    total = sample_count(lengths, p_max)
    if windows_to_leave(lengths, p_max) >= total * _LEAST_LEFT_OUT:
        return ""
    return (
        f"The series are too short to measure stability: at p_max = {p_max} they give "
        f"{count(total, 'usable time point')}, and a test needs nearly all of them. "
        f"{'Lower p_max, or add' if p_max > 1 else 'Add'} time points or replicates."
    )


def by_replicates(lengths: Sequence[int], p_max: int) -> bool:
    """Whether there are enough replicates to leave whole ones out."""
    return sum(length > p_max for length in lengths) >= REPLICATES_FROM


def draw_pieces(
    lengths: Sequence[int], p_max: int, test: str | PairFunction, rng: np.random.Generator
) -> tuple[Piece, ...]:
    """One resample: whole replicates go as far as they fit in the third, and blocks of time make up the rest."""
    windows = np.maximum(np.array(lengths) - p_max, 0)
    spare = windows_to_leave(lengths, p_max)
    if by_replicates(lengths, p_max):
        order = rng.permutation(len(windows))
        lost = np.empty_like(windows)
        lost[order] = np.diff(np.minimum(np.cumsum(windows[order]), spare), prepend=0)
    else:
        lost = np.diff(np.cumsum(windows) * spare // windows.sum(), prepend=0)
    shortest_gap = p_max * tester_class(test).shortest_piece
    pieces: list[Piece] = []
    for series in np.flatnonzero(lost < windows).tolist():
        kept = _kept_windows(windows[series], lost[series], shortest_gap, rng)
        ends = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2).tolist()
        pieces += [(series, start, stop + p_max) for start, stop in ends]
    return tuple(pieces)


def _kept_windows(total: int, lost: int, shortest_gap: int, rng: np.random.Generator) -> np.ndarray:
    """A mask with `lost` windows cut out in a few blocks. Placing them on a ring gives each window equal chances."""
    gaps = int(np.clip(lost // shortest_gap, 1, _MOST_GAPS))
    sizes = np.diff(np.arange(gaps + 1) * lost // gaps)
    places = np.repeat(rng.integers(total - lost, size=gaps), sizes)
    return np.roll(np.insert(np.ones(total - lost, bool), places, False), rng.integers(total))
