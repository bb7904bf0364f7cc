"""A result beside an earlier one."""

import numpy as np
import pandas as pd

from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import fate_keys


def edge_changes(
    pinned: pd.DataFrame, result: Result, sources: list[str] | None = None, targets: list[str] | None = None
) -> pd.DataFrame:
    """The edges of `result` and of an earlier edge table: source, target, sign, change and present fate.

    The change is ``"gained"``, ``"lost"``, ``"flipped"`` (its sign) or ``"same"``, and rows come in that order.
    Last come the ``"untested"``: edges of one whose pair the other did not test. The earlier result tested
    `sources` on `targets`; None stands for all.
    """
    before, now = (
        {(a, b): sign for a, b, sign in t[["source", "target", "sign"]].to_numpy()} for t in (pinned, result.edges)
    )
    rows = [(*pair, sign, "gained") for pair, sign in now.items() if pair not in before]
    rows += [(*pair, sign, "lost") for pair, sign in before.items() if pair not in now]
    rows += [(*pair, sign, "flipped") for pair, sign in now.items() if before.get(pair, sign) != sign]
    rows += [(*pair, sign, "same") for pair, sign in now.items() if before.get(pair) == sign]
    changes = pd.DataFrame(rows, columns=["source", "target", "sign", "change"])
    changes["fate"] = fate_keys(result, changes)
    untested = changes["fate"] == Fate.NOT_TESTED.key
    for end, names in (("source", sources), ("target", targets)):
        untested |= names is not None and ~changes[end].isin(names)
    changes.loc[untested, "change"] = "untested"
    return changes.iloc[np.argsort(untested.to_numpy(), kind="stable")].reset_index(drop=True)
