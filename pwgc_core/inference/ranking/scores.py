"""Order all tested pairs, kept or not.

The score is a weighted mean of two log odds: the tests', which let every lag have any coefficient, and those of a
model of gene kinetics. The better the tests' model predicts the data, the greater their weight.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.ranking.kinetics import Kinetics, fit_kinetics
from pwgc_core.inference.refit import Model
from pwgc_core.runtime.parallel import Progress, chunks

# The tests always count a little, which orders the pairs that the kinetic model is sure of or never considered.
LEAST_WEIGHT = 0.1
_PROBABILITY_BOUNDS = (1e-12, 1 - 1e-6)


def ranking_scores(tests: PairTests, model: Model, evidence: np.ndarray, progress: Progress | None) -> np.ndarray:
    """A float32 score for each [source, target], on the scale of log odds; NaN where untested.

    `model` is the fitted network, and `evidence` the pair tests' or the conditional check's.
    """
    kinetics = tests.remember("kinetics", lambda: fit_kinetics(tests.series, tests.evidence, tests.p_max, progress))
    weight = _weight_of_tests(tests, model, kinetics)
    scores = np.fmax(evidence, np.float32(-np.log(tests.p_max)))
    scores *= LEAST_WEIGHT + (1 - LEAST_WEIGHT) * weight
    scores += (1 - weight) * logit(_PROBABILITY_BOUNDS[0]) - weight * np.log(len(scores))
    log_odds = logit(np.clip(kinetics.probability, *_PROBABILITY_BOUNDS)) - logit(_PROBABILITY_BOUNDS[0])
    scores[kinetics.candidates, np.arange(len(scores))[:, None]] += (1 - weight) * log_odds
    for rows in chunks(len(scores), 512):
        scores[rows][np.isnan(tests.evidence[rows])] = np.nan
    return scores


def _weight_of_tests(tests: PairTests, model: Model, kinetics: Kinetics) -> float:
    """The posterior probability of the fitted network against the kinetic model, by BIC, averaged over targets."""
    errors = np.concatenate(model.residuals(tests.series))
    samples, n = errors.shape
    parameters = np.count_nonzero(model.own, axis=1) + np.bincount(model.targets, model.orders, n)
    choices = np.bincount(model.targets, minlength=n) * np.log(n) + np.log(tests.p_max)
    log_likelihood = -samples / 2 * np.log(np.mean(errors**2, axis=0) + 1e-30)
    log_likelihood = log_likelihood - parameters / 2 * np.log(samples) - choices
    return float(expit(log_likelihood - samples * kinetics.log_density).mean())


class Ranked(NamedTuple):
    """Pairs with their scores, best first."""

    sources: np.ndarray
    targets: np.ndarray
    scores: np.ndarray


def best_pairs(scores: np.ndarray, top: int) -> tuple[np.ndarray, np.ndarray]:
    """Sources and targets of the `top` highest scores, best first. Ties keep the matrix's order."""
    return rank_rows((scores[rows] for rows in chunks(len(scores), max(2**20, top) // len(scores) + 1)), top)[:2]


def rank_rows(pieces: Iterable[np.ndarray], top: int) -> Ranked:
    """The same for a matrix that comes a few rows at a time, and is never held whole."""
    best, values, floor, seen, width = np.zeros(0, np.intp), np.zeros(0, np.float32), -np.inf, 0, 1
    for piece in pieces:
        flat, width = piece.reshape(-1), piece.shape[1]
        above = np.flatnonzero(flat > floor)
        best, values, seen = np.r_[best, seen + above], np.r_[values, flat[above]], seen + len(flat)
        if len(best) > top:
            floor = np.partition(values, -top)[-top]
            keep = values > floor
            keep[np.flatnonzero(values == floor)[: top - np.count_nonzero(keep)]] = True
            best, values = best[keep], values[keep]
    order = np.argsort(-values, kind="stable")
    return Ranked(*np.divmod(best[order], width), values[order])
