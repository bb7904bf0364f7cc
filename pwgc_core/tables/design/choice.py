"""Choose where the times come from: a column, the samples' titles or labels, or the order of the file."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.assignment import FEWEST_TIMES, Design, are_crossed, only_counts
from pwgc_core.tables.design.fields import design_from_fields, time_fields, timed_groups, unread_times
from pwgc_core.tables.design.groups import add_groups, are_courses, clashes
from pwgc_core.tables.design.midnight import pass_midnight
from pwgc_core.tables.headings import meaning, plain_words
from pwgc_core.tables.labels import read_labels, replicate_in
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.measurements import Field, Measurements
from pwgc_core.tables.options import Options, quoted, warning
from pwgc_core.tables.remedies import FILE_ORDER, PSEUDOTIME, SHEET
from pwgc_core.tables.times import SECONDS, as_floats
from pwgc_core.text import count

_MOST_COMPARED = 5000  # samples, whose names are read beside a column of times
_USUAL_GROUPS = 12  # more series than this, and than genes, suggest a misreading
_PART_OF_A_DAY = re.compile(r"(?i)\b([ap]m|morning|noon|afternoon|evening|(mid)?night|dawn|dusk)\b")


class _Attempt(NamedTuple):
    """A design, and the labels that spell it out."""

    design: Design
    labels: list[str]
    notes: list[str]


def find_design(found: Measurements, options: Options, notes: list[str]) -> Design:
    """From a time column, else from titles or labels. In some formats, file order is the last resort."""
    titles = [f for f in found.fields if f.name.startswith(("title", "header row"))]
    facts = [f for f in found.fields if f not in titles]
    sources = [f.cells for f in titles if f.name == "title"] + [found.labels] * found.has_labels
    sources += [f.cells for f in titles if f.name != "title"]
    if options.file_order:
        return _in_file_order(_named_series(sources, len(found.labels), options), facts, options, notes)
    clocks = time_fields(facts, options)
    # GEO's samples have whatever facts the authors chose. Titles that give a time know better than an age or a date.
    is_described = any(f.name == "title" for f in titles) and not options.time_from
    clocks = [f for f in clocks if not is_described or len(unread_times(f.cells)) < len(f.cells) / 2]
    is_sure = not is_described or any(meaning(f.name) == "time" and "date" not in f.name for f in clocks)
    attempts = []
    if not (clocks and is_sure):  # a sample sheet's groups are meant to say more than the names
        named = sources + timed_groups(facts) if options.sample_sheet is None else timed_groups(facts) + sources
        attempts = _attempts(named, options, not is_described)
    if clocks and not any(attempt.design.explicit for attempt in attempts):
        design = design_from_fields(clocks, facts, options, notes)
        if not options.time_from and "time" not in (options.roles or {}).values():
            _check_clock(clocks[0], notes, is_sure=is_sure, is_described=is_described)
        if sources:
            _compare_with_names(design, clocks[0], sources[0], options, notes)
        pass_midnight(design, [clocks[0].name, clocks[0].cells[0]], options.midnight, notes)
        return design
    if attempts:
        best = max(attempts, key=lambda a: (a.design.explicit, not a.design.problem, not _counts_from_one(a.design)))
        if found.ordered and _counts_from_one(best.design) and (np.diff(best.design.times) == 1).all():
            best.design.problem = None  # no worse than the file's order
        if not (found.ordered and best.design.problem and not best.design.explicit):
            return _from_labels(best, found, facts, options, notes)
    if options.time_from:
        raise InputError(
            f"{quoted(options.time_from)} is neither a column that describes the samples nor part of their names.",
            Remedy("Give a heading, or a pattern with # for the time, such as ZT#", time_from=ANY),
            code="unknown_column",
        )
    if not found.has_labels and (groups := [f for f in facts if f.role == "condition" and len(set(f.cells)) > 1]):
        raise InputError(
            f"{_size(found)} in groups by {quoted(groups[0].name)}, but no column says when each sample was taken.",
            Remedy("Take the samples as equal steps in the order of the file", file_order=True),
            SHEET,
            code="no_times",
        )
    is_one_time = any(meaning(f.name) in ("time", "maybe time") and "time" in f.name.lower() for f in facts)
    if (found.ordered and not is_one_time) or not found.has_labels:
        design = Design(np.zeros(len(found.labels)), "")
        return _in_file_order(design, [] if found.has_labels else facts, options, notes)
    text = f"{_size(found)}, but names such as {quoted(sources[0][0])} do not say when each sample was taken."
    raise InputError(text, SHEET, PSEUDOTIME, FILE_ORDER, code="no_times")


def _size(found: Measurements) -> str:
    return f"Found {count(len(found.names), 'variable')} and {count(len(found.labels), 'sample')}"


def _check_clock(clock: Field, notes: list[str], *, is_sure: bool, is_described: bool) -> None:
    """Ask or warn if the column that gave the times may be no time course's."""
    name = quoted(clock.name)
    if (not is_sure or plain_words(clock.name).startswith("age")) and _are_recorded(clock.cells):
        text = f"Nearly every sample has its own {name}, as in a group of patients, so this may be no time course."
        raise InputError(text, Remedy(f"Take {name} as the time", time_from=clock.name), SHEET, code="no_course")
    if not is_sure:
        notes.append(warning("times_from", f"Times come from the samples' {name}: check that this is a time course."))
    elif is_described or "time" not in meaning(clock.name):
        notes.append(Note("times_from", f"Times come from {name}."))


def _compare_with_names(design: Design, clock: Field, labels: list[str], options: Options, notes: list[str]) -> None:
    """Ask if the samples' names give other times than the column; and let them part what the columns do not."""
    named = None
    with suppress(InputError):  # about times that are not needed
        named = read_labels(labels, Options(), []) if len(labels) <= _MOST_COMPARED else None
    named = named if named and named.explicit else None
    if named and not named.problem and not options.time_from and (at := _disagreement(design, named)) is not None:
        raise InputError(
            f"By its name, {quoted(labels[at])} is at {named.time_of(at)}, but {quoted(clock.name)} says "
            f"{quoted(clock.cells[at])}.",
            Remedy("Take the times from the names", time_from=named.source),
            Remedy(f"Take the times from {quoted(clock.name)}", time_from=clock.name),
            code="times_disagree",
        )
    groups = list(zip(labels, named.conditions, design.conditions, strict=True)) if named else []
    names = {own.casefold() for _, own, _ in groups} - {""}
    if odd := [(label, given) for label, own, given in groups if own and given.casefold() in names - {own.casefold()}]:
        text = f"Despite its name, {quoted(odd[0][0])} is listed as {quoted(odd[0][1])}, and was read so: check that."
        notes.append(warning("conditions_disagree", text))
    if clashes(design, design.conditions):
        if named and not any(design.conditions) and are_courses(design, named.conditions):
            design.conditions = named.conditions
        if not any(design.replicates):
            design.replicates = named.replicates if named else list(map(replicate_in, labels))


def _disagreement(design: Design, named: Design) -> int | None:
    """A sample whose two times differ by more than their units, their starts or whole days."""
    both = np.flatnonzero(~np.isnan(design.times + named.times))
    ours, theirs = design.times[both], named.times[both]
    if len(set(theirs)) < FEWEST_TIMES or named.source in ("", "#", "X#"):  # a bare number names the sample
        return None
    is_weak = (len(named.source) == 2 or not named.unit) and named.source[0] != "#"
    if are_crossed(ours, theirs) or (is_weak and set(np.diff(np.unique(theirs))) == {1}):  # as T1, T2 or D1, D2
        return None
    our_units, their_units = ([SECONDS[each.unit]] if each.unit else SECONDS.values() for each in (design, named))
    misfits = []
    for our_unit, their_unit in product(our_units, their_units):
        gaps = ours * our_unit - theirs * their_unit
        gaps = (gaps + 1800) % SECONDS["d"] if named.source.lower() in ("zt#", "ct#") else gaps
        misfits.append(both[np.abs(gaps - np.median(gaps)) > 0.02 * max(our_unit, their_unit)])
    fewest = min(misfits, key=len)
    return int(fewest[-1]) if len(fewest) else None


def _attempts(sources: list[list[str]], options: Options, numbering: bool) -> list[_Attempt]:
    """The designs that sets of labels spell out. `numbering` lets an unmarked 1, 2, 3 be offered as times."""
    attempts = []
    for labels in sources:
        said: list[str] = []
        design = read_labels(labels, options, said)
        if design and (design.explicit or numbering or not only_counts(design.times)):
            attempts.append(_Attempt(design, labels, said))
    return attempts


def _from_labels(best: _Attempt, found: Measurements, facts: list[Field], options: Options, notes: list[str]) -> Design:
    design, labels, said = best
    is_bare = labels is found.labels and as_floats(labels) is not None
    has_groups = any(len(set(f.cells)) > 1 for f in facts)
    are_numbered = design.problem or only_counts(design.times + has_groups)  # alone, a count from 0 is of steps
    if is_bare and found.label_heading and not options.time_from and are_numbered:
        heading = found.label_heading
        text = f"{_size(found)}, but no times: {quoted(heading)} seems only to number the samples."
        answer = Remedy(f"Take {quoted(heading)} as the time", roles={heading: "time"})
        raise InputError(text, answer, SHEET, code="numbered_samples")
    groups = len(design.times_in(design.conditions))
    if not design.explicit and groups > max(len(found.names), _USUAL_GROUPS):
        text = (
            f"Nothing marks the numbers in names such as {quoted(labels[0])} as times, and reading them so gives "
            f"{groups:,} series of only {count(len(found.names), 'variable')}."
        )
        answer = Remedy("Take the numbers as times", time_from=design.source)
        raise InputError(text, answer, SHEET, PSEUDOTIME, code="numbered_samples")
    if design.problem:
        raise design.problem
    notes += said
    last = int(np.nanargmax(design.times))
    doubt = "" if design.explicit else " Nothing marks these numbers as times: check that they are."
    if not is_bare:
        text = f"Times come from the samples' names: {quoted(labels[last])} is {design.time_of(last)}.{doubt}"
        notes.append(Note("times_from", text, severity="warning" if doubt else "info"))
    elif _counts_from_one(design) or (only_counts(design.times) and design.times.min() >= 100):
        span = f"{np.nanmin(design.times):g} to {design.times[last]:g}"
        notes.append(warning("times_from", f"The samples' numbers, {span}, are taken as times: check that they are."))
    add_groups(design, [f for f in facts if f.cells is not labels], options, notes, named=found.has_labels)
    pass_midnight(design, [labels[0], labels[last]], options.midnight, notes)
    return design


def _are_recorded(cells: list[str]) -> bool:
    """Whether nearly each sample has a value of its own, in no order and on no schedule, as patients' ages are."""
    if (times := as_floats([cell.partition(" ")[0] for cell in cells])) is None:
        return False
    distinct, steps = np.unique(times), np.diff(times)
    is_mixed = min(np.mean(steps < 0), np.mean(steps > 0)) > 0.2
    return bool(is_mixed and len(distinct) > max(7, 0.6 * len(times)) and len(set(np.diff(distinct))) > 3)


def _counts_from_one(design: Design) -> bool:
    distinct = np.unique(design.times[~np.isnan(design.times)])
    return not design.unit and np.array_equal(distinct, np.arange(len(distinct)) + 1)


def _named_series(sources: list[list[str]], size: int, options: Options) -> Design:
    """The replicates and conditions in the samples' names, if they leave every sample in a course."""
    for labels in sources:
        replicates = list(map(replicate_in, labels))
        first_words = [re.split(r"[ _.-]", label)[0] for label in labels]
        designs = [Design(np.zeros(size), "", replicates)]
        if all(map(str.isalpha, first_words)) and 1 < len(set(first_words)) < np.sqrt(size):  # wt_early, ko_early
            designs.insert(0, Design(np.zeros(size), "", replicates, first_words))
        with suppress(InputError):  # about the times, which are not wanted
            designs[:0] = filter(None, [read_labels(labels, replace(options, time_from=None), [])])
        for design in designs:
            if all(_PART_OF_A_DAY.search(condition) for condition in design.conditions):  # day1_am, day1_pm
                continue
            sizes = list(Counter(zip(design.conditions, design.replicates, strict=True)).values())
            if len(sizes) > 1 and min(sizes) > 1 and np.median(sizes) >= FEWEST_TIMES:
                return design
    return Design(np.zeros(size), "")


def _in_file_order(design: Design, fields: list[Field], options: Options, notes: list[str]) -> Design:
    """Each series of the `design` and the `fields` gets the times 0, 1, 2; or each stage of a column does."""
    clocks = [f.cells for f in fields if f.role == "time" and len(set(f.cells)) > 1]
    stages = next((cells for cells in clocks if len(unread_times(cells)) == len(cells)), None)
    design.times, design.unit = Factor.of(stages).codes * 1.0 if stages else np.arange(len(design.times)) * 1.0, ""
    if any(design.replicates):
        fields = [f for f in fields if f.role != "replicate"]
    add_groups(design, [f for f in fields if f.role != "time"], options, notes)
    taken = Counter[tuple[str, ...]]()
    for index, key in enumerate(zip(design.conditions, design.replicates, design.technical, strict=True)):
        design.times[index] = design.times[index] if stages else taken[key]
        taken[key] += 1
    text = "No times were read: the samples count as equal steps in file order. Check that this is right."
    notes.append(warning("file_order", text))
    return design
