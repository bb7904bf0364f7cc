"""Split and inspect ordinary text a block at a time, as arrays of bytes, with no Python object for each cell."""

from typing import Any, NamedTuple

import numpy as np

_NEWLINE, _QUOTE, _MINUS, _ZERO = b'\n"-0'
# A cell's bytes weigh 0 if all are digits, and 2 or 3 only with a single point or comma among them.
DIGITS, ONE_POINT, ONE_COMMA, _OTHER = 0, 2, 3, 4
_WEIGHTS = bytes(
    DIGITS if chr(byte) in "0123456789" else {".": ONE_POINT, ",": ONE_COMMA}.get(chr(byte), _OTHER)
    for byte in range(256)
)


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
    if b'"' in text:
        is_quote = data == _QUOTE
        quotes = np.flatnonzero(is_quote)
        is_inside = np.logical_xor.accumulate(is_quote)
        encloses = is_end[quotes[::2] - 1].all() and is_end[quotes[1::2] + 1].all()
        if not encloses or (is_inside & (data == _NEWLINE)).any():
            return None
        data, is_end = data[~is_quote], (is_end & ~is_inside)[~is_quote]
        kept = data[~is_end]
    else:
        kept = np.frombuffer(text.translate(None, b"\n" + symbol.encode()), np.uint8)
    ends = np.flatnonzero(is_end)
    offsets = np.zeros(len(ends) + 1, np.int64)
    np.subtract(ends, np.arange(len(ends)), out=offsets[1:])
    cells = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(kept))
    widths = np.diff(np.flatnonzero(data[ends] == _NEWLINE), prepend=-1)
    return Block(cells, widths, first_line + np.arange(len(widths)))


def bytes_of(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """The bytes behind an Arrow array of large strings, and where each cell starts in them and the last one ends."""
    _, offsets, data = cells.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(cells) + 1, 8 * cells.offset)
    return np.frombuffer(data or b"", np.uint8)[: bounds[-1]], bounds


def plain_numbers(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, `DIGITS`, `ONE_POINT` or `ONE_COMMA` if it is such a number, with or without a minus.

    Also whether the mark could as well part thousands, as in 1.234.
    """
    data, bounds = bytes_of(cells)
    starts, ends = bounds[:-1], bounds[1:]
    padded = data.tobytes() + b"\0\0"
    data, weights = np.frombuffer(padded, np.uint8), np.frombuffer(padded.translate(_WEIGHTS), np.uint8)
    running = np.zeros(len(weights) + 1, np.int32)
    np.cumsum(weights, dtype=np.int32, out=running[1:])
    has_minus = data.take(starts) == _MINUS
    weight, size = np.diff(running.take(bounds)), np.diff(bounds).astype(np.int32)
    if has_minus.any():
        weight -= has_minus * np.int32(_OTHER)
        size -= has_minus
    weight[size <= (weight > 0)] = _OTHER  # no digit
    commas = np.flatnonzero(weight == ONE_COMMA)
    weight[commas[weights[ends[commas] - 1] > 0]] = _OTHER  # such as "5,"
    is_unclear = (weight > 0) & (weight < _OTHER) & (size > 4) & (size < 8)
    if is_unclear.any():
        is_unclear &= weights.take(ends - 4, mode="clip") > 0
        at = np.flatnonzero(is_unclear)
        is_unclear[at] = data[starts[at] + has_minus[at]] != _ZERO
    return weight, is_unclear
