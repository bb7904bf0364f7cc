"""Bayesian model averaging over sparse regressions (a spike-and-slab prior), for many responses at once.

There are too many subsets of columns to visit, so a beam search follows the likeliest few of each size, and the
average runs over every model that is one column away from them. Nothing is random.
"""

from typing import NamedTuple

import numpy as np

# Single precision cannot follow a fit any closer.
_LEAST_ERROR = 1e-5


class Average(NamedTuple):
    """For each response: each column's posterior inclusion probability, and the log marginal likelihood."""

    inclusion: np.ndarray
    log_likelihood: np.ndarray


def average_models(
    columns: np.ndarray,
    responses: np.ndarray,
    log_odds: np.ndarray,
    ridge: np.ndarray,
    *,
    samples: int,
    width: int,
    depth: int,
) -> Average:
    """Average over models that hold the first column and up to `depth` others.

    Args:
        columns: [response, column, coordinate], each centred and of length 1 or 0.
        responses: [response, coordinate], likewise.
        log_odds: [response, column], each column's prior; minus infinity rules it out.
        ridge: For each column, the noise variance over its coefficient's prior variance.
        samples: The degrees of freedom of a response.
        width: The number of models of each size to follow.
    """
    count, size = log_odds.shape
    each = np.arange(count)[:, None]
    # Arrays are [response, model, ...]. A model is a Cholesky factorisation, extended by one row at a time.
    left = np.tile(1 + ridge, (count, 1, 1))
    with_error = responses[:, None] @ columns.transpose(0, 2, 1)
    error, fixed = np.ones((count, 1), columns.dtype), np.zeros((count, 1), columns.dtype)
    factor, members = np.zeros((count, 1, 0, size), columns.dtype), np.zeros((count, 1, 0), np.intp)
    parent = new = np.zeros((count, 1), np.intp)
    excluded = np.zeros((count, 1), bool)
    total, inclusion, peak = np.ones(count), np.zeros((count, size)), np.zeros(count)
    for step in range(depth):
        root = np.sqrt(left[each, parent, new])
        gain = with_error[each, parent, new] / root
        factor = factor[each, parent]
        row = columns[each, new] @ columns.transpose(0, 2, 1)
        row -= np.einsum("rmk,rmkc->rmc", np.take_along_axis(factor, new[..., None, None], 3)[..., 0], factor)
        row /= root[..., None]
        row[excluded] = 0
        factor = np.concatenate([factor, row[:, :, None]], axis=2)
        members = np.concatenate([members[each, parent], new[..., None]], axis=2)
        fixed = fixed[each, parent] + log_odds[each, new] - np.log(root / np.sqrt(ridge[new]))
        fixed[excluded] = -np.inf
        error = np.maximum(error[each, parent] - gain**2, _LEAST_ERROR)
        left = np.maximum(left[each, parent] - row**2, ridge)
        with_error = with_error[each, parent] - row * gain[..., None]
        if step == 0:
            peak = (fixed - samples / 2 * np.log(error))[:, 0]

        score = np.log(np.maximum(error[..., None] - with_error**2 / left, _LEAST_ERROR)) * (-samples / 2)
        score += fixed[..., None] + log_odds[:, None] - np.log(left / ridge) / 2
        np.put_along_axis(score, members, -np.inf, 2)
        exclude_repeats(score, members)

        higher = np.maximum(peak, score.max(axis=(1, 2)))
        rescale, peak = np.exp(peak - higher), higher
        weight = np.exp(np.maximum(score - peak[:, None, None], -80))
        by_model = weight.sum(axis=2)
        total = total * rescale + by_model.sum(axis=1)
        inclusion = inclusion * rescale[:, None] + weight.sum(axis=1)
        np.add.at(inclusion, (each[..., None], members), by_model[..., None])

        flat = score.reshape(count, -1)
        best = np.argpartition(-flat, min(width, flat.shape[1]) - 1, axis=1)[:, :width]
        parent, new = np.divmod(best, size)
        excluded = np.isinf(flat[each, best])  # with few columns, the beam has room for ruled-out models
    inclusion[:, 0] = total
    return Average(inclusion / total[:, None], peak + np.log(total))


def exclude_repeats(score: np.ndarray, members: np.ndarray) -> None:
    """Two models that differ in one column share an extension, which must count once."""
    shared = (members[:, :, None, :, None] == members[:, None, :, None, :]).any(axis=4)
    alive = np.isfinite(score).any(axis=2)
    near = np.triu(shared.sum(axis=3) == members.shape[2] - 1, 1) & alive[:, :, None]
    response, first, second = np.nonzero(near)
    score[response, second, members[response, first, shared[response, first, second].argmin(axis=1)]] = -np.inf
