"""Everything of a result that is saved, so that opening it computes nothing."""

import numpy as np
import pandas as pd

from pwgc_core.checks.verdict import Verdict
from pwgc_core.export.outcome import WholeResult
from pwgc_core.inference.held_pairs import HeldPairs
from pwgc_core.inference.ranking.scores import best_pairs
from pwgc_core.inference.result import PARTS, Result
from pwgc_core.scoring.comparison import positions

# Up to this many variables every pair's fate, evidence and score are saved, which takes 9 bytes a pair.
ALL_PAIRS_UP_TO = 1000
_MATRICES = ("fate", "evidence", "scores")
# Beyond the edges, how many of the best pairs are saved with their details, and with what explains the target better.
_DETAILED, _EXPLAINED, _PARTNERS = 1000, 200, 50


def whole_result(result: Result, verdict: Verdict, gene: str | None, known: pd.DataFrame | None) -> WholeResult:
    """Of large data it holds the top of the ranking, the `known` edges, and every pair with the chosen `gene`."""
    n, edges = len(result.data.names), len(result.sources)
    top = result.best(min(max(1000 + 10 * n, edges + _DETAILED), result.ranked_pairs))
    parts = {name: getattr(result, name) for name in PARTS if name not in _MATRICES} | {"top": top}

    def codes(*pairs: np.ndarray) -> np.ndarray:
        sources, targets = np.concatenate(pairs, axis=1).astype(np.int64)
        return np.unique([sources * n + targets, targets * n + sources])

    def values(name: str, held: np.ndarray) -> HeldPairs:
        return HeldPairs(held, result.pair_values(name, *np.divmod(held, n)))

    own, best = np.array([result.sources, result.targets]), np.array(top[:2])
    line, partners = _pairs_with(result, gene)
    detailed = codes(
        own, np.array(result.knowledge.forbidden), best[:, : edges + _DETAILED], partners, _tested(result, known)
    )
    held = {"score": values("score", np.union1d(detailed, codes(line)))}
    if result.graded:
        held |= {name: values(name, detailed) for name in sorted({*result.pair_columns, "weight", "prior"})}
        held["alternative"] = values("alternative", codes(own, best[:, : edges + _EXPLAINED], partners))
    if n <= ALL_PAIRS_UP_TO:
        parts |= {name: getattr(result, name) for name in _MATRICES}
    else:
        wide = np.union1d(held["score"].codes, codes(best, np.array(best_pairs(result.evidence, _PARTNERS))))
        held |= {name: HeldPairs(wide, getattr(result, name)[np.divmod(wide, n)]) for name in _MATRICES[:2]}
    return WholeResult(result.data, result.settings, parts | {"held": held}, verdict)


def _pairs_with(result: Result, gene: str | None) -> tuple[np.ndarray, np.ndarray]:
    """As [end, pair]: all pairs from `gene`, and those with its best partners in either direction."""
    if gene is None:
        return np.zeros((2, 0), int), np.zeros((2, 0), int)
    others = np.arange(len(result.data.names))
    line = np.array([np.full_like(others, result.index(gene)), others])
    best = [np.argsort(-result.pair_values("score", *ends), kind="stable")[:_PARTNERS] for ends in (line, line[::-1])]
    return line, line[:, np.concatenate(best)]


def _tested(result: Result, known: pd.DataFrame | None) -> np.ndarray:
    """As [end, pair]: the known edges among the variables in use."""
    if known is None:
        return np.zeros((2, 0), int)
    ends = np.array([positions(result, known[end]) for end in ("source", "target")])
    return ends[:, (ends >= 0).all(axis=0)]
