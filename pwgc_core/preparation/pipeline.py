"""The steps of preparation, in their fixed order."""

from dataclasses import replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError


def prepare(data: Dataset, *, log: bool = False, top_variable: int | None = None) -> Dataset:
    """Make `data` ready for inference."""
    series = [np.log2(s + 1) for s in data.series] if log else data.series
    stacked = np.concatenate(series)
    aside = dict(data.set_aside)
    gaps, constant = np.isnan(stacked).any(axis=0), (stacked == stacked[0]).all(axis=0)
    aside |= {data.names[i]: "it has gaps" for i in np.flatnonzero(gaps)}
    aside |= {data.names[i]: "it is constant" for i in np.flatnonzero(constant)}
    keep = np.flatnonzero(~gaps & ~constant)
    if top_variable:
        keep = np.sort(keep[np.argsort(-stacked[:, keep].var(axis=0))[:top_variable]])
    if len(keep) < 2:
        raise InputError("A network needs at least two variables that change over time.")
    if len(keep) == len(data.names) and not log:
        return data
    names = [data.names[i] for i in keep]
    return replace(data, names=names, series=[s[:, keep] for s in series], set_aside=aside)
