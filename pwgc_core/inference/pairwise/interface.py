"""What every pair test offers: the class describes it, and an instance is set up for one data set."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from pwgc_core.notes import Note
from pwgc_core.runtime.parallel import chunks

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
    explained: np.ndarray  # the share by which the source cuts the target's error, in the fit behind `statistic`

    @property
    def p_value(self) -> np.ndarray:
        return np.exp(-self.evidence)


def triangle_tiles(sources: np.ndarray, n: int, size: int) -> list[Tile]:
    """Tiles for a test whose one fit gives both directions: the upper triangle, if every variable is a source."""
    parts = list(chunks(n, size))
    if len(sources) < n:
        return [(sources[rows], part) for rows in chunks(len(sources), size) for part in parts]
    return [(sources[rows], part) for k, rows in enumerate(parts) for part in parts[k:]]


class Tester(ABC):
    """A test of whether a source's past helps to predict a target. It is pickled to reach Dask's workers."""

    name: ClassVar[str]  # in sentences
    label: ClassVar[str]  # in the app's list
    description: ClassVar[str]  # for a methods section; "{lags}" stands for p_max
    order_help: ClassVar[str]  # how to read `bic_by_order`, and how the test chooses its lags
    default_fdr: ClassVar[str] = "bh"
    ranks_by_evidence: ClassVar[bool] = True  # or else by the statistic, which costs 4 more bytes a pair
    reliable_from: ClassVar[int] = 0  # on fewer time points it reports many false edges
    shortest_piece: ClassVar[int] = 1  # of a series cut up for resampling, in multiples of p_max
    statistic_name: ClassVar[str] = "F"
    linear: ClassVar[bool] = True  # or else its edges are curves, which only a method that takes `any_test` keeps
    ranks_alone: ClassVar[bool] = False  # without the kinetic model, which might not see what the test sees
    thread_safe: ClassVar[bool] = True

    own_order: np.ndarray  # each variable's own lags, by BIC

    @abstractmethod
    def __init__(self, series: Sequence[np.ndarray], p_max: int) -> None:
        """Set up for standardised (time × variable) series."""

    @abstractmethod
    def tiles(self, sources: np.ndarray, size: int | None) -> Sequence[Tile]:
        """Tiles that cover every pair from these sources."""

    @abstractmethod
    def scan(self, tile: Tile) -> list[Block]:
        """Test the pairs of a tile."""

    @abstractmethod
    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        """Test the pairs ``sources[k] → targets[k]``."""

    @classmethod  # noqa: B027
    def require(cls, lengths: list[int], p_max: int) -> None:
        """Raise an `InputError` if series of these lengths, which can carry p_max lags, are too short for it."""

    def record(self, block: Block) -> None:  # noqa: B027
        """Take note of a finished block, which may have been scanned on another machine."""

    @classmethod
    def sample_bytes(cls, p_max: int) -> int:
        """The peak memory for each variable at each time point."""
        return 24 * (p_max + 1)

    def notes(self, lengths: list[int], p_max: int) -> list[Note]:
        """What a reader should know about this test on series of these lengths, once it has run."""
        return []

    def own_orders(self, targets: np.ndarray, orders: np.ndarray) -> np.ndarray:
        """Each variable's own lags in a fit that has edges of these `orders` into these `targets`."""
        return self.own_order

    def bic_by_order(self, pair: list[np.ndarray], errors: list[np.ndarray]) -> np.ndarray:
        """BIC for 0 to p_max lags of the source, from the `pair`'s series or each order's least-squares `errors`."""
        samples, squares = len(errors[0]), np.maximum([error @ error for error in errors], 1e-12)
        return samples * np.log(squares) + np.log(samples) * np.arange(len(errors))
