"""Leaving out samples, and genes that were hardly counted."""

from collections.abc import Sequence

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.preparation.changes import changed, without_variables
from pwgc_core.text import count, listing


def sample_name(label: str, time: float) -> str:
    """``"wt rep 2 at 30"``"""
    return f"{label} at {time:.10g}"


def sample_names(data: Dataset) -> list[str]:
    """The name of each time point of each series, in order."""
    return [sample_name(label, time) for label, times in zip(data.labels, data.times, strict=True) for time in times]


def leave_out(data: Dataset, samples: Sequence[str]) -> Dataset:
    """Turn these samples into gaps, so that those on either side keep their distance in time."""
    names = sample_names(data)
    wanted = list(dict.fromkeys([samples] if isinstance(samples, str) else map(str, samples)))
    wanted = [name if name in names else name.removesuffix(f" {data.time_unit}") for name in wanted]
    if unknown := [name for name in wanted if name not in names]:
        raise InputError(
            f"There is no sample “{unknown[0]}”. Name its series and its time, as in “{names[1]}”.",
            code="unknown_sample",
        )
    if not wanted:
        return data
    masks = np.split(np.isin(names, wanted), np.cumsum(data.lengths)[:-1])
    series = [np.where(mask[:, None], np.nan, values) for mask, values in zip(masks, data.series, strict=True)]
    note = f"Left out {count(len(wanted), 'sample')}, as asked: {listing(wanted)}. Inside a series, that leaves a gap."
    return changed(data, Note("samples_left_out", note), series=series)


def drop_low_counts(data: Dataset, unscaled: Dataset, least: float) -> Dataset:
    """Set aside the genes that reach `least` in too few samples. One that is on at one time in each replicate stays."""
    enough = min(max(2, len(data.series)), 4)
    low = np.count_nonzero(np.concatenate(unscaled.series) >= least, axis=0) < enough
    rule = f"{least:g} in {enough} samples or more"
    if np.count_nonzero(~low) < 2:
        remedy = Remedy("Lower the least count", min_count=ANY)
        raise InputError(f"Fewer than two genes reach a count of {rule}.", remedy, code="too_few_variables")
    note = f"Kept the {len(low) - low.sum():,} of {count(len(low), 'gene')} that reach a count of {rule}."
    data = without_variables(data, dict.fromkeys(np.flatnonzero(low).tolist(), "its counts are too low"))
    return changed(data, Note("low_counts", note))
