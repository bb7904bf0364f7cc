"""Sort samples into series."""

from collections import Counter, defaultdict

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import Note
from pwgc_core.tables.assignment import FEWEST_TIMES, Design
from pwgc_core.tables.design.factors import series_factors
from pwgc_core.tables.design.technical import merge_lanes
from pwgc_core.tables.labels.remainders import take_technical
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.names import combine, made_unique
from pwgc_core.tables.options import Reading, quoted, warning
from pwgc_core.tables.remedies import SHEET
from pwgc_core.text import count, listing

_Groups = dict[tuple[str, str], list[int]]
_MOST_NAMED = 12  # of the samples left out


def assemble(found: Measurements, design: Design, reading: Reading) -> Dataset:
    """One series for each condition and replicate. Records each sample's place in `reading`."""
    notes = reading.notes
    _leave_out(found, np.flatnonzero(np.isnan(design.times)).tolist(), "with no time", notes)
    found, firsts = merge_lanes(found, design, notes)
    groups = _groups(found, design, firsts, notes)
    several = len({condition for condition, _ in groups}) > 1
    labels, conditions, marks, parts = [], [], [], []
    for (condition, replicate), members in groups.items():
        repeats = _split_repeats(np.array(members), design.times, notes)
        for number, part in enumerate(repeats, 1):
            mark = ".".join(filter(None, [replicate, str(number) if len(repeats) > 1 else ""]))
            word = design.replicate_word if replicate else "series"
            shown = f"{word} {mark}" if len(mark) < 3 or not mark[0].isalpha() else mark
            labels.append(f"{condition if several else ''} {shown if mark else ''}".strip() or "series 1")
            conditions.append(condition)
            marks.append(mark)
            parts.append(part.tolist())
    # A start that several conditions share keeps its own condition.
    own_parts = [[i for i in part if design.conditions[i] == c] for part, c in zip(parts, conditions, strict=True)]
    factors, labels = series_factors(design, conditions, marks, own_parts), made_unique(labels)
    number, is_regrouped = len(set(factors["condition"])), len(set(factors["condition"])) != len(set(conditions))
    if is_regrouped or (1 < number == len(labels) and not design.has_stated_conditions):
        text = f"By their names, the series {listing(labels, 4)} belong to {count(number, 'condition')}"
        notes.append((warning if is_regrouped else Note)("design_guessed", f"{text}: check the design."))
    lone = [quoted(found.labels[members[0]]) for members in groups.values() if len(members) == 1]
    if lone and np.median([len(members) for members in groups.values()]) >= FEWEST_TIMES:
        text = f"No other sample is in the series of {listing(lone, 3)}: check the spelling."
        notes.append(warning("lone_sample", text))
    times, places = zip(*(np.unique(design.times[part], return_inverse=True) for part in parts), strict=True)
    series = [np.ascontiguousarray(combine(found.values[part], at)) for part, at in zip(parts, places, strict=True)]
    data = Dataset(found.names, series, list(times), labels, time_unit=design.unit, factors=factors, scale=found.scale)
    _record(data, parts, design, dict(zip(made_unique(found.labels), firsts.tolist(), strict=True)), reading)
    return data


def _record(data: Dataset, parts: list[list[int]], design: Design, firsts: dict[str, int], reading: Reading) -> None:
    """The points that each sample went into, and the sample sheet that would give the same series.

    `parts` are each series' samples, and `firsts` give for each name the first lane of its library.
    """
    conditions, replicates = data.factors["condition"], data.factors["replicate"]
    homes = defaultdict(list)
    for series, members in enumerate(parts):
        for sample in members:
            homes[sample].append(series)
    reading.samples, lanes, sizes = [], Counter[int](), Counter(firsts.values())
    are_replicated = len(set(conditions)) < len(conditions) or any(design.replicates)
    for name, first in firsts.items():
        time, own = float(design.times[first]), homes[first]
        reading.points[name] = [(data.labels[series], time) for series in own]
        # A start that several series share has what they have in common.
        replicate = _in_common([replicates[series] * are_replicated for series in own])
        condition = _in_common([conditions[series] for series in own])
        lanes[first] += 1
        if own and sizes[first] > 1 and not take_technical(name)[0]:
            replicate = f"{replicate} tech{lanes[first]}".strip()
        reading.samples.append((name, f"{time:.12g} {design.unit}".strip() * bool(own), replicate, condition))


def _in_common(names: list[str]) -> str:
    return " ".join(word for word in "".join(names[:1]).split() if all(word in name.split() for name in names))


def _leave_out(found: Measurements, samples: list[int], why: str, notes: list[str]) -> None:
    if names := [quoted(found.labels[sample]) for sample in samples]:
        text = f"Left out {count(len(names), 'sample')} {why}: {listing(names, _MOST_NAMED)}."
        notes.append(warning("samples_left_out", text))


def _groups(found: Measurements, design: Design, firsts: np.ndarray, notes: list[str]) -> _Groups:
    """The samples of each condition and replicate, with one for all the lanes of a library."""
    timed = np.flatnonzero(~np.isnan(design.times) & (firsts == np.arange(len(firsts)))).tolist()
    if not timed:
        raise InputError("No sample has a time.", SHEET, code="no_times")
    design.conditions = design.groups()
    times = design.times_in(design.conditions)
    longest = max(map(len, times.values()))
    courses = [condition for condition in times if len(times[condition]) >= min(longest, FEWEST_TIMES)]
    arms = _arms_of_starts(times, courses)
    if arms:
        start = listing([f"{time:g}" for time in sorted(set.union(*map(times.__getitem__, arms)))])
        notes.append(Note("start_sample", f"The samples at time {start} start each series that parts from them."))
    _leave_out(found, [i for i in timed if design.conditions[i] not in (*courses, *arms)], "in no time course", notes)
    groups = defaultdict(list)
    for index in (index for index in timed if design.conditions[index] in courses):
        groups[design.conditions[index], design.replicates[index]].append(index)
    for condition in courses:
        _merge_lone_replicates(groups, condition, design)
    for index in timed:
        for arm in arms.get(design.conditions[index], ()):
            own = [key for key in groups if key[0] == arm]
            for key in [key for key in own if key[1] == design.replicates[index]] or own:
                groups[key].append(index)
    rank = {condition: number for number, condition in enumerate(courses)}
    keeps_order = all(len(replicate) > 2 and replicate.isalpha() for _, replicate in groups)  # jan, feb
    order = sorted(groups, key=lambda key: (rank[key[0]], () if keeps_order else (len(key[1]), key[1])))
    return {key: sorted(groups[key]) for key in order}


def _arms_of_starts(times: dict[str, set[float]], courses: list[str]) -> dict[str, list[str]]:
    """For each group that was sampled before the arms part, the later courses that share most of its name."""
    words = {group: set(group.casefold().split()) for group in times}
    arms = defaultdict(list)
    for course in courses:
        earlier = [start for start in times if start not in courses and max(times[start]) < min(times[course])]
        shared = {start: len(words[start] & words[course]) for start in earlier}
        best = [start for start in earlier if shared[start] == max(shared.values())]
        # A start that names no group is everyone's, but wt's is not ko's.
        if len(best) == 1 and (shared[best[0]] or not any(words[best[0]] & words[other] for other in courses)):
            arms[best[0]].append(course)
    return arms


def _merge_lone_replicates(groups: _Groups, condition: str, design: Design) -> None:
    """Replicates that do not run through time (one animal for each sample) are mere repeats."""
    keys = [key for key in groups if key[0] == condition]
    spans = [len(set(design.times[groups[key]])) for key in keys]
    if len(keys) > 1 and max(spans) == 1:
        groups[condition, ""] = sorted(index for key in keys for index in groups.pop(key))


def _split_repeats(members: np.ndarray, all_times: np.ndarray, notes: list[str]) -> list[np.ndarray]:
    """Samples of one time go into separate series if they can be told apart, and are averaged if not."""
    times = all_times[members]
    distinct, uses = np.unique(times, return_counts=True)
    if uses.max() == 1:
        return [members]
    steps = np.diff(times)
    runs = np.split(members, np.flatnonzero(steps < 0) + 1)
    are_runs = len(runs) > 1 and steps.all() and np.median([len(run) for run in runs]) >= FEWEST_TIMES
    if are_runs and (len(runs) == uses.max() or uses.min() < uses.max()):
        notes.append(Note("restarts", "The time starts again within the file, and each run was read as a series."))
        return runs
    if uses.min() == uses.max() and len(distinct) > 1:
        text = (
            f"Each time occurs {uses[0]} times. The first sample of each time forms one series, the second "
            "the next, and so on; a sample sheet can pair them otherwise."
        )
        notes.append(Note("paired_in_order", text))
        return list(members[np.argsort(times, kind="stable")].reshape(len(distinct), -1).T)
    repeated = listing([f"{time:g}" for time in distinct[uses > 1]])
    least = f"{uses[uses > 1].min()} to " if uses[uses > 1].min() < uses.max() else ""
    text = f"Averaged the {least}{uses.max()} replicate samples at time {repeated}"
    notes.append(warning("samples_averaged", f"{text}, as nothing says which series each belongs to."))
    return [members]
