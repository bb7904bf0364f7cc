"""How many links have each fate and verdict, in the whole network. The sentences and the key both read these counts."""

import numpy as np

from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import as_ends
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import chunks
from pwgc_core.scoring.comparison import Comparison

Counts = dict[str, int]

PRUNINGS = (Fate.BIDIRECTIONAL, Fate.INDIRECT, Fate.CONFOUNDED, Fate.BACKWARD)
_DECISIONS = [Fate.KEPT, *PRUNINGS]


class Tally:
    """Follows a peeling. Its tables are [the target's layer, fate].

    Attributes:
        links: How many pairs met each fate, of those that are significant or the user's.
    """

    def __init__(self, peeling: Peeling, known: Comparison | None) -> None:
        self.peeling, self.known = peeling, known
        self.links = self._judged = self._among(np.ones(len(peeling.layer), bool))
        self._decided = np.zeros(self.links.shape, bool)
        self._decided[:, [Fate.REQUIRED, Fate.FORBIDDEN]] = True
        if known:
            self._true = self._table(*as_ends(known.true_edges))
            self._judged = self.links if known.judged.all() else self._among(known.judged)

    def after(self, *fates: Fate, into: int | slice = slice(None)) -> Counts:
        """The counts once these `fates` have been dealt out too, `into` these layers."""
        self._decided[into, list(fates)] = True
        met = (self.links * self._decided).sum(axis=0)
        counts = {fate.key: int(met[fate]) for fate in Fate if met[fate]}
        counts["undecided"] = int(self.links[~self._decided].sum())
        if self.known:
            # An undecided link still stands, so that the wrong ones can be seen to fall as they are pruned.
            standing = np.zeros_like(self._decided)
            standing[:, _DECISIONS], standing[:, Fate.KEPT] = ~self._decided[:, _DECISIONS], True
            right = int(self._true[standing].sum())
            missed = int(self._true[self._decided & ~standing].sum())
            counts |= {"right": right, "wrong": int(self._judged[standing].sum()) - right, "missed": missed}
        return counts

    def before_layer(self, k: int) -> Counts:
        """The counts once all that points into the earlier layers is decided, drawn or not."""
        return self.after(*_DECISIONS, into=slice(k))

    def _among(self, chosen: np.ndarray) -> np.ndarray:
        table, fate = np.zeros((len(self.peeling.layers), len(Fate)), int), self.peeling.fate
        for rows in chunks(len(fate), 512):
            sources, targets = np.nonzero((fate[rows] > Fate.NOT_SIGNIFICANT) & chosen & chosen[rows, None])
            table += self._table(sources + rows.start, targets)
        return table

    def _table(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        cells = self.peeling.layer[targets] * len(Fate) + self.peeling.fate[sources, targets]
        return np.bincount(cells, minlength=len(self.peeling.layers) * len(Fate)).reshape(-1, len(Fate))


def final_counts(result: Result, known: Comparison | None) -> Counts:
    """The counts that every other page gives."""
    counts = {fate.key: number for fate, number in result.counts.items() if number and fate > Fate.NOT_SIGNIFICANT}
    if known:
        verdicts = known.counts
        counts |= {"right": verdicts["right"], "wrong": verdicts["wrong"] + verdicts["reversed"]}
        counts["missed"] = verdicts["missed"]
    return counts
