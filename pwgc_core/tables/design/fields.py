"""Work out each sample's time, replicate and condition from what the file says about it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.grid import GAPS
from pwgc_core.tables.design.labels import Design, find_times, in_one_unit, read_labels, replicate_in, with_start
from pwgc_core.tables.design.times import are_units, as_floats, read_dates, splits_a_day, unit_in_heading
from pwgc_core.tables.headings import meaning, plain_words
from pwgc_core.tables.measurements import Field, Measurements
from pwgc_core.tables.options import Options, quoted
from pwgc_core.text import count, listing


def find_design(found: Measurements, options: Options, notes: list[str], *, ordered: bool) -> Design:
    """From a time column, else from titles or labels. If `ordered`, file order is the last resort."""
    titles = [f for f in found.fields if f.name.startswith(("title", "header row"))]
    facts = [f for f in found.fields if f not in titles]
    if options.file_order:
        return _in_file_order(found, facts, notes)
    sources = [f.cells for f in titles if f.name == "title"] + [found.labels] * found.has_labels
    sources += [f.cells for f in titles if f.name != "title"] + timed_groups(facts)
    is_described = any(f.name == "title" for f in titles)  # as in GEO, with whatever facts the authors chose
    clocks = [f for f in facts if f.role == "time" and len(set(f.cells)) > 1]
    # An age, a stage or a date may be the time, but titles that give a time know better.
    is_sure = not is_described or any(meaning(f.name) == "time" and "date" not in f.name for f in clocks)
    attempts = [] if clocks and is_sure else _from_labels(sources, options, numbering=not is_described)
    if clocks and not any(attempt[0].explicit for attempt in attempts):
        try:
            design = design_from_fields(facts, options, notes, named_by=sources[0] if sources else None)
        except InputError:
            attempts = _from_labels(sources if is_described else [], options, numbering=False)
            if not any(attempt[0].explicit for attempt in attempts):
                raise
        else:
            assert design
            if is_described:
                doubt = "." if is_sure else ": check that this is a time course."
                notes.append(f"Times come from the samples' {quoted(_best_clock(clocks).name)}{doubt}")
            return design
    if not attempts:
        if ordered or not found.has_labels:
            return _in_file_order(found, facts, notes)
        raise InputError(
            f"Found {count(len(found.names), 'variable')} and {count(len(found.labels), 'sample')}, but names "
            f"such as {quoted(sources[0][0])} do not say when each sample was taken. Give the times in a "
            "sample sheet (--sample-sheet) or, for single cells, a pseudotime file (--pseudotime). "
            "If the samples already stand in time order, say so (--file-order)."
        )
    design, labels, said = max(attempts, key=lambda attempt: (attempt[0].explicit, not _only_counts(attempt[0])))
    notes += said
    last = int(np.nanargmax(design.times))
    example = f"{quoted(labels[last])} is {'' if design.unit else 'time '}{design.times[last]:g} {design.unit}"
    doubt = "" if design.explicit else " Nothing marks these numbers as times: check that they are."
    if labels is not found.labels or as_floats(labels) is None:
        notes.append(f"Times come from the samples' names: {example.strip()}.{doubt}")
    elif _only_counts(design):
        notes.append(f"The samples' numbers, 1 to {design.times[last]:g}, are taken as times: check that they are.")
    _add_groups(design, [f for f in facts if f.cells is not labels], notes, only_if_needed=found.has_labels)
    return design


def timed_groups(fields: list[Field]) -> list[list[str]]:
    """The cells of each column that holds times among other words, such as a group “LPS 2h”."""
    texts = [f.cells for f in fields if f.role in ("", "condition") and as_floats(list(filter(None, f.cells))) is None]
    return [cells for cells in texts if len({f[:2] for f in find_times(cells) or () if f}) > 2]


def _only_counts(design: Design) -> bool:
    distinct = np.unique(design.times[~np.isnan(design.times)])
    return not design.unit and np.array_equal(distinct, np.arange(len(distinct)) + 1)


def _from_labels(
    sources: list[list[str]], options: Options, *, numbering: bool
) -> list[tuple[Design, list[str], list[str]]]:
    """The designs that sets of labels spell out, each with its labels and notes. `numbering` lets 1, 2, 3 be times."""
    attempts = []
    for labels in sources:
        said: list[str] = []
        design = read_labels(labels, options, said)
        if design and (design.explicit or numbering or np.nanmax(np.diff(np.unique(design.times))) > 1):
            attempts.append((design, labels, said))
    return attempts


def _best_clock(clocks: list[Field]) -> Field:
    return max(clocks, key=lambda f: ("date" not in f.name.lower(), meaning(f.name) == "time"))


def design_from_fields(
    fields: list[Field], options: Options, notes: list[str], *, named_by: Sequence[str] | None = None
) -> Design | None:
    """The design given by columns of a table or sample sheet; None if no time varies."""
    clocks = [f for f in fields if f.role == "time" and len(set(f.cells)) > 1]
    if not clocks:
        return None
    clock = _best_clock(clocks)
    pairs = [(a, b) for a, b in permutations(clocks[:4], 2) if splits_a_day((a.name, a.cells), (b.name, b.cells))]
    times, unit = (
        _day_and_hour(*pairs[0], options, notes) if pairs else _read_times(_with_units(clock, fields), options, notes)
    )
    design = Design(times, unit or unit_in_heading(clock.name), [""] * len(times), [""] * len(times))
    _add_groups(design, [f for f in fields if f is not clock], notes, only_if_needed=False)
    if named_by is not None and _clashes(design, design.conditions):
        named = read_labels(named_by, options, [])
        if named and named.explicit and not any(design.conditions) and _are_courses(design, named.conditions):
            design.conditions = named.conditions
        if not any(design.replicates):
            design.replicates = named.replicates if named and named.explicit else list(map(replicate_in, named_by))
    return design


def _with_units(clock: Field, fields: list[Field]) -> Field:
    """Join numbers to the units that a column of their own gives, the next one if there are several."""
    at = fields.index(clock)
    units = next((f for f in fields[at:] + fields[:at] if are_units(f.name, f.cells)), None)
    if units is None or as_floats(list(filter(None, clock.cells))) is None:
        return clock
    return replace(
        clock, cells=[cell and f"{cell} {unit}" for cell, unit in zip(clock.cells, units.cells, strict=True)]
    )


def _day_and_hour(days: Field, hours: Field, options: Options, notes: list[str]) -> tuple[np.ndarray, str]:
    notes.append(f"{quoted(days.name)} and {quoted(hours.name)} together give the time (--role).")
    day, _ = _read_times(days, options, [])
    parts = [[*map(float, cell.replace(",", ".").replace("−", "-").split(":")), 0, 0] for cell in hours.cells]
    return 24 * day + [h + m / 60 + s / 3600 for h, m, s, *_ in parts], "h"


def _read_times(clock: Field, options: Options, notes: list[str]) -> tuple[np.ndarray, str]:
    given = [index for index, cell in enumerate(clock.cells) if cell and cell.lower() not in GAPS]
    cells = [clock.cells[index] for index in given]
    times, unit = np.full(len(clock.cells), np.nan), ""
    ungrouped = [_ungrouped(cell, options.decimal) for cell in cells]
    if (numbers := as_floats(ungrouped)) is not None:
        times[given] = numbers
    elif dates := read_dates(cells, options.date_order, notes):
        times[given], unit = dates
    elif found := find_times(cells):
        found = with_start(found, cells, notes)
        times[given], unit = in_one_unit(found, cells)
        if odd := [quoted(cell) for cell, time in dict(zip(cells, found, strict=True)).items() if not time]:
            notes.append(f"No time could be read from {listing(odd, 3)} in {quoted(clock.name)}: check the spelling.")
    else:
        first = next(cell for cell in cells if as_floats([cell]) is None)
        raise InputError(
            f"{quoted(first)} in {quoted(clock.name)} is not a time. Write times as 30, 30 min or 2024-05-17, "
            "give them in a sample sheet (--sample-sheet), or take the samples in file order (--file-order)."
        )
    return times, unit


def _ungrouped(cell: str, decimal: str | None) -> str:
    """A time without the marks between its thousands."""
    mark = r"\." if decimal == "comma" else ","
    if re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}\s]\d{{3}})+([.,]\d+)?", cell):
        return re.sub(rf"[{mark}\s]", "", cell)
    return cell


def _in_file_order(found: Measurements, fields: list[Field], notes: list[str]) -> Design:
    size = len(found.labels)
    design = Design(np.arange(size, dtype=float), "", [""] * size, [""] * size)
    if not found.has_labels:
        _add_groups(design, [f for f in fields if f.role != "time"], notes, only_if_needed=False)
    taken: dict[tuple[str, str], int] = defaultdict(int)
    for index, key in enumerate(zip(design.conditions, design.replicates, strict=True)):
        design.times[index] = taken[key]
        taken[key] += 1
    notes.append("No times were read: the samples count as equal steps in file order. Check that this is right.")
    return design


def _add_groups(design: Design, fields: list[Field], notes: list[str], *, only_if_needed: bool) -> None:
    """Add replicates and conditions. A column of unknown meaning counts if it parts samples of one time."""
    varying = [f for f in fields if len(set(f.cells) - {""}) > 1 or (f.role and len(set(f.cells)) > 1)]
    for f in varying:
        if f.role == "replicate" and (not only_if_needed or _clashes(design, design.conditions)):
            cells = [_plain_number(cell) for cell in f.cells]
            merged = _joined(design.replicates, cells, ".")
            if len(set(cells)) <= len(cells) / 2:
                design.replicates = merged
                word = plain_words(f.name).partition(" ")[0]
                design.replicate_word = "rep" if word.startswith(("rep", "bio", "tech", "id")) else word
    used = []
    for f in sorted(varying, key=lambda f: (f.role != "condition", len(set(f.cells)))):
        if f.role in ("condition", ""):
            is_numeric = as_floats(f.cells) is not None
            merged = _joined(design.conditions, [f"{f.name} {c}" if is_numeric else c for c in f.cells], " ")
            helps = _clashes(design, merged) < _clashes(design, design.conditions)
            is_stated = f.role == "condition" and not only_if_needed
            is_recorded = f.name.lower() in ("sex", "gender") or (is_numeric and not (is_stated and helps))
            if (is_recorded and not _is_crossed(design, f.cells)) or meaning(f.name) in ("unit", "annotation"):
                continue  # no part of the design
            fits = _are_courses(design, merged, 0 if f.role else 0.5)
            if (helps and (is_stated or fits)) or (is_stated and fits):
                design.conditions = merged
                used += [] if f.role else [quoted(f.name)]
    if used:
        notes.append(f"Samples were sorted into series by {listing(used)}.")


def _plain_number(cell: str) -> str:
    return replicate_in(cell) if cell.lower().startswith("rep") and replicate_in(cell) else re.sub(r"[.,]0$", "", cell)


def _joined(old: list[str], new: list[str], glue: str) -> list[str]:
    return [glue.join(filter(None, pair)) for pair in zip(old, new, strict=True)]


def _clashes(design: Design, conditions: list[str]) -> int:
    """How many samples would share their place with another."""
    places = [p for p in zip(design.times.tolist(), design.replicates, conditions, strict=True) if p[0] == p[0]]
    return len(places) - len(set(places))


def _is_crossed(design: Design, groups: list[str]) -> bool:
    """Whether each group has samples at each time, and nearly always equally many."""
    times = design.times.astype(str).tolist()
    sizes = Counter(zip(times, groups, strict=True))
    is_complete = len(sizes) == len(set(times)) * len(set(groups))
    return is_complete and max(Counter(sizes.values()).values()) >= 0.8 * len(sizes)


def _are_courses(design: Design, conditions: list[str], share: float = 0) -> bool:
    """Whether most samples would be in a group with several times, and more than `share` of all times."""
    times = defaultdict(set)
    for time, condition in zip(design.times.tolist(), conditions, strict=True):
        times[condition].add(time)
    least = max(2, share * len(np.unique(design.times)))
    return bool(np.mean([len(times[condition]) > least for condition in conditions]) >= 0.7)
