"""Split and inspect ordinary text a block at a time, as arrays of bytes, with no Python object for each cell."""

from typing import Any, NamedTuple

import numpy as np

_NEWLINE, _QUOTE, _MINUS, _ZERO = b'\n"-0'
# A cell's bytes weigh 0 if all are digits, and 2 or 3 only with a single point or comma among them.
DIGITS, ONE_POINT, ONE_COMMA, _OTHER = 0, 2, 3, 4


class Block(NamedTuple):
    """Some rows: their cells in one Arrow array, and each row's number of cells and line in the file."""

    cells: Any
    widths: np.ndarray
    lines: np.ndarray


def split_block(text: bytes, symbol: str, first_line: int) -> Block | None:
    """Whole lines as cells. None if a quote does more than enclose a cell on one line."""
    import pyarrow as pa

    text = text if text.endswith(b"\n") else text + b"\n"
    data = np.frombuffer(text, np.uint8)
    is_end = (data == ord(symbol)) | (data == _NEWLINE)
    ends, kept = np.flatnonzero(is_end), None
    skipped = np.arange(len(ends))  # how many bytes before each end belong to no cell
    if b'"' in text:
        is_quote = data == _QUOTE
        quotes = np.flatnonzero(is_quote)
        if not (is_end[quotes[::2] - 1].all() and is_end[quotes[1::2] + 1].all()):
            return None
        before = np.cumsum(is_quote, dtype=np.int32).take(ends)
        if (is_inside := (before & 1).astype(bool)).any():
            if (data[ends[is_inside]] == _NEWLINE).any():
                return None
            is_end[ends[is_inside]] = False
            ends, before, kept = ends[~is_inside], before[~is_inside], data.compress(~(is_end | is_quote))
        skipped = skipped[: len(ends)] + before
    if kept is None:  # no cell holds a delimiter
        kept = np.frombuffer(text.translate(None, b'\n"' + symbol.encode()), np.uint8)
    offsets = np.zeros(len(ends) + 1, np.int64)
    np.subtract(ends, skipped, out=offsets[1:])
    cells = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(kept))
    widths = np.diff(np.flatnonzero(data.take(ends) == _NEWLINE), prepend=-1)
    return Block(cells, widths, first_line + np.arange(len(widths)))


def bytes_of(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """The bytes behind an Arrow array of large strings, and where each cell starts in them and the last one ends."""
    _, offsets, data = cells.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(cells) + 1, 8 * cells.offset)
    return np.frombuffer(data or b"", np.uint8)[: bounds[-1]], bounds


def whole_numbers(cells: Any) -> np.ndarray | None:
    """Cells of nothing but digits as floats, in half the time that the general parser takes; else None."""
    import pyarrow as pa

    data, bounds = bytes_of(cells)
    sizes = np.diff(bounds)
    if (
        not len(sizes)
        or (data[bounds[0] :] - np.uint8(_ZERO)).max(initial=0) > 9
        or sizes.min() < 1
        or sizes.max() > 15
    ):
        return None
    return cells.cast(pa.uint64()).to_numpy().astype(float)


def translated(codes: np.ndarray, table: bytes) -> np.ndarray:
    """Look up each byte in a table of 256, with no array of wider indices."""
    return np.frombuffer(codes.tobytes().translate(table), np.uint8)


def plain_numbers(cells: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each cell, `DIGITS`, `ONE_POINT` or `ONE_COMMA` if it is such a number, with or without a minus.

    Also whether the mark could as well part thousands, as in 1.234; and the first byte, or 0 if there is none.
    """
    data, bounds = bytes_of(cells)
    starts, ends = bounds[:-1], bounds[1:]
    data = np.concatenate([data, np.zeros(2, np.uint8)])
    weights = _weights(data)
    size = np.minimum(ends - starts, 255).astype(np.uint8)
    running = np.zeros(len(data) + 1, np.int32)
    np.cumsum(weights, dtype=np.int32, out=running[1:])
    first = data.take(starts) * (size > 0)
    has_minus = first == _MINUS
    weight = np.minimum(np.diff(running.take(bounds)) - has_minus * np.uint8(_OTHER), _OTHER).astype(np.uint8)
    size -= has_minus
    weight[size <= (weight > 0)] = _OTHER  # no digit
    commas = np.flatnonzero(weight == ONE_COMMA)
    weight[commas[weights[ends[commas] - 1] > 0]] = _OTHER  # such as "5,"
    is_unclear = (weight > 0) & (weight < _OTHER) & (size > 4) & (size < 8)
    if is_unclear.any():
        is_unclear &= weights.take(ends - 4, mode="clip") > 0
        is_unclear &= (data.take(starts + has_minus) if has_minus.any() else first) != _ZERO
    return weight, is_unclear, first


def _weights(data: np.ndarray) -> np.ndarray:
    weights = (data - np.uint8(_ZERO) > 9) * np.uint8(_OTHER)
    for mark, weight in ((".", ONE_POINT), (",", ONE_COMMA)):
        weights -= (data == ord(mark)) * np.uint8(_OTHER - weight)
    return weights
