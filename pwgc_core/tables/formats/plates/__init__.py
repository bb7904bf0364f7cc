"""A plate reader's kinetic run: each well of each channel is a variable."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.grid import Grid, Kind, Row, build_grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.formats.plates.blocks import stacked_channels
from pwgc_core.tables.formats.plates.bmg import bmg_channels
from pwgc_core.tables.formats.plates.channel import CYCLE, WELL, Channel, read_time
from pwgc_core.tables.headings import meaning
from pwgc_core.tables.options import Options, quoted
from pwgc_core.text import count, listing

_NO_READING = r"over|ovrflw|overflow|#sat|#low|range\?|\?+|invalid|masked|\*.*\*"
_AS_A_TABLE = Remedy("To read it as a plain table, give its header row", header_row=ANY)


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    if options.header_row is not None or options.layout not in (None, "rows"):
        return None
    channels = _joined(bmg_channels(grid, first) or stacked_channels(grid))
    if not channels:
        _refuse_other_views(grid)
        return None
    times, in_seconds = _shared_times(channels)
    unit = "s" if in_seconds else ""
    if in_seconds and _is_in_minutes(channels[0], times):
        unit, times = "min", [time / 60 for time in times]
    header = ["well", *(f"{time:.10g} {unit}".strip() for time in times)]
    rows: list[Row] = [(channels[0].wells[0][1] - 1, header)]
    for channel in channels:
        prefix = f"{channel.name} " if len(channels) > 1 else ""
        rows += [(line, [prefix + well, *_padded(cells, len(times))]) for well, line, cells in channel.wells]
    table = build_grid(rows, grid.delimiter, options.missing)
    text = "Only the wells are variables: any cycle numbers, temperatures, gas levels and means were left out."
    notes: list[str] = [Note("wells_only", text)]
    if len(channels) > 1:
        names = listing([quoted(channel.name) for channel in channels])
        text = (
            f"Read {len(channels)} channels, {names}, at the times of the first. Each well of each is a variable, "
            "with no blank subtracted and no division by density."
        )
        notes.append(Note("channels", text))
    if (unread := table.matching(_NO_READING, Kind.TEXT)).any():
        notes.append(
            Note("read_as_gaps", f"Read {count(int(unread.sum()), 'reading')} out of range or masked as missing.")
        )
    roles = dict.fromkeys(range(len(header)), "data") | {0: "name"}
    return Frame(table.with_gaps(unread), "plate reader export", roles, {"time": header}, notes=notes)


def _padded(cells: list[str], size: int) -> list[str]:
    return (cells + [""] * size)[:size]


def _joined(blocks: list[Channel]) -> list[Channel]:
    """One channel of each name, without the wells and the cycles that were not read."""
    channels: list[Channel] = []
    for block in blocks:
        block.wells = [well for well in block.wells if any(well[2])]
        if not block.wells:
            continue
        read = max(at for _, _, cells in block.wells for at, cell in enumerate(cells) if cell) + 1
        block.times = block.times[:read]
        last = channels[-1] if channels else None
        if last and block.name in ("", last.name) and not {w[0] for w in last.wells} & {w[0] for w in block.wells}:
            last.wells += block.wells  # a channel's wells may be spread over several blocks
        else:
            channels.append(block)
    for number, channel in enumerate(channels, 1):
        channel.name = channel.name or f"channel {number}"
    names = Counter(channel.name for channel in channels)
    for name in names:
        if names[name] > 1 or (len(names) > 1 and meaning(re.sub(r"[\d\s]+$", "", name)) == "replicate"):
            raise InputError(
                f"The file holds several plates or runs, such as {quoted(name)}. Put each in a file or a sheet of "
                "its own; given together, they count as replicates.",
                code="plate_layout",
            )
    return channels


def _shared_times(channels: list[Channel]) -> tuple[list[float], bool]:
    """The first channel's times, and whether they are in seconds. The others are read later in the same cycle."""
    clocks = [[read_time(cell, channel.clock) or (np.nan, False) for cell in channel.times] for channel in channels]
    times = [time for time, _ in clocks[0]]
    if len(times) < 2 or not all(a < b for a, b in pairwise(times)):
        raise InputError(
            f"The times of {quoted(channels[0].name)} do not rise from cycle to cycle: the file may hold several "
            "runs. Put each in a file of its own.",
            _AS_A_TABLE,
            code="plate_layout",
        )
    step = float(np.median(np.diff(times)))
    for channel, clock in zip(channels[1:], clocks[1:], strict=True):
        if len(clock) > len(times) + 1 or not all(abs(a - b) < step for a, (b, _) in zip(times, clock, strict=False)):
            raise InputError(
                f"The channels {quoted(channels[0].name)} and {quoted(channel.name)} were read at different times, "
                "so they make no single series. Keep one of them in the file.",
                code="plate_layout",
            )
    return times, clocks[0][-1][1]


def _is_in_minutes(channel: Channel, times: list[float]) -> bool:
    """Seconds stay seconds where the file counts in them."""
    return not re.search(r"\b(m?s|sec)\b", channel.clock) and all(time % 60 == 0 for time in times)


def _refuse_other_views(grid: Grid) -> None:
    """Exports that would pass for a table of something else."""
    header = list(filter(None, grid.row(0)[:100]))
    if len(header) > 8 and CYCLE.fullmatch(header[0]) and all(map(WELL.fullmatch, header[1:])):
        raise InputError(
            "The file gives wells by cycle, with no times. If these are qPCR curves, export each well's Cq instead.",
            _AS_A_TABLE,
            code="plate_layout",
        )
    top = grid.select(slice(5000))
    if grid.width > 2 and top.column(0).count("0s") > 1 and any("°C" in cell for cell in top.column(1)):  # Magellan
        raise InputError(
            "The file holds several channels or runs without names. Export each alone.",
            _AS_A_TABLE,
            code="plate_layout",
        )
    for column in range(min(grid.width, 2) if grid.width < 30 else 0):
        cells = top.column(column)
        plates = [row for row, cell in enumerate(cells) if cell == "A" and cells[row : row + 4] == list("ABCD") and row]
        numbered = [row for row in plates if grid.row(row - 1)[column + 1 : column + 7] == list("123456")]
        if len(numbered) > 3 or any(cells[row - 1] == "<>" for row in numbered):
            raise InputError(
                "The readings are laid out like the plate, in rows A, B, C and columns 1, 2, 3. Export the kinetic "
                "run as a table or list, with a row or a column for each well.",
                _AS_A_TABLE,
                code="plate_layout",
            )
