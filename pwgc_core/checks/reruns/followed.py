"""The pairs that the reruns follow, and what counts as finding one again. A pair is ``source * n + target``.

An edge that the user required is in every rerun, so it is neither followed nor counted.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwgc_core.explanation.chances import LIKELY
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import positions

# Shares of the reruns. An edge fails a check if it returns in under half, or if half the shuffles give it.
HALF, MOST = 0.5, 0.8
_MOST_LEADS = 20


@dataclass(frozen=True, eq=False)
class Followed:
    """A result's edges, in its order; or, if a method that gives probabilities found none, its best `leads`."""

    codes: np.ndarray
    leads: bool

    @classmethod
    def of(cls, result: Result) -> "Followed":
        leads = best_leads(result)
        return cls(table_codes(result, leads if len(leads) else found_edges(result)), len(leads) > 0)

    def found_in(self, again: Result, *, less_data: bool = False) -> np.ndarray:
        """The pairs that a rerun counts for: its edges and, if it has probabilities, the pairs that are sure or likely.

        With `less_data` every probability falls, so there, as for leads, a place among as many best pairs counts too.
        """
        if not again.graded or not again.threshold.tested:
            return edge_codes(again)
        n = len(again.data.names)
        top = again.best(min(max(len(self.codes), 10 * n), again.threshold.tested))
        codes = top.sources.astype(np.int64) * n + top.targets
        best = codes[: len(self.codes) if self.leads or less_data else 0]
        probable = codes[again.pair_values("probability", top.sources, top.targets) >= LIKELY]
        return np.unique(np.concatenate([best, probable, edge_codes(again)]))


def found_edges(result: Result) -> pd.DataFrame:
    """The table of edges, without those that the user required."""
    return result.edges[result.edges["fate"] != Fate.REQUIRED.key].reset_index(drop=True)


def best_leads(result: Result) -> pd.DataFrame:
    """The top of the ranking, if it has probabilities and holds no edge. Among few pairs, only the best tenth."""
    rows = min(_MOST_LEADS, -(-result.threshold.tested // 10))
    if len(edge_codes(result)) or not result.graded or not rows:
        return pd.DataFrame({"source": [], "target": []})
    return result.ranking(rows).drop(columns="score")


def edge_codes(result: Result) -> np.ndarray:
    """Of the `found_edges`, in any order, and without the cost of their table."""
    codes = result.sources.astype(np.int64) * len(result.data.names) + result.targets
    return codes[~result.required]


def table_codes(result: Result, table: pd.DataFrame) -> np.ndarray:
    return positions(result, table["source"]) * len(result.data.names) + positions(result, table["target"])
