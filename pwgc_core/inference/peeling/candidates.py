"""Step one: the significant pairs that their reverse does not beat.

They are kept as a [source, target] matrix of bits, packed along its rows, an eighth of the size of one of booleans.
"""

from typing import Any

import numpy as np

from pwgc_core.inference.peeling.paths import Ends
from pwgc_core.runtime.parallel import chunks, map_chunks

_BLOCK = 512


def find_candidates(
    evidence: np.ndarray, strength: np.ndarray, bar: float, drop_both: bool, forbidden: Ends, required: Ends
) -> np.ndarray:
    """The packed candidates. With `drop_both`, a pair that is significant both ways gives none.

    A forbidden pair is no rival of its reverse, and a required edge always beats it. Neither is a candidate.
    """
    n = len(evidence)
    bits = no_bits(n)

    def decide(rows: slice) -> None:
        found = evidence[rows] >= bar
        if not found.any():  # as for most rows, if regulators are listed
            return
        for columns in chunks(n, _BLOCK):
            # Copied first, as reading down the columns of a large matrix is slow.
            reverse = np.ascontiguousarray((evidence if drop_both else strength)[columns, rows]).T
            found[:, columns] &= ~(reverse >= (bar if drop_both else strength[rows, columns]))
        bits[rows] = np.packbits(found, axis=1)

    map_chunks(decide, n, rows_at_a_time(n))
    sources, targets = forbidden[::-1]
    unopposed = evidence[sources, targets] >= bar
    np.bitwise_or.at(bits, *_bit_places(sources[unopposed], targets[unopposed]))
    for ends in (forbidden, required, required[::-1]):
        places, masks = _bit_places(*ends)
        np.bitwise_and.at(bits, places, ~masks)
    return bits


def _bit_places(sources: np.ndarray, targets: np.ndarray) -> tuple[Ends, np.ndarray]:
    return (sources, targets // 8), (128 >> targets % 8).astype(np.uint8)


def no_bits(n: int) -> np.ndarray:
    """An n × n matrix of packed zeros."""
    return np.zeros((n, -(-n // 8)), np.uint8)


def unpacked(bits: np.ndarray, rows: Any) -> np.ndarray:
    """Some rows of a packed square matrix, as booleans."""
    return np.unpackbits(bits[rows], axis=-1, count=len(bits)).view(bool)


def rows_at_a_time(n: int) -> int:
    """How many rows of an n × n matrix make a task."""
    return max(64, 2**21 // n)
