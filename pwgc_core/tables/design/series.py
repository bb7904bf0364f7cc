"""Sort samples into series."""

from collections import defaultdict

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import Note
from pwgc_core.tables.assignment import FEWEST_TIMES, Design
from pwgc_core.tables.design.factors import series_factors
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.names import combine, made_unique
from pwgc_core.tables.options import Reading, quoted, warning
from pwgc_core.tables.remedies import (
    SHEET,
)
from pwgc_core.text import count, listing

_MOST_NAMED = 12  # of the samples left out


def assemble(found: Measurements, design: Design, reading: Reading) -> Dataset:
    """One series for each condition and replicate. Records each sample's place in `reading.samples`."""
    notes = reading.notes
    groups = _groups(found, design, notes)
    several = len({condition for condition, _ in groups}) > 1
    series, times, labels = [], [], []
    conditions, marks, parts = [], [], []
    said: dict[str, Note] = {}
    for (condition, replicate), members in groups.items():
        repeats = _split_repeats(np.array(members), design.times, said)
        for number, part in enumerate(repeats, 1):
            mark = ".".join(filter(None, [replicate, str(number) if len(repeats) > 1 else ""]))
            distinct, at = np.unique(design.times[part], return_inverse=True)
            series.append(np.ascontiguousarray(combine(found.values[part], at)))
            times.append(distinct)
            word = design.replicate_word if replicate else "series"
            shown = f"{word} {mark}" if len(mark) < 3 or not mark[0].isalpha() else mark
            labels.append(f"{condition if several else ''} {shown if mark else ''}".strip() or "series 1")
            conditions.append(condition)
            marks.append(mark)
            parts.append([sample for sample in part.tolist() if design.conditions[sample] == condition])
    factors = series_factors(design, conditions, marks, parts)
    notes += said.values()
    if (number := len(set(factors["condition"]))) != len(set(conditions)):
        text = f"By their names, the series {listing(labels, 4)} belong to {count(number, 'condition')}"
        notes.append(warning("design_guessed", f"{text}: check the design."))
    lone = [quoted(found.labels[members[0]]) for members in groups.values() if len(members) == 1]
    if lone and np.median([len(members) for members in groups.values()]) >= FEWEST_TIMES:
        notes.append(
            warning("lone_sample", f"No other sample is in the series of {listing(lone, 3)}: check the spelling.")
        )
    # A start that several conditions share keeps its own condition.
    placed = {i: (design.replicates[i], design.conditions[i]) for members in groups.values() for i in members}
    for own, mark, condition, replicate in zip(parts, marks, factors["condition"], factors["replicate"], strict=True):
        is_needed = bool(mark) or factors["condition"].count(condition) > 1
        placed |= dict.fromkeys(own, (replicate if is_needed else "", condition))
    reading.samples = [
        (name, f"{design.times[i]:.12g} {design.unit}".strip(), *placed[i]) if i in placed else (name, "", "", "")
        for i, name in enumerate(made_unique(found.labels))
    ]
    return Dataset(
        found.names, series, times, made_unique(labels), time_unit=design.unit, factors=factors, scale=found.scale
    )


def _groups(found: Measurements, design: Design, notes: list[str]) -> dict[tuple[str, str], list[int]]:
    timed = np.flatnonzero(~np.isnan(design.times)).tolist()
    if not timed:
        raise InputError("No sample has a time.", SHEET, code="no_times")
    if untimed := [quoted(found.labels[index]) for index in np.flatnonzero(np.isnan(design.times))]:
        notes.append(
            warning(
                "samples_left_out",
                f"Left out {count(len(untimed), 'sample')} with no time: {listing(untimed, _MOST_NAMED)}.",
            )
        )
    times = design.times_in(design.conditions)
    if all(len(own) == 1 for own in times.values()):  # these "conditions" only name the samples or their times
        design.conditions = [""] * len(design.conditions)
        times = {"": set.union(*times.values())}
    courses = [condition for condition in times if len(times[condition]) >= FEWEST_TIMES] or list(times)
    homes = {condition: [condition] for condition in courses}
    first = min(min(times[condition]) for condition in courses)
    starts = [condition for condition in times if condition not in homes and max(times[condition]) < first]
    if len(starts) == 1 == len(times[starts[0]]):
        homes[starts[0]] = courses
        notes.append(
            Note(
                "start_sample", f"The samples at time {min(times[starts[0]]):g} were taken as the start of each series."
            )
        )
    if strays := [quoted(found.labels[index]) for index in timed if design.conditions[index] not in homes]:
        notes.append(
            warning(
                "samples_left_out",
                f"Left out {count(len(strays), 'sample')} in no time course: {listing(strays, _MOST_NAMED)}.",
            )
        )
    groups = defaultdict(list)
    for index in timed:
        for home in homes.get(design.conditions[index], ()):
            groups[home, design.replicates[index]].append(index)
    for condition in courses:
        _merge_lone_replicates(groups, condition, design)
    rank = {condition: number for number, condition in enumerate(courses)}
    if all(len(replicate) > 2 and replicate.isalpha() for _, replicate in groups):  # jan, feb keep the file's order
        return dict(sorted(groups.items(), key=lambda item: rank[item[0][0]]))
    return {key: groups[key] for key in sorted(groups, key=lambda key: (rank[key[0]], len(key[1]), key[1]))}


def _merge_lone_replicates(groups: dict[tuple[str, str], list[int]], condition: str, design: Design) -> None:
    """Replicates that do not run through time (one animal for each sample) are mere repeats."""
    keys = [key for key in groups if key[0] == condition]
    spans = [len(set(design.times[groups[key]])) for key in keys]
    if len(keys) > 1 and max(spans) == 1:
        groups[condition, ""] = sorted(index for key in keys for index in groups.pop(key))


def _split_repeats(members: np.ndarray, all_times: np.ndarray, said: dict[str, Note]) -> list[np.ndarray]:
    """Samples of one time go into separate series if they can be told apart, and are averaged if not."""
    times = all_times[members]
    distinct, uses = np.unique(times, return_counts=True)
    if uses.max() == 1:
        return [members]
    steps = np.diff(times)
    runs = np.split(members, np.flatnonzero(steps < 0) + 1)
    are_runs = len(runs) > 1 and steps.all() and np.median([len(run) for run in runs]) >= FEWEST_TIMES
    if are_runs and (len(runs) == uses.max() or uses.min() < uses.max()):
        said["restart"] = Note("restarts", "The time starts again within the file, and each run was read as a series.")
        return runs
    if uses.min() == uses.max() and len(distinct) > 1:
        said["order"] = Note(
            "paired_in_order",
            f"Each time occurs {uses[0]} times. The first sample of each time forms one series, the second "
            "the next, and so on; a sample sheet can pair them otherwise.",
        )
        return list(members[np.argsort(times, kind="stable")].reshape(len(distinct), -1).T)
    repeated = listing([f"{time:g}" for time in distinct[uses > 1]])
    least = f"{uses[uses > 1].min()} to " if uses[uses > 1].min() < uses.max() else ""
    said["mean"] = warning(
        "samples_averaged",
        f"Averaged the {least}{uses.max()} replicate samples at time {repeated}, "
        "as nothing says which series each belongs to.",
    )
    return [members]
