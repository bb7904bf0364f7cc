"""The products of the targets' vectors with the sources' lags, for long series with many lags.

Lag a of a source times lag b of a target depends on the shift a - b alone, apart from the ends of the series and the
mean or course that was taken out. One cross-correlation, by Fourier transforms of short blocks, gives every shift. The
lags are then not orthonormal, which costs precision where they are nearly collinear; `margins` says where.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pwgc_core.inference.lags import centred, windows
from pwgc_core.runtime.parallel import map_chunks

# Rounding errors may grow by the inverse of this, which still leaves single precision.
_MARGIN = 1e-7


def _blocks(lengths: Sequence[int], p_max: int) -> tuple[int, int]:
    """The number of blocks and their length. Short ones overlap more, and long ones cost more to transform back."""
    total = sum(length + p_max for length in lengths)
    count = math.ceil(math.sqrt(total / 1.5))
    return count, 2 * math.ceil(total / count / 2)


def saving(lengths: Sequence[int], course: int, p_max: int, own: float) -> float:
    """A low estimate of how many times faster this way is than the direct products, for a target with `own` lags."""
    count, block = _blocks(lengths, p_max)
    products, shifts = p_max * (own + 1), p_max + own
    transforms = (block + 2 * p_max) * (2 * count + shifts)
    corrections = products * (2 * p_max * len(lengths) + course + shifts + 15)
    # Short products run at about two thirds of the speed of long ones.
    return products * sum(length - p_max for length in lengths) / (1.5 * (transforms + corrections))


class Shifts:
    """Set up from series longer than p_max, and from what `ExactTest` holds.

    Attributes:
        gram: [variable, lag, lag], the products of each variable's lags 1..p_max.
        margins: For each target, the least that a pair's smallest pivot times its error may be.
    """

    def __init__(
        self, series: Sequence[np.ndarray], course: np.ndarray | None, vectors: np.ndarray, own_order: np.ndarray
    ) -> None:
        n, p, samples = len(vectors), vectors.shape[1] - 1, vectors.shape[2]
        self.p_max, lengths = p, list(map(len, series))
        count, block = _blocks(lengths, p)
        size, scale = block + 2 * p, sum(lengths) ** -0.5
        # The replicates lie end to end, with p zeros around each so that no shift reaches across two.
        starts = np.cumsum([0, *lengths]) + p * np.arange(1, len(lengths) + 2)
        # The correlation then also counts the windows that overlap those zeros, and the course.
        ends = (np.r_[starts[:-1] - p, starts[1:] - 2 * p][:, None] + np.arange(p)).ravel()
        taken_out = np.full((1, samples), samples**-0.5) if course is None else course
        self._excess = np.empty((n, p + 1, len(ends) + len(taken_out)))
        # From lags (a - 1, b - 1) to (a, b), each replicate gains a sample and loses one, and the course differs.
        lasts = np.cumsum(lengths) - p * np.arange(1, len(lengths) + 1) - 1
        firsts = np.r_[0, lasts[:-1] + 1]
        self._signs = np.repeat([1, -1], len(lengths) + len(taken_out))
        self._steps = np.empty((n, p, len(self._signs)))
        self._as_source, self._as_target = np.empty((2, size // 2 + 1, n, count), complex)
        self.gram, loadings = np.empty((n, p, p)), np.empty((n, p + 1, p + 1))

        def describe(part: slice) -> None:
            own = [values[:, part] * scale for values in series]
            rows = np.zeros((part.stop - part.start, count * block + 2 * p))
            for start, values in zip(starts, own, strict=False):
                rows[:, start : start + len(values)] = values.T
            # Overlap-save: each block of a source meets that stretch of the target and p more points at both ends.
            stretches = sliding_window_view(rows, size, axis=1)[:, ::block]
            self._as_source[:, part] = np.fft.rfft(stretches[..., p:-p], size).transpose(2, 0, 1)
            self._as_target[:, part] = np.fft.rfft(stretches).transpose(2, 0, 1)
            lagged = windows(own, p)
            loads = lagged @ taken_out.T
            self._excess[part] = np.dstack([windows([rows.T], p)[:, :, ends], loads])
            self._steps[part] = np.dstack([lagged[:, 1:, firsts], loads[:, :-1], lagged[:, :-1, lasts], loads[:, 1:]])
            lagged = centred(lagged, course)
            self.gram[part], loadings[part] = lagged[:, 1:] @ lagged[:, 1:].mT, lagged @ vectors[part].mT

        map_chunks(describe, n, max(1, 2**18 // vectors[0].size))
        # [shift + p, frequency and its real or imaginary part]
        self._inverse = np.fft.irfft(np.eye(size + 2).view(complex)).T[: 2 * p + 1].copy()

        # Each vector as a filter of its variable's lags 0..own. The loadings are triangular, with lag 0 last.
        used = np.arange(p + 1) <= own_order[:, None]
        loadings = np.where(used[:, :, None] & used[:, None], loadings, np.eye(p + 1))
        regular = (np.abs(loadings.diagonal(axis1=1, axis2=2)) > _MARGIN).all(axis=1)
        loadings[~regular] = np.eye(p + 1)
        self._filters = np.linalg.inv(loadings)
        self.margins = np.where(regular, _MARGIN * np.abs(self._filters).max(axis=(1, 2)), np.inf)

    def of_sources(self, sources: np.ndarray) -> tuple[np.ndarray, ...]:
        """What `products` needs of them."""
        spectra = np.ascontiguousarray(self._as_source.take(sources, axis=1).view(float).mT)
        by_lag = self._excess[sources, 1:], self._steps[sources] * self._signs
        return spectra, *(np.ascontiguousarray(each.T).reshape(each.shape[2], -1) for each in by_lag)

    def products(
        self, targets: np.ndarray, own: int, spectra: np.ndarray, excess: np.ndarray, steps: np.ndarray
    ) -> np.ndarray:
        """[target, vector, lag, source], for targets that have `own` lags."""
        p, n, width = self.p_max, len(targets), spectra.shape[2]
        theirs = self._as_target.take(targets, axis=1)
        cross = np.concatenate([theirs, -1j * theirs], axis=1).view(float) @ spectra
        by_shift = (self._inverse[p + 1 - own :] @ cross.reshape(-1, n * width)).reshape(-1, n, width)
        # [target's lag, target, source's lag - 1, source]. Only the first of each shift needs the whole correction.
        lags = np.empty((own + 1, n, p, width))
        ends = self._excess[targets, : own + 1].swapaxes(0, 1)
        np.subtract(by_shift[own:].swapaxes(0, 1), (ends[0] @ excess).reshape(n, p, width), out=lags[0])
        np.matmul(self._steps[targets, :own].swapaxes(0, 1), steps, out=lags[1:].reshape(own, n, -1))
        np.subtract(by_shift[own - 1 :: -1], ends[1:] @ excess[:, :width], out=lags[1:, :, 0])
        for lag in range(own):
            lags[lag + 1, :, 1:] += lags[lag, :, :-1]
        found = self._filters[targets, : own + 1, : own + 1] @ lags.reshape(own + 1, n, -1).swapaxes(0, 1)
        return found.reshape(n, own + 1, p, width)
