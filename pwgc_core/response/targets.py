"""Which genes are the active regulators' targets in this experiment.

Each gene belongs to one class: it follows an active regulator, or a response that no listed regulator carries, or
nothing. A class is a bundle of similar curves of a typical height, learnt from its members by expectation-maximisation.
The prior network sets each gene's odds.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

_ROUNDS, _OTHER_CLASSES = 5, 6
_RANK = 2  # a curve, and its shift by a transcript's half-life
_MISFIT = 0.06  # the share of a gene's change that its class may leave unexplained
# Nothing in the data tells an unlisted target from a gene that merely has the same course. So the prior is taken to
# miss about as many of a regulator's targets as it gets right.
_UNLISTED_PER_CONFIRMED = 0.8
_SIGN_AGREES, _UNSIGNED_AGREES = 0.95, 0.8


class Targets(NamedTuple):
    """Each is [gene, regulator]. A regulator's course is the sum of the genes' changes by its `weights`."""

    probability: np.ndarray
    sign: np.ndarray
    weights: np.ndarray


def find_targets(
    changes: np.ndarray, variance: np.ndarray, listed: np.ndarray, signed: np.ndarray, courses: np.ndarray
) -> Targets:
    """Weigh every gene as a target of each regulator.

    Args:
        changes, variance: [sample, gene], round zero; and the variance of each gene's noise.
        listed, signed: The prior's signs as [gene, regulator]; and whether each regulator's are known.
        courses: [sample, regulator]: a first estimate of the activities.
    """
    samples, genes = changes.shape
    energy, is_listed, k = np.maximum((changes**2).sum(axis=0), 1e-12), listed != 0, listed.shape[1]
    noise = variance + _MISFIT * energy / samples
    signal = np.maximum(energy - samples * noise, noise)
    unit, size = changes / np.sqrt(signal + samples * noise), np.maximum(signal, np.median(signal)) / noise
    scaled, agrees = changes / np.sqrt(noise), np.where(signed, _SIGN_AGREES, _UNSIGNED_AGREES)

    strongest = np.argsort(-energy / variance)[: max(genes // 5, _OTHER_CLASSES)]
    shapes = [_shape(course[:, None]) for course in courses.T] + _other_shapes(unit[:, strongest])
    by_height = np.zeros((genes, len(shapes)))
    confirmed, others = is_listed / 2, np.ones((1, _OTHER_CLASSES + 1))  # the last other class is "nothing"
    sign = np.where(is_listed, listed, 1)
    for _ in range(_ROUNDS):
        right = np.clip((confirmed.sum(axis=0) + 1) / (is_listed.sum(axis=0) + 2), 0.05, 0.9)
        rises = ((confirmed * (sign > 0)).sum(axis=0) + 0.5) / (confirmed.sum(axis=0) + 1)
        sign = np.where(changes.T @ courses < 0, -1, 1)
        if_listed = right / (1 - right) * np.where(sign == listed, agrees, 1 - agrees)
        if_not = _UNLISTED_PER_CONFIRMED * right * is_listed.mean(axis=0) * np.where(sign > 0, rises, 1 - rises)
        shares = (others.sum(axis=0) + 1) / (others.sum() + others.shape[1])
        logs = np.log(np.c_[2 * np.where(is_listed, if_listed, if_not), np.tile(shares, (genes, 1))])
        logs[:, :-1] += by_height + np.column_stack([_log_likelihood(shape, scaled, size) for shape in shapes])
        probability, others = np.split(softmax(logs, axis=1), [k], axis=1)

        # Only listed targets shape a regulator's class, or it would drift to whatever response is commonest.
        confirmed = probability * is_listed
        weights = listed * (confirmed * (sign == listed) + 0.02)
        courses, members = unit @ weights, np.c_[confirmed + 1e-3 * is_listed, others[:, :-1] + 1e-9]
        shapes = [_shape(unit[:, own > 0] * np.sqrt(own[own > 0])) for own in members.T]
        by_height = _by_height(np.log(energy), members)
    return Targets(probability, sign, weights / np.sqrt(signal + samples * noise)[:, None])


def _shape(members: np.ndarray) -> np.ndarray:
    """[sample, component]: a square root of the main part of the columns' second moment, of total size 1."""
    spread, axes = np.linalg.eigh(members @ members.T)
    main = np.maximum(spread[-_RANK:] - spread[:-_RANK].mean(), 1e-12)
    return axes[:, -_RANK:] * np.sqrt(main / main.sum())


def _other_shapes(strongest: np.ndarray) -> list[np.ndarray]:
    """A start for the other responses: the commonest among the strongest genes, and then those least like it."""
    directions = strongest / np.maximum(np.linalg.norm(strongest, axis=0), 1e-9)
    axis, nearest, found = np.linalg.eigh(strongest @ strongest.T)[1][:, -1], np.zeros(strongest.shape[1]), []
    for _ in range(_OTHER_CLASSES):
        alike = (axis @ directions) ** 2
        found.append(_shape(strongest[:, alike >= np.quantile(alike, 0.9)]))
        nearest = np.maximum(nearest, alike)
        axis = directions[:, np.argsort(nearest)[len(alike) // 10]]
    return found


def _log_likelihood(shape: np.ndarray, scaled: np.ndarray, size: np.ndarray) -> np.ndarray:
    """For each gene, of N(0, size · shape shapeᵀ + I) against N(0, I). The shape's columns are orthogonal."""
    spread = (shape**2).sum(axis=0)[:, None]
    along = (shape.T @ scaled) ** 2 / spread
    return (along * size * spread / (1 + size * spread) - np.log1p(size * spread)).sum(axis=0) / 2


def _by_height(height: np.ndarray, members: np.ndarray) -> np.ndarray:
    """[gene, class]: the log density of each gene's `height` among a class's `members`, against that among all."""
    mean = np.average(height, weights=members.sum(axis=1))
    variance = np.average((height - mean) ** 2, weights=members.sum(axis=1)) + 1e-3
    # A class with few members stays near the rest.
    means = (height @ members + 3 * mean) / (members.sum(axis=0) + 3)
    squares = (height[:, None] - means) ** 2
    variances = ((squares * members).sum(axis=0) + 5 * variance) / (members.sum(axis=0) + 5)
    return (((height - mean) ** 2 / variance)[:, None] - squares / variances - np.log(variances / variance)) / 2
