"""Cells from a file that stores arrays, not text."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from pwgc_core.notes import Note
from pwgc_core.tables.containers.grid import Row
from pwgc_core.tables.labels import read_times
from pwgc_core.text import listing


def as_texts(values: np.ndarray) -> list[str]:
    """Each number at full precision. NaN is a gap."""
    return pa.array(np.asarray(values, float), from_pandas=True).cast(pa.string()).fill_null("NA").to_pylist()


def as_steps(cells: list[str], order: list[str], notes: list[str]) -> list[str]:
    """A column of times whose levels have an `order`. Levels that do not all give a time become 0, 1, 2."""
    if (found := read_times(order, "h", [])) and not np.isnan(found[0]).any():
        return cells
    notes.append(Note("stages", f"Read {listing(order, 8)} as equal steps, in their stored order."))
    step = {stage: str(number) for number, stage in enumerate(order)}
    return [step.get(cell, "") for cell in cells]


def matrix_rows(header: list[str], described: Sequence[Sequence[str]], values: np.ndarray) -> Iterator[Row]:
    """The header, then each row of `values` after its cell of each `described` column."""
    yield 1, header
    width = values.shape[1]
    step = max(1, 100_000 // max(width, 1))
    for start in range(0, len(values), step):
        texts = (list if values.dtype == object else as_texts)(values[start : start + step].ravel())
        for at, row in enumerate(range(start, min(start + step, len(values)))):
            yield row + 2, [*(column[row] for column in described), *texts[at * width : (at + 1) * width]]
