"""Join several files, which hold a replicate each or a sample each."""

import re
from collections.abc import Collection

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_size
from pwgc_core.tables.design.labels import file_stems, time_likeness
from pwgc_core.tables.design.sheet import match_samples
from pwgc_core.tables.headings import measure_rank
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.names import made_unique
from pwgc_core.tables.options import quoted
from pwgc_core.tables.times import SECONDS
from pwgc_core.text import count, listing

_MOST_OF_A_TIME = 8  # columns


def are_samples(parts: list[Measurements], files: list[str], listed: Collection[str]) -> bool:
    """Whether each file holds one time, rather than a time course. `listed` are samples known by name."""
    if all(len(part.labels) == 1 for part in parts):
        return True
    first = parts[0]
    if any(f.role == "time" for f in first.fields) or (first.has_labels and time_likeness(first.labels) == 2):
        return False
    is_listed = len(match_samples(files, list(listed))) > 1 and not match_samples(first.labels, list(listed))
    return is_listed or (len(files) > 2 and len(first.labels) <= _MOST_OF_A_TIME and time_likeness(files) == 2)


def join_samples(parts: list[Measurements], files: list[str], notes: list[str]) -> Measurements:
    """Files of one time each, as HTSeq or Salmon write them. The files' names label the samples."""
    if len(set(files)) == 1:
        raise InputError(
            f"All {len(files):,} files are called {quoted(files[0])}, so nothing tells the samples apart. "
            "Zip the folder that holds the samples' folders, and use that: their names then label the samples."
        )
    labels, blocks = [], []
    for part, file, stem in zip(parts, files, file_stems(files), strict=True):
        ranks = {at: rank for at, label in enumerate(part.labels) if (rank := measure_rank(label)) is not None}
        if len(part.labels) == 1 or not part.has_labels or 0 < len(set(ranks.values())) == len(ranks):
            best = min(ranks, key=ranks.__getitem__, default=0)
            labels.append(file)
            blocks.append([part.values[[best]]])
            if len(part.labels) > 1:
                notes.append(f"Of each file's columns, {quoted(part.labels[best])} was read (--role).")
        else:
            labels += [f"{stem} {label}" for label in part.labels]
            blocks.append([part.values])
    names, values = _align([part.names for part in parts], blocks, files, notes)
    notes.append(f"Each of the {len(parts):,} files holds one {'sample' if labels == files else 'time'}.")
    return Measurements(names, labels, np.concatenate(values))


def join_replicates(parts: list[Dataset], files: list[str], notes: list[str]) -> Dataset:
    """The series of all files. Variables are matched by name, never by position."""
    names, series = _align([part.names for part in parts], [part.series for part in parts], files, notes)
    unit = min((part.time_unit for part in parts if part.time_unit), key=SECONDS.__getitem__, default="")
    times, labels = [], []
    for part, file in zip(parts, files, strict=True):
        stem = re.sub(r"\.[a-z]{2,4}(\.gz)?$", "", file)
        labels += [f"{stem} {label}" if len(part.labels) > 1 else stem for label in part.labels]
        times += [t * (SECONDS[part.time_unit] / SECONDS[unit] if part.time_unit else 1) for t in part.times]
    notes.append(f"Read {listing([quoted(file) for file in files], 3)} as replicates.")
    return Dataset(names, series, times, made_unique(labels), time_unit=unit)


def _align(
    names: list[list[str]], arrays: list[list[np.ndarray]], files: list[str], notes: list[str]
) -> tuple[list[str], list[np.ndarray]]:
    position = {name: index for index, name in enumerate(dict.fromkeys(n for own in names for n in own))}
    check_size(0, 0, len(position) * sum(len(array) for own in arrays for array in own))
    aligned = []
    for own, blocks, file in zip(names, arrays, files, strict=True):
        present = set(own)
        if present.isdisjoint(names[0]):
            raise InputError(
                f"{quoted(file)} shares no variable with {quoted(files[0])}, so they cannot be replicates. "
                "If it is a sample sheet or a pseudotime file, give it as that (--sample-sheet, --pseudotime)."
            )
        if absent := [name for name in position if name not in present]:
            notes.append(f"{file} lacks {count(len(absent), 'variable')} ({listing(absent, 3)}), read as gaps.")
        for block in blocks:
            aligned.append(np.full((len(block), len(position)), np.nan))
            aligned[-1][:, [position[name] for name in own]] = block
    return list(position), aligned
