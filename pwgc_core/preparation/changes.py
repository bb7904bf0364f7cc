"""Changing a dataset, with a note that says so."""

from dataclasses import replace
from typing import Any

from pwgc_core.dataset import Dataset


def changed(data: Dataset, note: str, **fields: Any) -> Dataset:
    """A copy with `fields` replaced. A note is never made twice."""
    if note in data.notes:
        return replace(data, **fields) if fields else data
    return replace(data, notes=[*data.notes, note], **fields)


def with_series(data: Dataset, keep: list[int], note: str) -> Dataset:
    """Only the series at the positions `keep`."""
    return changed(data.take(keep), note)
