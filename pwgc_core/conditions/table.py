"""The table of a contrast's links."""

import numpy as np
import pandas as pd

from pwgc_core.conditions.effects import Effects
from pwgc_core.conditions.verdicts import DIFFERENCES, SIDES, along


def link_table(
    judged: pd.DataFrame, first: Effects, second: Effects, ends: np.ndarray, genes: list[str]
) -> pd.DataFrame:
    """All links, with their numbers as the index: the differences first, then the shared, then the undecided.

    Those that both sides can tell were `judged`. Any other is undecided, with the effect of a side that can tell it.
    """
    table = judged.set_index(np.flatnonzero(first.known & second.known)).reindex(range(len(ends)))
    table = table.fillna({"verdict": "undecided"})
    for name, side, other in zip(SIDES, (first, second), (second, first), strict=True):
        alone = side.take(rows := side.known & ~other.known)
        table.loc[rows, [f"effect_{name}", f"error_{name}"]] = np.transpose(along(alone.used, alone))
    for column, name in enumerate(("source", "target")):
        table.insert(column, name, pd.Index(genes, dtype="str").take(ends[:, column]))
    table.insert(len(table.columns) - 3, "order", first.lags)

    place = table["verdict"].map(dict.fromkeys(DIFFERENCES, 0) | {"shared": 1, "undecided": 2})
    weaker = table[["p_first", "p_second"]].max(axis=1)
    evidence = table["p_value"].where(place != 1).fillna(weaker)
    return table.iloc[np.lexsort((evidence, table["q_value"].where(place != 1, 0), place))]
