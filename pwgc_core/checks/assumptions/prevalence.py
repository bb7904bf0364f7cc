"""The one rule for when a fault of single genes is a fault of the data set."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from pwgc_core.text import count

LEVEL = 0.05
WIDESPREAD = 0.25
_STRICT_LEVEL = 0.002


@dataclass(frozen=True, eq=False)
class Scores:
    """For each gene or edge, a fault's p-value (NaN if it cannot be tested) and whether it is big enough to matter."""

    p_values: np.ndarray
    large: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Scores":
        return Scores(self.p_values[which], self.large[which])

    @property
    def flagged(self) -> np.ndarray:
        return (self.p_values < LEVEL) & self.large

    @property
    def hits(self) -> int:
        return int(self.flagged.sum())

    @property
    def tested(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.p_values)))

    def widespread(self, least: int = 2, share: float = WIDESPREAD) -> bool:
        """Whether this `share` is flagged, and `least` in number: more than chance would flag, or at a strict level."""
        needed = max(least, share * self.tested)
        if self.hits < needed:
            return False
        certain = np.count_nonzero((self.p_values <= _STRICT_LEVEL) & self.large)
        return bool(certain >= needed or bdtrc(self.hits - 1, self.tested, LEVEL) < _STRICT_LEVEL)


def some(hits: int, total: int, noun: str = "gene") -> str:
    """``"3 of 8 genes"``, or ``"None of 8 genes"``."""
    return f"{f'{hits:,}' if hits else 'None'} of {count(total, noun)}"
