"""Work out each sample's time, replicate and condition from what the file says about it."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.grid import GAPS
from pwgc_core.tables.labels import Design, find_times, in_one_unit, read_labels, replicate_in
from pwgc_core.tables.measurements import Field, Measurements
from pwgc_core.tables.options import Options, quoted
from pwgc_core.tables.times import as_floats, read_dates, unit_in_heading
from pwgc_core.tables.words import meaning, plain_words
from pwgc_core.text import count, listing


def find_design(found: Measurements, options: Options, notes: list[str], *, ordered: bool) -> Design:
    """From a time column, else from titles or labels. If `ordered`, file order is the last resort."""
    fields = found.fields
    titles = [f for f in fields if f.name.startswith(("title", "header row"))]
    facts = [f for f in fields if f not in titles]
    sources = [f.cells for f in titles if f.name == "title"] + [found.labels] * found.has_labels
    sources += [f.cells for f in titles if f.name != "title"] + [f.cells for f in facts if not f.role]
    if options.file_order:
        return _in_file_order(found, facts, notes)
    if design := design_from_fields(facts, options, notes, named_by=sources[0] if sources else None):
        return design
    attempts = []
    for labels in sources if found.has_labels else ():
        said: list[str] = []
        if design := read_labels(labels, options, said):
            attempts.append((design, labels, said))
    if not attempts:
        if ordered or not found.has_labels:
            return _in_file_order(found, facts, notes)
        raise InputError(
            f"Found {count(len(found.names), 'variable')} and {count(len(found.labels), 'sample')}, but names "
            f"such as {quoted(sources[0][0])} do not say when each sample was taken. Give the times in a "
            "sample sheet (--sample-sheet) or, for single cells, a pseudotime file (--pseudotime). "
            "If the samples already stand in time order, say so (--file-order)."
        )
    design, labels, said = max(attempts, key=lambda attempt: attempt[0].explicit)
    notes += said
    last = int(np.nanargmax(design.times))
    example = f"{quoted(labels[last])} is {'' if design.unit else 'time '}{design.times[last]:g} {design.unit}"
    doubt = "" if design.explicit else " Nothing marks these numbers as times: check that they are."
    if labels is not found.labels or as_floats(labels) is None:
        notes.append(f"Times come from the samples' names: {example.strip()}.{doubt}")
    _add_groups(design, [f for f in facts if f.cells is not labels], notes, only_if_needed=True)
    return design


def design_from_fields(
    fields: list[Field], options: Options, notes: list[str], *, named_by: Sequence[str] | None = None
) -> Design | None:
    """The design given by columns of a table or sample sheet; None if no time varies."""
    clocks = [f for f in fields if f.role == "time" and len(set(f.cells)) > 1]
    if not clocks:
        return None
    clock = max(clocks, key=lambda f: (meaning(f.name) == "time", "date" not in f.name.lower()))
    times, unit = _read_times(clock, options, notes)
    design = Design(times, unit or unit_in_heading(clock.name), [""] * len(times), [""] * len(times))
    _add_groups(design, [f for f in fields if f is not clock], notes, only_if_needed=False)
    if named_by is not None and _clashes(design, design.conditions):
        named = read_labels(named_by, options, [])
        if named and named.explicit and not any(design.conditions) and _are_courses(design, named.conditions):
            design.conditions = named.conditions
        if not any(design.replicates):
            design.replicates = named.replicates if named and named.explicit else list(map(replicate_in, named_by))
    return design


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
        times[given], unit = in_one_unit(found, cells)
    else:
        odd = next(cell for cell in cells if as_floats([cell]) is None)
        raise InputError(
            f"{quoted(odd)} in {quoted(clock.name)} is not a time. Write times as 30, 30 min or 2024-05-17, "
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
            if (helps and (is_stated or _are_courses(design, merged))) or (is_stated and _are_courses(design, merged)):
                design.conditions = merged
                used += [] if f.role else [quoted(f.name)]
    if used:
        notes.append(f"Samples were sorted into series by {listing(used)}.")


def _plain_number(cell: str) -> str:
    return replicate_in(cell) if cell.lower().startswith("rep") and replicate_in(cell) else cell.removesuffix(".0")


def _joined(old: list[str], new: list[str], glue: str) -> list[str]:
    return [glue.join(filter(None, pair)) for pair in zip(old, new, strict=True)]


def _clashes(design: Design, conditions: list[str]) -> int:
    """How many samples would share their place with another."""
    places = [p for p in zip(design.times.tolist(), design.replicates, conditions, strict=True) if p[0] == p[0]]
    return len(places) - len(set(places))


def _are_courses(design: Design, conditions: list[str]) -> bool:
    """Whether most samples would be in a group with several times."""
    times = defaultdict(set)
    for time, condition in zip(design.times.tolist(), conditions, strict=True):
        times[condition].add(time)
    return bool(np.mean([len(times[condition]) >= 3 for condition in conditions]) >= 0.7)
