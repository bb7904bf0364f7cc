"""Join several files, which hold a replicate each or a sample each."""

import re
from collections.abc import Collection

import numpy as np

from pwgc_core.dataset import Dataset, with_replicates
from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.limits import check_size
from pwgc_core.tables.design.factors import conditions_in, joined
from pwgc_core.tables.design.sheet import match_samples
from pwgc_core.tables.headings import measure_rank, plain_words
from pwgc_core.tables.labels import file_stems, time_likeness
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.names import made_unique
from pwgc_core.tables.options import Reading, quoted, warning
from pwgc_core.tables.remedies import OTHER_ROLE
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
            "Zip the folder that holds the samples' folders, and use that: their names then label the samples.",
            code="same_file_names",
        )
    labels, blocks = [], []
    for part, file, stem in zip(parts, files, file_stems(files), strict=True):
        ranks = {at: rank for at, label in enumerate(part.labels) if (rank := measure_rank(label)) is not None}
        if len(part.labels) == 1 or not part.has_labels or 0 < len(set(ranks.values())) == len(ranks):
            best = min(ranks, key=ranks.__getitem__, default=0)
            labels.append(file)
            blocks.append([part.values[[best]]])
            if len(part.labels) > 1:
                text = f"Of each file's columns, {quoted(part.labels[best])} was read."
                notes.append(Note("measure_chosen", text, OTHER_ROLE))
        else:
            labels += [f"{stem} {label}" for label in part.labels]
            blocks.append([part.values])
    names, values = _align([part.names for part in parts], blocks, files, notes)
    held = "sample" if labels == files else "time"
    notes.append(Note("files_joined", f"Each of the {len(parts):,} files holds one {held}."))
    return Measurements(names, labels, np.concatenate(values), scale=parts[0].scale)


def join_replicates(parts: list[Dataset], files: list[str], readings: list[Reading], *, has_sheet: bool) -> Dataset:
    """The series of all files, recorded in the first's reading. Variables are matched by name, never by position."""
    notes = readings[0].notes
    names, series = _align([part.names for part in parts], [part.series for part in parts], files, notes)
    unit = min((part.time_unit for part in parts if part.time_unit), key=SECONDS.__getitem__, default="")
    stems = [re.sub(r"\.[a-z]{2,4}(\.gz)?$", "", file) for file in files]
    named = zip(stems, (part.labels for part in parts), strict=True)
    labels = made_unique([f"{stem} {label}" if len(own) > 1 else stem for stem, own in named for label in own])
    times, points = list[np.ndarray](), dict[str, list[tuple[str, float]]]()
    for part, file, own in zip(parts, made_unique(files), readings, strict=True):
        label_of = dict(zip(part.labels, labels[len(times) :], strict=False))
        scale = SECONDS[part.time_unit] / SECONDS[unit] if part.time_unit else 1
        times += [each * scale for each in part.times]
        points |= {f"{file}: {name}": [(label_of[s], t * scale) for s, t in at] for name, at in own.points.items()}
    readings[0].points, readings[0].samples = points, []  # one sheet cannot be edited for several files
    factors = _joined_factors(parts, stems, has_sheet)
    shown, conditions = listing([quoted(file) for file in files], 3), len(set(factors["condition"]))
    if conditions == 1:
        notes.append(Note("files_joined", f"Read {shown} as replicates."))
    else:
        notes.append(warning("design_guessed", f"Read {shown} as {conditions} conditions: check the design."))
    return Dataset(names, series, times, labels, time_unit=unit, factors=factors)


def _joined_factors(parts: list[Dataset], stems: list[str], has_sheet: bool) -> dict[str, list[str]]:
    """Files called wt and ko are conditions, unless a sample sheet gives those."""
    factors = {
        name: [cell for part in parts for cell in part.factors.get(name, [""] * len(part.series))]
        for name in dict.fromkeys(name for part in parts for name in part.factors)
    }
    conditions, replicates = factors.pop("condition"), factors.pop("replicate")
    if not (has_sheet and all(conditions)):
        file_of = [number for number, part in enumerate(parts) for _ in part.series]
        of_file = conditions_in(stems)
        by_name = [of_file[number] for number in file_of]
        # In wt_1.csv, headings such as wt_1_0h only repeat the file's name.
        repeats = all(plain_words(c) in plain_words(stems[n]) for c, n in zip(conditions, file_of, strict=True))
        if repeats and all(len(part.conditions) == 1 for part in parts) and len(set(conditions)) > 1:
            conditions = by_name if any(by_name) else conditions_in(conditions)
        elif any(by_name):
            factors |= {"file": by_name, "in the file": conditions} if len(set(conditions)) > 1 else {}
            conditions = joined(by_name, conditions) if len(set(conditions)) > 1 else by_name
    return with_replicates(conditions, replicates) | factors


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
                f"{quoted(file)} shares no variable with {quoted(files[0])}, so they cannot be replicates.",
                Remedy("If it is a sample sheet or a pseudotime file, give it as that", sample_sheet=ANY),
                code="unlike_files",
            )
        if absent := [name for name in position if name not in present]:
            text = f"{file} lacks {count(len(absent), 'variable')} ({listing(absent, 3)}), read as gaps."
            notes.append(Note("absent_variables", text))
        for block in blocks:
            aligned.append(np.full((len(block), len(position)), np.nan))
            aligned[-1][:, [position[name] for name in own]] = block
    return list(position), aligned
