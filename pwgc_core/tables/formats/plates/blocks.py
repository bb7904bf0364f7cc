"""A block for each channel under its name, with time across or down: Tecan, BioTek and SoftMax Pro."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

import numpy as np

from pwgc_core.tables.containers.cells import matches
from pwgc_core.tables.containers.grid import Grid, Kind
from pwgc_core.tables.formats.plates.channel import CYCLE, GAS, TEMPERATURE, TIME, WELL, Channel, read_time, refusal
from pwgc_core.tables.headings import is_covariate, meaning

_MOST_ROWS = 20_000
_MOST_COLUMNS = 5000  # a few channels of 1,536 wells
_CHANNEL_NAME = re.compile(r"(?i)(?<![a-z])(od|abs|lum|fl|r[fl]u|read|label)|[a-z]fp|cherry|venus|\b[2-9]\d\d\b")
_DENSITY = re.compile(r"(?i)(od|abs(orbance)?|a)[ _(]*\d{3}\D{0,4}|od|abs(orbance)?")


def stacked_channels(grid: Grid) -> list[Channel]:
    """The file's channels; none unless it shows signs of a plate reader, as genes too may be called A1 or G2."""
    channels, is_instrument, all_are_wells = [], False, True
    for channel, extras in _blocks(grid):
        if sum(bool(WELL.fullmatch(well[0])) for well in channel.wells) > len(channel.wells) / 2:
            channel.wells = [well for well in channel.wells if meaning(well[0]) != "annotation"]  # an added mean
        names = [well for well, _, _ in channel.wells]
        if len(channel.times) < 2 or not names:
            continue
        if any(map(_is_design, names)):
            return []
        channels.append(channel)
        are_wells = all(map(WELL.fullmatch, names))
        all_are_wells &= are_wells
        # Wells may have been renamed, if the headings beside them are clearly an instrument's.
        is_clear = len(extras) > 1 or any(re.match(r"T. \S|Temp\. \[", extra) for extra in extras)
        is_instrument |= bool(extras) if are_wells else is_clear and any(map(TEMPERATURE.fullmatch, extras))
    titles = {channel.name for channel in channels}
    are_titled = len(titles) > 1 and all(map(_CHANNEL_NAME.search, titles))
    return channels if is_instrument or (are_titled and (all_are_wells or any(map(_DENSITY.fullmatch, titles)))) else []


def _blocks(grid: Grid) -> Iterator[tuple[Channel, list[str]]]:
    """What follows each heading of time, with the headings of its cycles, temperature and gases."""
    top = grid.select(slice(_MOST_ROWS))
    is_clock = top.kinds[:, :3].T == Kind.TEXT
    for column, could_be in enumerate(is_clock):
        could_be[could_be] = matches(top.select(could_be).arrow_column(column), TIME.pattern)
    for row in np.flatnonzero(is_clock.any(axis=0)).tolist():
        cells, column = grid.row(row), int(is_clock[:, row].argmax())
        is_across = read_time("".join(cells[column + 1 : column + 2]), cells[column]) is not None
        yield from (_across if is_across else _down)(grid, row, column)


def _is_design(heading: str) -> bool:
    is_fact = is_covariate(heading) or meaning(heading) in ("replicate", "condition", "name", "value")
    return is_fact and not re.search(r"\d", heading)


def _is_extra(heading: str) -> bool:
    return bool(TEMPERATURE.fullmatch(heading) or CYCLE.fullmatch(heading) or GAS.fullmatch(heading))


def _across(grid: Grid, row: int, column: int) -> Iterator[tuple[Channel, list[str]]]:
    """A row of times, then a row for each well."""
    clock, *cells = grid.row(row)[column:]
    if len(grid) - row > _MOST_ROWS:
        return
    times = list(takewhile(lambda cell: read_time(cell, clock), cells))
    top, extras = row, []
    wells: list[tuple[str, int, list[str]]] = []
    while top and _is_extra(grid.row(top - 1)[column]):
        top -= 1
        extras.append(grid.row(top)[column])
    for below in range(row + 1, len(grid)):
        name, *values = grid.row(below)[column:]
        is_apart = grid.lines[below] > grid.lines[below - 1] + 1 or not any(values)
        is_next = TIME.fullmatch(name) or name.endswith(":") or (wells and _is_extra(name))
        if not name or is_next or (is_apart and not WELL.fullmatch(name)):
            break
        if _is_extra(name):
            extras.append(name)
        else:
            wells.append((name, int(grid.lines[below]), values[: len(times)]))
    name, well = _title(grid, top), grid.row(max(top - 1, 0))[column]
    if top and grid.row(top - 1)[column + 1 : column + 3] == ["1", "2"] and not name:  # over the cycles' numbers
        name = well
    if means := [(well, line, values) for name, line, values in wells if name == "Mean" and WELL.fullmatch(well)]:
        # With several reads in a well, Tecan gives each well a block, and names the channel above the first.
        name, wells = _title(grid, top - 1, skipping="Cycles / Well"), means
    yield Channel(name, clock, times, wells), extras


def _down(grid: Grid, row: int, column: int) -> Iterator[tuple[Channel, list[str]]]:
    """A column of times, then a column for each well. Channels may stand side by side."""
    header = grid.row(row)
    if sum(map(bool, header)) < 2 or len(header) > _MOST_COLUMNS:
        return
    if not (_title(grid, row) or any(WELL.fullmatch(cell) or _is_extra(cell) for cell in header[: column + 4])):
        return
    clocks = grid.select(slice(row + 1, None)).column(column)
    height = len(list(takewhile(lambda cell: read_time(cell, header[column]), clocks)))
    body = grid.select(slice(row + 1, row + 1 + height))
    starts = [at for at, cell in enumerate(header) if TIME.fullmatch(cell)]
    for start, end in pairwise([*starts, len(header)]):
        extras = [cell for cell in header[max(start - 1, 0) : end] if _is_extra(cell)]
        columns = [at for at in range(start + 1, end) if header[at] and not _is_extra(header[at])]
        wells = [(header[at], int(grid.lines[row]), body.column(at)) for at in columns]
        own = next((cell[2:].strip() for cell in extras if re.match(r"T[^eE] ", cell)), "")  # BioTek's "T° 600"
        above = "".join(grid.row(row - 1)[max(start - 1, 0) : end - 1]) if row and len(starts) > 1 else ""
        yield Channel(above or own or _title(grid, row), header[start], body.column(start), wells), extras
    after = grid.row(row + 1 + height) if row + 1 + height < len(grid) else []
    if height and header[column + 1].startswith("Temperature(") and after and after[0] != "~End" and any(after[2:]):
        raise refusal("This SoftMax Pro file has several wavelengths or is laid out by plate. Export each in columns.")


def _title(grid: Grid, below: int, skipping: str = "") -> str:
    """The lone text above a block."""
    cells = list(filter(None, grid.row(below - 1))) if below > 0 else []
    if skipping and cells == [skipping]:
        return _title(grid, below - 1)
    if cells[:1] == ["Plate:"]:  # SoftMax Pro
        return cells[1] if len(cells) > 1 else ""
    return re.sub(r"^Label: ?", "", cells[0]) if len(cells) == 1 else ""
