"""The design given by columns that describe the samples: in the table, in a sample sheet or in GEO."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.assignment import Design, are_crossed
from pwgc_core.tables.containers.cells import GAPS
from pwgc_core.tables.design.groups import add_groups
from pwgc_core.tables.headings import meaning, plain_words
from pwgc_core.tables.labels import read_labels, read_times
from pwgc_core.tables.labels.tokens import marked_numbers
from pwgc_core.tables.measurements import Field
from pwgc_core.tables.options import Options, quoted, warning
from pwgc_core.tables.remedies import OTHER_ROLE
from pwgc_core.tables.times import are_units, as_floats, read_dates, splits_a_day, unit_in_heading
from pwgc_core.text import listing

_STAGE = re.compile(r"(?i)(?:(embryo(?:nic)?|fo?et(?:al|us)|prenatal)|post.?natal|pup|neonat(?:e|al)|adult)(?: day)?")


def time_fields(fields: list[Field], options: Options) -> list[Field]:
    """The columns that could give the time, likeliest first; or the one that the caller chose."""
    if options.time_from:
        return [f for f in fields if f.name.casefold() == options.time_from.casefold()][:1]
    return sorted((f for f in fields if f.role == "time" and len(set(f.cells)) > 1), key=_merit, reverse=True)


def _merit(f: Field) -> tuple[bool, bool, bool, bool, bool, int]:
    """An age or a date is often just recorded, two values make no course, and T1, T2, T3 only number the times."""
    levels, is_recorded = set(f.cells), not {"age", "stage"}.isdisjoint(plain_words(f.name).split())
    counts = {re.sub(r"^\D*0*", "", level) or "0" for level in levels} <= set(map(str, range(len(levels) + 1)))
    counts &= not unit_in_heading(f.name)
    is_sure = meaning(f.name) == "time" and not counts
    return "date" not in f.name.lower(), len(levels) > 2, not is_recorded, is_sure, not counts, len(levels)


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


def design_from_fields(clocks: list[Field], fields: list[Field], options: Options, notes: list[str]) -> Design:
    """The design given by the columns of a table or sample sheet, of which `clocks` could give the time."""
    pairs = [(a, b) for a, b in permutations(clocks[:4], 2) if splits_a_day((a.name, a.cells), (b.name, b.cells))]
    clock = clocks[0]
    if pairs:
        times, unit = _day_and_hour(*pairs[0], options, notes)
    elif rivals := [f for f in clocks[1:] if are_crossed(clock.cells, f.cells) and _merit(f)[:4] == _merit(clock)[:4]]:
        names = [f.name for f in fields if f in (clock, *rivals)]
        choices = [Remedy(f"Take {quoted(name)} as the time", time_from=name) for name in names]
        text = f"Either {quoted(clock.name)} or {quoted(rivals[0].name)} could be the time."
        raise InputError(text, *choices, code="ambiguous_time")
    else:
        times, unit = read_clock(_with_units(clock, fields), options, notes)
    design = Design(times, unit or unit_in_heading(clock.name) or options.time_unit or "")
    used = pairs[0] if pairs else (clock,)
    add_groups(design, [f for f in fields if f not in used], options, notes)
    design.has_named_series &= "replicate" not in (options.roles or {}).values()
    return design


def _with_units(clock: Field, fields: list[Field]) -> Field:
    """Join numbers to what another column says they count: a unit, or days before and after birth."""
    at = fields.index(clock)
    clock = replace(clock, cells=["" if cell.lower() in GAPS else cell for cell in clock.cells])
    for f in fields[at:] + fields[:at] if as_floats(list(filter(None, clock.cells))) is not None else ():
        pairs, stages = zip(clock.cells, f.cells, strict=True), {cell: _STAGE.fullmatch(cell) for cell in set(f.cells)}
        if are_units(f.name, f.cells):
            return replace(clock, cells=[cell and f"{cell} {unit}" for cell, unit in pairs])
        letters = {cell: "E" if match[1] else "P" for cell, match in stages.items() if match}
        if len(letters) == len(stages) and len(set(letters.values())) == 2:
            return replace(clock, cells=[letters[stage] + age for age, stage in pairs])
    return clock


def _day_and_hour(days: Field, hours: Field, options: Options, notes: list[str]) -> tuple[np.ndarray, str]:
    text = f"{quoted(days.name)} and {quoted(hours.name)} together give the time."
    notes.append(Note("times_from", text, OTHER_ROLE))
    parts = [[*map(float, cell.replace(",", ".").replace("−", "-").split(":")), 0, 0] for cell in hours.cells]
    return 24 * read_clock(days, options, [])[0] + [h + m / 60 + s / 3600 for h, m, s, *_ in parts], "h"


def read_clock(clock: Field, options: Options, notes: list[str]) -> tuple[np.ndarray, str]:
    """A column's times, with NaN where a cell gives none, and their unit."""
    given = [index for index, cell in enumerate(clock.cells) if cell and cell.lower() not in GAPS]
    cells, name = [clock.cells[index] for index in given], quoted(clock.name)
    times, unit = np.full(len(clock.cells), np.nan), ""
    if (numbers := as_floats([_ungrouped(cell, options.decimal) for cell in cells])) is not None:
        times[given] = numbers
    elif dates := read_dates(cells, options.date_order, notes):
        times[given], unit = dates
    elif found := read_times(cells, options.time_unit or unit_in_heading(clock.name), notes):
        times[given], unit = found
        if odd := [quoted(cell) for cell, time in dict(zip(cells, found[0], strict=True)).items() if np.isnan(time)]:
            text = f"No time could be read from {listing(odd, 3)} in {name}: check the spelling."
            notes.append(warning("not_a_time", text))
    else:
        words = [cell for cell in dict.fromkeys(cells) if as_floats([cell]) is None]
        remedies = [Remedy("Write times as 30, 30 min or 2024-05-17, there or in a sample sheet", sample_sheet=ANY)]
        if len(words) == len(set(cells)) > 2:
            remedies.insert(0, Remedy(f"Take {listing(words, 4)} as equal steps, in this order", file_order=True))
        raise InputError(f"{quoted(words[0])} in {name} is not a time.", *remedies, code="not_a_time")
    return times, unit


def unread_times(cells: list[str]) -> list[int]:
    """The places of the cells in a column of times that are filled in, but hold no time."""
    try:
        times, _ = read_clock(Field("time", "time", cells), Options(time_unit="h"), [])
    except InputError as error:
        if error.code != "not_a_time":
            return []
        times = np.array([0 if marked_numbers(cell) else np.nan for cell in cells])
    return [at for at, cell in enumerate(cells) if np.isnan(times[at]) and cell and cell.lower() not in GAPS]


def _ungrouped(cell: str, decimal: str | None) -> str:
    """A time without the marks between its thousands."""
    mark = r"\." if decimal == "comma" else ","
    if re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}\s]\d{{3}})+([.,]\d+)?", cell):
        return re.sub(rf"[{mark}\s]", "", cell)
    return cell
