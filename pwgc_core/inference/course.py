"""Which series share a time course, and a fixed basis that takes it out of a regression."""

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import centred, standardise, windows
from pwgc_core.preparation.timing import step_groups

_POINTS_PER_SPLINE = 4
_MOST_SPLINES = 100
# Fluctuations with a lower autocorrelation say next to nothing about the next time point.
_NO_MEMORY = 0.15
# Series are told apart by their values only with this many genes, and this gap in their mean correlations.
_GENES_TO_SPLIT, _LEAST_GAP, _COMPONENTS = 12, 0.3, 6


def replicate_groups(data: Dataset) -> np.ndarray:
    """A number for each series, equal for those of one time step and condition that follow one course."""
    labelled: dict[tuple[int, str], list[int]] = {}
    for step, members in enumerate(step_groups(data)):
        for series in members:
            labelled.setdefault((step, data.factors["condition"][series]), []).append(series)
    groups = np.zeros(len(data.series), int)
    for number, group in enumerate(part for alike in labelled.values() for part in _by_course(data, alike)):
        groups[group] = number
    return groups


def _by_course(data: Dataset, members: list[int]) -> list[list[int]]:
    """Split one condition's series where some agree with each other far better than with the rest.

    Two conditions that came without labels would otherwise give false edges, up to a dozen among 100 genes.
    """
    if len(members) < 4 or len(data.names) < _GENES_TO_SPLIT or len({data.lengths[k] for k in members}) > 1:
        return [members]
    from scipy.cluster.hierarchy import cut_tree, linkage

    step = -(-len(data.names) // 300)
    values = np.concatenate([standardise([data.series[k][:, ::step]])[0] for k in members])
    # The leading components count alike, or one hidden driver could make two series agree by chance.
    profiles = np.linalg.svd(values, full_matrices=False)[0][:, :_COMPONENTS].reshape(len(members), -1)
    agreement = profiles @ profiles.T / np.mean(np.sum(profiles**2, axis=1))
    pairs = np.triu_indices(len(members), 1)
    side = cut_tree(linkage(np.maximum(1 - agreement[pairs], 0), "average"), 2)[:, 0]
    together = side[pairs[0]] == side[pairs[1]]
    within, between = agreement[pairs][together].mean(), agreement[pairs][~together].mean()
    if np.bincount(side).min() < 2 or within - between < max(_LEAST_GAP, within * 2 / 3):
        return [members]
    return [part for half in (0, 1) for part in _by_course(data, np.array(members)[side == half].tolist())]


def course_basis(data: Dataset, order: int, spacing: int = _POINTS_PER_SPLINE) -> np.ndarray:
    """Orthonormal rows that span the course, over the samples of ``windows(series, order)``.

    Replicates get a mean for each time point. A single series gets a cubic spline, a column for `spacing` points.
    """
    times = np.concatenate([times[order:] for times in data.times])
    groups = replicate_groups(data).repeat(np.maximum(np.array(data.lengths) - order, 0))
    blocks = []
    for group in np.unique(groups):
        rows = np.flatnonzero(groups == group)
        distinct, at = np.unique(times[rows], return_inverse=True)
        replicated = len(rows) >= 1.5 * len(distinct)
        columns = np.eye(len(distinct)) if replicated else _splines(len(distinct), order, spacing)
        block = np.zeros((columns.shape[1], len(times)))
        block[:, rows] = np.linalg.qr(columns[at])[0].T
        blocks.append(block)
    return np.vstack(blocks)


def _splines(points: int, order: int, spacing: int) -> np.ndarray:
    """Knots are even in rank, not in time: people sample densely where the course moves fast."""
    from scipy.interpolate import BSpline

    size = min((points + order) // spacing, _MOST_SPLINES, points)
    if size <= 1:
        return np.ones((points, 1))
    degree = min(3, size - 1)
    knots = np.pad(np.linspace(0, 1, size - degree + 1), degree, mode="edge")
    return BSpline.design_matrix(np.linspace(0, 1, points), knots, degree).toarray()


def fluctuations_fade(data: Dataset) -> bool:
    """Whether replicates show that a departure from the course is gone by the next time point."""
    if np.bincount(replicate_groups(data)).max() < 2:
        return False
    lagged = windows(standardise([series[:, :500] for series in data.series]), 1)
    basis = course_basis(data, 1)
    now, before = centred(lagged, basis).transpose(1, 0, 2)
    correlation = (now * before).sum(axis=1) / np.sqrt((now**2).sum(axis=1) * (before**2).sum(axis=1) + 1e-12)
    error = 1 / np.sqrt(max(now.shape[1] - len(basis), 1) * min(len(now), 20))
    return bool(correlation.mean() + 2 * error < _NO_MEMORY)
