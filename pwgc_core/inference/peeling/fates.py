"""What can become of an ordered pair."""

from enum import IntEnum

import numpy as np

from pwgc_core.runtime.parallel import chunks


class Fate(IntEnum):
    """One byte a pair. Users see the `key`."""

    NOT_TESTED = 0
    NOT_SIGNIFICANT = 1
    BIDIRECTIONAL = 2
    BACKWARD = 3
    INDIRECT = 4
    CONFOUNDED = 5
    KEPT = 6
    REMOVED = 7
    ADDED = 8
    REQUIRED = 9
    FORBIDDEN = 10

    @property
    def key(self) -> str:
        return self.name.lower()


EDGE_FATES = (Fate.KEPT, Fate.ADDED, Fate.REQUIRED)


def count_fates(fates: np.ndarray) -> dict[Fate, int]:
    """How many ordered pairs of a [source, target] matrix met each fate."""
    totals = dict.fromkeys(Fate, 0)
    for rows in chunks(len(fates), 512):
        for fate in Fate:
            totals[fate] += int(np.count_nonzero(fates[rows] == fate.value))
    totals[Fate.NOT_TESTED] -= len(fates)  # the diagonal
    return totals
