"""The pairs that the reruns follow, and what counts as finding one again. A pair is ``source * n + target``."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import positions

_MOST_LEADS = 20


@dataclass(frozen=True, eq=False)
class Followed:
    """A result's edges, in its order; or, if a method that gives probabilities is sure of none, its best `leads`."""

    codes: np.ndarray
    leads: bool

    @classmethod
    def of(cls, result: Result) -> "Followed":
        leads = best_leads(result)
        return cls(table_codes(result, leads if len(leads) else result.edges), len(leads) > 0)

    def found_in(self, again: Result, *, less_data: bool = False) -> np.ndarray:
        """The pairs that a rerun counts for: its edges and, if it has probabilities, those more likely than not.

        With `less_data` every probability falls, so there, as for leads, a place among as many best pairs counts too.
        """
        if not again.graded or not again.threshold.tested:
            return edge_codes(again)
        n = len(again.data.names)
        top = again.best(min(max(len(self.codes), 10 * n), again.threshold.tested))
        codes = top.sources.astype(np.int64) * n + top.targets
        best = codes[: len(self.codes) if self.leads or less_data else 0]
        return np.unique(np.concatenate([best, codes[top.scores >= 0], edge_codes(again)]))


def best_leads(result: Result) -> pd.DataFrame:
    """The top of the ranking, if it has probabilities and holds no edge. Among few pairs, only the best tenth."""
    rows = min(_MOST_LEADS, -(-result.threshold.tested // 10))
    if len(result.sources) or not result.graded or not rows:
        return pd.DataFrame({"source": [], "target": []})
    return result.ranking(rows).drop(columns="score")


def edge_codes(result: Result) -> np.ndarray:
    return result.sources.astype(np.int64) * len(result.data.names) + result.targets


def table_codes(result: Result, table: pd.DataFrame) -> np.ndarray:
    return positions(result, table["source"]) * len(result.data.names) + positions(result, table["target"])
