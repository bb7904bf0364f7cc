"""What the two pair tests have in common."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

# Sources by index, and a run of targets.
Tile = tuple[np.ndarray, slice]


class Block(NamedTuple):
    """Results for sources × targets, in single precision. NaN marks a degenerate pair."""

    sources: np.ndarray | slice
    targets: np.ndarray | slice
    evidence: np.ndarray
    strength: np.ndarray


class PairStatistics(NamedTuple):
    """Results for listed pairs, in double precision."""

    order: np.ndarray
    statistic: np.ndarray
    evidence: np.ndarray

    @property
    def p_value(self) -> np.ndarray:
        return np.exp(-self.evidence)


class Tester(Protocol):
    """A pair test, set up for one data set."""

    own_order: np.ndarray  # each variable's own lags, by BIC
    ranks_by_evidence: bool  # or else by the statistic

    def tiles(self, sources: np.ndarray, size: int | None) -> Sequence[Tile]:
        """Tiles that cover every pair from these sources."""

    def scan(self, tile: Tile) -> list[Block]:
        """Test the pairs of a tile."""

    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        """Test the pairs ``sources[k] → targets[k]``."""
