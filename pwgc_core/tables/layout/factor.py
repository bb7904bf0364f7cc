"""A column of text as its distinct values and a code for each row, so that a long table is handled in arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from pwgc_core.runtime.cache import cached_property
from pwgc_core.tables.labels import time_likeness


@dataclass(frozen=True, eq=False)
class Factor:
    """Row i holds ``levels[codes[i]]``. Levels are in the order in which they first occur."""

    codes: np.ndarray
    levels: list[str]

    @classmethod
    def of(cls, cells: Any) -> Factor:
        """From a list or an Arrow array."""
        encoded = (pa.array(cells, pa.large_string()) if isinstance(cells, list) else cells).dictionary_encode()
        return cls(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many rows each level has."""
        return np.bincount(self.codes, minlength=len(self.levels))

    @cached_property
    def time_likeness(self) -> int:
        """Of the levels, as labels."""
        return time_likeness(self.levels)

    def cells(self, rows: Any = slice(None)) -> list[str]:
        return np.array(self.levels, dtype=object)[self.codes[rows]].tolist()

    def renamed(self, names: Sequence[str]) -> Factor:
        """With a new name for each level. Levels of one name merge."""
        merged = Factor.of(list(names))
        return Factor(merged.codes[self.codes], merged.levels)

    def filled_down(self) -> Factor:
        """Merged cells leave their text in the first row only."""
        if "" not in self.levels:
            return self
        rows = np.arange(len(self.codes)) * (self.codes != self.levels.index(""))
        return Factor.of(self.cells(np.maximum.accumulate(rows)))


def crossed(*codes: np.ndarray) -> np.ndarray:
    """A code for each combination of codes, numbered from 0 in the order of first occurrence."""
    joint = codes[0]
    for more in codes[1:]:
        joint = pa.array(joint.astype(np.int64) * (int(more.max()) + 1) + more).dictionary_encode().indices.to_numpy()
    return joint


def combinations(*codes: np.ndarray) -> int:
    """How many combinations of codes occur."""
    *first, last = codes
    if not first:
        return int(last.max()) + 1
    joint = crossed(*first).astype(np.int64) * (int(last.max()) + 1) + last
    if joint.max() > 16 * len(joint):
        return len(np.unique(joint))
    seen = np.zeros(joint.max() + 1, dtype=bool)
    seen[joint] = True
    return int(np.count_nonzero(seen))


def first_rows(codes: np.ndarray) -> np.ndarray:
    """The row in which each code first occurs."""
    highest = np.maximum.accumulate(codes)
    return np.flatnonzero(np.r_[True, highest[1:] != highest[:-1]])
