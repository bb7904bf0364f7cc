"""Bayesian averaging over sparse regressions in which a regulator may bring several columns, for many targets at once.

A beam search follows the likeliest few models of each size, and the average runs over every model that is one column
away from them. Adding columns cannot undo an early mistake, so `prune` drops what later columns made needless, and the
next search keeps that model in its beam. Nothing is random.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from pwgc_core.inference.linear import dot


class Regressions(NamedTuple):
    """Arrays by target, of one precision, under a conjugate spike-and-slab prior.

    Attributes:
        columns, response: [target, column, step] of length 1 or less, and [target, step] of length 1.
        log_odds, ridge: [target, column], each column's prior, and the noise variance over its slab's variance.
        slots: For each column, the candidate regulator that it belongs to. The last slot holds all other columns.
        entry: [target, slot], the log prior odds that a regulator's first column pays in addition.
        size_odds: For k regulators, the log prior odds of one more.
        dof: By target, the degrees of freedom, lowered to temper the likelihood.
    """

    columns: np.ndarray
    response: np.ndarray
    log_odds: np.ndarray
    ridge: np.ndarray
    slots: np.ndarray
    entry: np.ndarray
    size_odds: np.ndarray
    dof: np.ndarray


class Average(NamedTuple):
    """By target: the probability of each column, each slot and each number of regulators; the Bayes factor against
    the empty model; and the columns of the likeliest model, padded with -1."""

    columns: np.ndarray
    regulators: np.ndarray
    sizes: np.ndarray
    log_likelihood: np.ndarray
    best: np.ndarray


@dataclass
class _Beam:
    """[target, model, ...] for the targets still searched. A model is a Cholesky factorisation of its columns."""

    targets: np.ndarray
    columns: np.ndarray
    members: np.ndarray
    filled: np.ndarray  # by slot
    factor: np.ndarray
    left: np.ndarray  # of each column's squared length
    with_error: np.ndarray
    error: np.ndarray
    log_prior: np.ndarray  # with the Occam factor

    def keep(self, rows: np.ndarray) -> None:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name)[rows])

    def extend(self, chosen: np.ndarray, log_prior: np.ndarray, ridge: np.ndarray, slots: np.ndarray) -> None:
        """Move on to the extensions `chosen`, which index [model × column]."""
        each = np.arange(len(chosen))[:, None]
        parent, new = np.divmod(chosen, len(slots))
        self.log_prior = log_prior[each, parent, new]
        # With few columns, the beam has room for ruled-out models.
        scale = np.isfinite(self.log_prior) / np.sqrt(self.left[each, parent, new])
        gain, factor = self.with_error[each, parent, new] * scale, self.factor[each, parent]
        row = self.columns[each, new] @ self.columns.transpose(0, 2, 1)
        row -= (np.take_along_axis(factor, new[..., None, None], 3).transpose(0, 1, 3, 2) @ factor)[:, :, 0]
        # In an all but exact fit, rounding could otherwise grow from row to row.
        row, gain = np.clip(row * scale[..., None], -1, 1), np.clip(gain, -1, 1)
        self.factor = np.concatenate([factor, row[:, :, None]], axis=2)
        self.members = np.concatenate([self.members[each, parent], new[..., None]], axis=2)
        self.filled = self.filled[each, parent]
        np.put_along_axis(self.filled, slots[new][..., None], True, 2)
        self.error = np.maximum(self.error[each, parent] - gain**2, _least_error(self.columns))
        self.left = np.maximum(self.left[each, parent] - row**2, ridge[:, None])
        self.with_error = self.with_error[each, parent] - row * gain[..., None]


def _least_error(columns: np.ndarray) -> float:
    """Their precision cannot follow a fit any closer."""
    return 1e-5 if columns.dtype == np.float32 else 1e-11


def average(
    problem: Regressions, *, width: int, depth: int, guide: np.ndarray | None = None, negligible: float = 0.01
) -> Average:
    """Average over models of up to `depth` columns. `guide` marks [target, column] of a model to keep in the beam.

    A target is done once the models of one size hold a `negligible` share of its posterior.
    """
    (count, size), slots, spare = problem.log_odds.shape, problem.slots, problem.entry.shape[1] - 1
    dtype = problem.columns.dtype
    beam = _Beam(
        targets=np.arange(count),
        columns=problem.columns,
        members=np.zeros((count, 1, 0), np.intp),
        filled=np.tile(np.arange(spare + 1) == spare, (count, 1, 1)),
        factor=np.zeros((count, 1, 0, size), dtype),
        left=(dot(problem.columns, problem.columns) + problem.ridge)[:, None],
        with_error=problem.response[:, None] @ problem.columns.transpose(0, 2, 1),
        error=np.ones((count, 1), dtype),
        log_prior=np.zeros((count, 1), dtype),
    )
    odds = problem.log_odds + np.log(problem.ridge) / 2
    in_slot = np.eye(spare + 1, dtype=dtype)[slots]
    # The sums are relative to each target's likeliest model so far, whose score is `peak`.
    sums = [np.zeros((count, length)) for length in (size, spare + 1, len(problem.size_odds) + 1)]
    sums[2][:, 0] = 1
    peak, best = np.zeros(count), np.full((count, depth), -1)
    for step in range(depth):
        rows, each = beam.targets, np.arange(len(beam.targets))
        regulators = beam.filled.sum(axis=2) - 1
        by_slot = np.where(beam.filled, 0, problem.entry[rows, None] + problem.size_odds[regulators][..., None])
        log_prior = by_slot.take(slots, axis=2)
        log_prior += beam.log_prior[..., None] + odds[rows, None] - np.log(beam.left) / 2
        np.put_along_axis(log_prior, beam.members, -np.inf, 2)
        if step:
            _exclude_repeats(log_prior, beam.members)
        error = np.maximum(beam.error[..., None] - beam.with_error**2 / beam.left, _least_error(problem.columns))
        score = log_prior - problem.dof[rows, None, None] / 2 * np.log(error)

        flat = score.reshape(len(rows), -1)
        top = flat.argmax(axis=1)
        higher = np.maximum(peak[rows], flat[each, top])
        better = higher > peak[rows]
        best[rows[better], : step + 1] = np.c_[beam.members[better, top[better] // size], top[better] % size]
        weight = np.exp(np.maximum(score - higher.astype(dtype)[:, None, None], -80))
        by_model, entering = weight.sum(axis=2), weight @ in_slot * ~beam.filled
        added = [weight.sum(axis=1), entering.sum(axis=1), np.zeros((len(rows), sums[2].shape[1]))]
        np.add.at(added[0], (each[:, None, None], beam.members), by_model[..., None])
        added[1] += np.einsum("rm,rms->rs", by_model, beam.filled)
        np.add.at(added[2], (each[:, None], regulators), by_model - entering.sum(axis=2))
        np.add.at(added[2], (each[:, None], regulators + 1), entering.sum(axis=2))
        for total, part in zip(sums, added, strict=True):
            total[rows] = total[rows] * np.exp(peak[rows] - higher)[:, None] + part
        peak[rows] = higher

        going = (by_model.sum(axis=1) > negligible * sums[2][rows].sum(axis=1)) | (step < 3) & np.isfinite(
            flat[each, top]
        )
        if guide is not None:
            going |= _follow(guide[rows], beam.members, score)
        if step == depth - 1 or not going.any():
            break
        if not going.all():
            beam.keep(going)
            flat, log_prior = flat[going], log_prior[going]
        chosen = np.argpartition(-flat, min(width, flat.shape[1]) - 1, axis=1)[:, :width]
        beam.extend(chosen, log_prior, problem.ridge[beam.targets], slots)
    total = sums[2].sum(axis=1, keepdims=True)
    by_slot = np.minimum(sums[1][:, :spare] / total, 1) * np.isfinite(problem.entry[:, :spare])
    return Average(sums[0] / total, by_slot, np.maximum(sums[2][:, :-1], 0) / total, peak + np.log(total[:, 0]), best)


def _exclude_repeats(score: np.ndarray, members: np.ndarray) -> None:
    """Two models that differ in one column share an extension, which must count once."""
    shared = (members[:, :, None, :, None] == members[:, None, :, None, :]).any(axis=4)
    alive = np.isfinite(score).any(axis=2)
    near = np.triu(shared.sum(axis=3) == members.shape[2] - 1, 1) & alive[:, :, None]
    response, first, second = np.nonzero(near)
    score[response, second, members[response, first, shared[response, first, second].argmin(axis=1)]] = -np.inf


def _follow(guide: np.ndarray, members: np.ndarray, score: np.ndarray) -> np.ndarray:
    """Raise the `score` of the best extension within the guide above all others; say which targets have one."""
    each = np.arange(len(guide))
    inside = guide[each[:, None, None], members].all(axis=2)[..., None] & guide[:, None]
    flat = np.where(inside, score, -np.inf).reshape(len(guide), -1)
    found = np.isfinite(flat.max(axis=1))
    score.reshape(flat.shape)[found, flat.argmax(axis=1)[found]] = 1e30
    return found


def prune(problem: Regressions, best: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Backward elimination from the `best` models. Returns their columns, coefficients and residuals."""
    best = best[:, : max(1, (best >= 0).sum(axis=1).max())].copy()
    each, spare = np.arange(len(best))[:, None], problem.entry.shape[1] - 1
    columns = problem.columns[each, best].astype(float)
    gram, with_response = columns @ columns.transpose(0, 2, 1), dot(columns, problem.response[:, None])
    ridge, log_odds, slots = problem.ridge[each, best], problem.log_odds[each, best], problem.slots[best]
    entry, same_slot = problem.entry[each, slots], slots[:, :, None] == slots[:, None]
    slopes, rows = np.zeros(best.shape), each[:, 0]
    while len(rows):
        used = best[rows] >= 0
        inverse = np.linalg.inv(
            gram[rows] * (used[:, None] & used[..., None]) + ridge[rows, None] * np.eye(used.shape[1])
        )
        slopes[rows] = dot(inverse, (with_response[rows] * used)[:, None])
        error = np.maximum(1 - dot(slopes[rows], with_response[rows]), _least_error(problem.columns))[:, None]
        variance = np.einsum("rkk->rk", inverse)
        # A regulator's columns share the price of its entry.
        sharing, is_regulator = (
            np.maximum((same_slot[rows] & used[:, None]).sum(axis=2), 1),
            used & (slots[rows] < spare),
        )
        others = np.maximum(np.rint((is_regulator / sharing).sum(axis=1)).astype(int) - 1, 0)
        worth = (
            problem.dof[rows, None] / 2 * np.log1p(slopes[rows] ** 2 / variance / error)
            + np.log(variance * ridge[rows]) / 2
        )
        worth += log_odds[rows] + np.where(is_regulator, (entry[rows] + problem.size_odds[others, None]) / sharing, 0)
        worth[~used] = np.inf
        needless = worth.min(axis=1) < 0
        rows = rows[needless]
        best[rows, worth.argmin(axis=1)[needless]] = -1
    return best, slopes, (problem.response - np.einsum("rk,rkt->rt", slopes, columns)).astype(np.float32)
