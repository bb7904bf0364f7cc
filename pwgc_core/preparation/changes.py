"""Changing a dataset, with a note that says so."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pwgc_core.dataset import Dataset
from pwgc_core.notes import Note


def changed(data: Dataset, note: Note, **fields: Any) -> Dataset:
    """A copy with `fields` replaced. A note is never made twice."""
    if note not in data.notes:
        fields["notes"] = [*data.notes, note]
    return replace(data, **fields) if fields else data


def without_variables(data: Dataset, causes: Mapping[int, str]) -> Dataset:
    """Set aside the variables at these positions, each with its cause."""
    if not causes:
        return data
    keep = [index for index in range(len(data.names)) if index not in causes]
    return replace(
        data,
        names=[data.names[index] for index in keep],
        series=[values.take(keep, axis=1) for values in data.series],
        set_aside=data.set_aside | {data.names[index]: cause for index, cause in causes.items()},
    )
