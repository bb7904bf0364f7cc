"""Order all tested pairs, kept or not."""

import numpy as np

from pwgc_core.inference.pair_tests import PairTests
from pwgc_core.inference.tester import runs


def ranking_scores(tests: PairTests) -> np.ndarray:
    """A float32 score for each [source, target]; NaN where untested."""
    return tests.evidence.copy()


def best_pairs(scores: np.ndarray, top: int) -> tuple[np.ndarray, np.ndarray]:
    """Sources and targets of the `top` highest scores, best first. Ties keep the matrix's order."""
    flat = scores.reshape(-1)
    best, floor = np.zeros(0, np.intp), -np.inf
    for piece in runs(len(flat), max(2**20, top)):
        best = np.concatenate([best, piece.start + np.flatnonzero(flat[piece] > floor)])
        if len(best) > top:
            values = flat[best]
            floor = np.partition(values, -top)[-top]
            keep = values > floor
            keep[np.flatnonzero(values == floor)[: top - np.count_nonzero(keep)]] = True
            best = best[keep]
    return np.divmod(best[np.argsort(-flat[best], kind="stable")], len(scores))
