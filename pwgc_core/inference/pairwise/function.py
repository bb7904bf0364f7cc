"""The user's own test: a function that gives one pair's p-value."""

import math
import sys
from collections.abc import Sequence
from numbers import Real
from reprlib import repr as brief

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.choices import PairFunction
from pwgc_core.inference.pairwise.exact import ExactTest
from pwgc_core.inference.pairwise.interface import Block, PairStatistics, Tester, Tile
from pwgc_core.notes import Note
from pwgc_core.runtime.parallel import chunks

_MOST_EVIDENCE = -math.log(sys.float_info.min)


def function_name(function: PairFunction) -> str:
    """What a script would call `function`."""
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "own_test"


class FunctionTest(Tester):
    """Calls the function once for each pair, and remembers the answers, since it may be slow or random."""

    name = "the supplied test"
    label = "Your own"
    description = "a function supplied by the analyst, given up to {lags}"
    order_help = (
        "BIC weighs fit against the number of the source's lags. Your test gives only a p-value, so the edge is "
        "fitted with the number that the exact test would choose."
    )
    ranks_alone = True
    thread_safe = False

    def __init__(self, series: Sequence[np.ndarray], p_max: int, function: PairFunction, data: Dataset) -> None:
        """The function sees `data` in their own units; the standardised `series` serve to choose the edges' lags."""
        self.function, self.p_max, self.names, self.values = function, p_max, list(data.names), data.series
        self.exact = ExactTest(series, p_max)
        self.own_order = self.exact.own_order
        self.evidence = np.full((len(self.names),) * 2, np.nan)

    def tiles(self, sources: np.ndarray, size: int | None) -> list[Tile]:
        return [(source, part) for source in sources[:, None] for part in chunks(len(self.names), size or 64)]

    def scan(self, tile: Tile) -> list[Block]:
        sources, part = tile
        targets = range(len(self.names))[part]
        evidence = np.array([[np.nan if a == b else self._call(a, b) for b in targets] for a in sources])
        return [Block(sources, part, evidence, evidence)]

    def record(self, block: Block) -> None:
        self.evidence[block.sources, block.targets] = block.evidence

    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        order = self.exact.statistics(sources, targets).order
        unknown = np.full(len(order), np.nan)
        return PairStatistics(order, unknown, self.evidence[sources, targets], unknown)

    def notes(self, lengths: list[int], p_max: int) -> list[Note]:
        zeros = np.count_nonzero(self.evidence >= _MOST_EVIDENCE)
        text = (
            f"Your test gave p = 0 for {zeros:,} of the pairs. Peeling cannot tell which of those is stronger, "
            "and drops a pair that has it both ways."
        )
        return [Note("p_is_zero", text, severity="warning")] if zeros > 1 else []

    def _call(self, source: int, target: int) -> float:
        pair = f"{self.names[source]} → {self.names[target]}"
        # Copies, so that a function that works in place cannot spoil the next pair.
        arrays = ([values[:, variable].copy() for values in self.values] for variable in (source, target))
        try:
            p_value = self.function(next(arrays), next(arrays), self.p_max)
        except Exception as error:
            raise InputError(
                f"Your test failed on {pair}: {type(error).__name__}: {error}. It is called as "
                "function(source, target, p_max), with two lists of arrays, one array for each replicate.",
                code="own_test_failed",
            ) from error
        if isinstance(p_value, np.ndarray) and p_value.size == 1:
            p_value = p_value.item()
        if isinstance(p_value, bool) or not isinstance(p_value, Real) or not 0 <= p_value <= 1:
            raise InputError(
                f"Your test returned {brief(p_value)} for {pair}. It must return a p-value from 0 to 1.",
                code="own_test_failed",
            )
        return -math.log(max(p_value, sys.float_info.min))
