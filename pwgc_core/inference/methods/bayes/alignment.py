"""A speed for each replicate. Beside a strong course, running early or late would pass for a shared fluctuation.

All genes of a replicate keep one time, so it is fitted to their principal components, by Gauss-Newton steps.
"""

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.course import replicate_groups
from pwgc_core.inference.linear import dot
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER

# Grids for a component's course: its length scale as a share of the series, and the noise's variance over its own.
_SCALES = np.array([0.01, 0.08, 0.2, 0.5])
_RIDGES = np.logspace(-4, 3, 8)[:, None, None]
_COMPONENTS, _ITERATIONS = 16, 10


def aligned(data: Dataset, values: np.ndarray) -> np.ndarray:
    """[gene, sample] as if the replicates of each condition had run at one speed and size."""
    values, times, groups = values.copy(), np.concatenate(data.times), replicate_groups(data)
    series = np.arange(len(groups)).repeat(data.lengths)
    for samples in groups[series] == np.unique(groups)[:, None]:
        if 4 <= len(np.unique(times[samples])) <= samples.sum() / 1.5:
            genes = values[:, samples] - values[:, samples].mean(axis=1, keepdims=True)
            components = np.linalg.svd(genes[:: -(-genes.size // 2**17)], full_matrices=False)[2][:_COMPONENTS]
            values[:, samples] += genes @ components.T @ _correction(components, times[samples], series[samples])
    return values


def _correction(components: np.ndarray, times: np.ndarray, series: np.ndarray) -> np.ndarray:
    """What to add to each. A replicate's delay is quadratic in time, and it has a log size: four `moves`."""
    distinct, rank = np.unique(times, return_inverse=True)
    _, starts, replicate = np.unique(series, return_index=True, return_inverse=True)
    elapsed, step = (times - distinct[0]) / np.ptp(distinct), np.gradient(distinct)[rank] / np.ptp(distinct)
    delays, moves = elapsed[:, None] ** np.arange(3) / step[:, None], np.zeros((len(starts), 4))
    costs = []
    for _ in range(_ITERATIONS):
        move = moves[replicate]
        (course, slope, in_step), noise, cost = _courses(components, rank, dot(delays, move[:, :3]), move[:, 3])
        costs.append(cost)
        effects = np.dstack([slope[..., None] * delays, course])
        gram = np.add.reduceat(np.einsum("csa,csb,c->sab", effects, effects, 1 / noise), starts)
        pull = np.add.reduceat(np.einsum("csa,cs,c->sa", effects, components - course, 1 / noise), starts)
        prior = HYPER.speed**-2
        moves += np.linalg.solve(gram + prior * np.eye(4), (pull - prior * moves)[..., None])[..., 0]
        moves -= moves.mean(axis=0)
    # A slow fluctuation can pass for a speed in one component, but not in several at once.
    gains = np.minimum(costs[0] - costs[-1], HYPER.alignment * 2 / 3)
    return (in_step - course) * (gains[:, None] > 0) * (gains.sum() > HYPER.alignment)


def _courses(rows: np.ndarray, rank: np.ndarray, delay: np.ndarray, log_size: np.ndarray) -> list[np.ndarray]:
    """For rows of length 1, the likeliest Gaussian process at each sample's own time and size.

    Returns its values, its slopes and its values without delay or size, as [3, row, sample]; the variance that it
    leaves; and -2 log likelihood for a sample.
    """
    each, points, found = np.arange(len(rows)), rank.max() + 1, []
    for width in np.unique(np.maximum(_SCALES * points, 1.5)):
        plain = (rank - np.arange(-2 * width, points + 2 * width, 0.7 * width)[:, None]) / width
        moved = plain + delay / width
        basis = np.exp(log_size - moved**2)
        variances, axes = np.linalg.eigh(basis @ basis.T)
        along = rows @ basis.T @ axes
        coefficients = along / (variances + _RIDGES)
        error = np.maximum(1 - dot(coefficients, along), 1e-9)
        cost = np.log(error) + np.log1p(variances / _RIDGES).sum(axis=2) / len(rank)
        best = cost.argmin(axis=0), each
        curves = coefficients[best] @ axes.T @ np.stack([basis, -2 * moved / width * basis, np.exp(-(plain**2))])
        found.append((curves, error[best] / len(rank), cost[best]))
    curves, noise, cost = map(np.array, zip(*found, strict=True))
    best = cost.argmin(axis=0), each
    return [curves[best[0], :, each].swapaxes(0, 1), noise[best], cost[best]]
