"""The design given by columns that describe the samples: in the table, in a sample sheet or in GEO."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.assignment import Design
from pwgc_core.tables.containers.cells import GAPS
from pwgc_core.tables.design.groups import add_groups, are_courses, clashes
from pwgc_core.tables.design.midnight import are_hours_of_the_day, pass_midnight
from pwgc_core.tables.headings import meaning, plain_words
from pwgc_core.tables.labels import read_labels, read_times, replicate_in
from pwgc_core.tables.measurements import Field
from pwgc_core.tables.options import Options, quoted, warning
from pwgc_core.tables.remedies import (
    FILE_ORDER,
    OTHER_ROLE,
    SHEET,
)
from pwgc_core.tables.times import are_units, as_floats, read_dates, splits_a_day, unit_in_heading
from pwgc_core.text import listing

_STAGE = re.compile(
    r"(?i)(embryo(?:nic)?|fo?et(?:al|us)|prenatal)(?: day)?|(?:post.?natal|pup|neonat(?:e|al)|adult)(?: day)?"
)


def time_fields(fields: list[Field], options: Options) -> list[Field]:
    """The columns that could give the time, likeliest first; or the one that the caller chose."""
    if options.time_from:
        return [f for f in fields if f.name.casefold() == options.time_from.casefold()][:1]
    clocks = sorted((f for f in fields if f.role == "time" and len(set(f.cells)) > 1), key=_merit, reverse=True)
    if len(clocks) > 1 and _numbers_the_times_of(*clocks[:2]):
        return clocks[1:]
    return clocks


def _numbers_the_times_of(first: Field, second: Field) -> bool:
    """Whether the first says T1, T2, T3 where the second gives the hours."""
    levels = set(first.cells)
    counts = {re.sub(r"^\D*0*", "", level) for level in levels} == {str(n + 1) for n in range(len(levels))}
    is_alike = len(set(zip(first.cells, second.cells, strict=True))) == len(levels) == len(set(second.cells))
    return counts and is_alike and not unit_in_heading(first.name) and bool(unit_in_heading(second.name))


def _merit(f: Field) -> tuple[bool, bool, bool, bool, int]:
    """An age or a date is often just recorded, and two values make no course."""
    words, levels = plain_words(f.name).split(), len(set(f.cells))
    is_recorded = not {"age", "stage"}.isdisjoint(words)
    return "date" not in f.name.lower(), levels > 2, meaning(f.name) == "time", not is_recorded, levels * is_recorded


def _is_another_axis(clock: Field, other: Field) -> bool:
    """Whether each of the other's values recurs at many of the times, so that it is not the same time respelt."""
    pairs = len(set(zip(clock.cells, other.cells, strict=True)))
    return pairs >= 0.7 * len(set(clock.cells)) * len(set(other.cells))


def timed_groups(fields: list[Field]) -> list[list[str]]:
    """The cells of each column that holds times among other words, such as a group “LPS 2h”."""
    found = []
    for f in fields:
        levels = [cell for cell in dict.fromkeys(f.cells) if cell and cell.lower() not in GAPS]
        numbers = sum(as_floats([cell]) is not None for cell in levels[:50])
        if f.role in ("", "condition") and 2 * numbers < len(levels[:50]):  # not measurements with a stray word
            design = read_labels(f.cells, Options(), [])
            if design and design.explicit and len(set(design.times[~np.isnan(design.times)])) > 2:
                found.append(f.cells)
    return found


def design_from_fields(
    fields: list[Field], options: Options, notes: list[str], *, named_by: Sequence[str] | None = None
) -> Design | None:
    """The design given by columns of a table or sample sheet; None if no time varies."""
    clocks = time_fields(fields, options)
    if not clocks:
        return None
    clock = clocks[0]
    pairs = [(a, b) for a, b in permutations(clocks[:4], 2) if splits_a_day((a.name, a.cells), (b.name, b.cells))]
    times, unit = (
        _day_and_hour(*pairs[0], options, notes) if pairs else _read_times(_with_units(clock, fields), options, notes)
    )
    design = Design(times, unit or unit_in_heading(clock.name))
    used = pairs[0] if pairs else (clock,)
    other = None if pairs else next((f for f in clocks[1:] if _is_another_axis(clock, f)), None)
    if other:
        choices = [Remedy(f"Take {quoted(f.name)} as the time", time_from=f.name) for f in (clock, other)]
        if _merit(other)[:4] == _merit(clock)[:4]:
            text = f"Either {quoted(clock.name)} or {quoted(other.name)} could be the time."
            raise InputError(text, *choices, code="ambiguous_time")
        remedy = Remedy("You can choose the other", time_from=other.name)
        notes.append(Note("times_from", f"The time is {quoted(clock.name)}, not {quoted(other.name)}.", remedy))
    add_groups(design, [f for f in fields if f not in used], notes, only_if_needed=False)
    design.has_named_series &= "replicate" not in (options.roles or {}).values()
    if named_by is not None and clashes(design, design.conditions):
        named = read_labels(named_by, replace(options, time_from=None), [])
        if named and named.explicit and not any(design.conditions) and are_courses(design, named.conditions):
            design.conditions = named.conditions
        if not any(design.replicates):
            design.replicates = named.replicates if named and named.explicit else list(map(replicate_in, named_by))
    pass_midnight(design, are_hours_of_the_day([clock.name, clock.cells[0]]), options.midnight, notes)
    return design


def _with_units(clock: Field, fields: list[Field]) -> Field:
    """Join numbers to the units that a column of their own gives, the next one if there are several."""
    if staged := _with_birth(clock, fields):
        return staged
    at = fields.index(clock)
    units = next((f for f in fields[at:] + fields[:at] if are_units(f.name, f.cells)), None)
    if units is None or as_floats(list(filter(None, clock.cells))) is None:
        return clock
    return replace(
        clock, cells=[cell and f"{cell} {unit}" for cell, unit in zip(clock.cells, units.cells, strict=True)]
    )


def _with_birth(clock: Field, fields: list[Field]) -> Field | None:
    """Ages 14 and 3, beside the stages "embryo" and "postnatal", as E14 and P3."""
    if as_floats(clock.cells) is None:
        return None
    for f in fields:
        stages = {cell: _STAGE.fullmatch(cell) for cell in set(f.cells)}
        letters = {cell: "E" if match[1] else "P" for cell, match in stages.items() if match}
        if len(letters) == len(stages) and len(set(letters.values())) == 2:
            return replace(clock, cells=[letters[stage] + age for stage, age in zip(f.cells, clock.cells, strict=True)])
    return None


def _day_and_hour(days: Field, hours: Field, options: Options, notes: list[str]) -> tuple[np.ndarray, str]:
    notes.append(
        Note("times_from", f"{quoted(days.name)} and {quoted(hours.name)} together give the time.", OTHER_ROLE)
    )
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
    elif found := read_times(cells, notes):
        times[given], unit = found
        if odd := [quoted(cell) for cell, time in dict(zip(cells, found[0], strict=True)).items() if np.isnan(time)]:
            notes.append(
                warning(
                    "not_a_time",
                    f"No time could be read from {listing(odd, 3)} in {quoted(clock.name)}: check the spelling.",
                )
            )
    else:
        first = next(cell for cell in cells if as_floats([cell]) is None)
        text = f"{quoted(first)} in {quoted(clock.name)} is not a time."
        spelling = "Write times as 30, 30 min or 2024-05-17"
        remedies = [Remedy(f"{spelling} in the sample sheet", sample_sheet=ANY)] if options.sample_sheet else []
        raise InputError(text, *remedies or [Remedy(spelling), SHEET, FILE_ORDER], code="not_a_time")
    return times, unit


def _ungrouped(cell: str, decimal: str | None) -> str:
    """A time without the marks between its thousands."""
    mark = r"\." if decimal == "comma" else ","
    if re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}\s]\d{{3}})+([.,]\d+)?", cell):
        return re.sub(rf"[{mark}\s]", "", cell)
    return cell
