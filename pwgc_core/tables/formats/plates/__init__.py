"""A plate reader's kinetic run: each well of each channel is a variable."""

import re
from collections import Counter

import numpy as np

from pwgc_core.notes import Note
from pwgc_core.tables.containers.grid import Grid, Kind, Row, build_grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.formats.plates.blocks import stacked_channels
from pwgc_core.tables.formats.plates.bmg import bmg_channels
from pwgc_core.tables.formats.plates.channel import CYCLE, WELL, Channel, read_time, refusal
from pwgc_core.tables.headings import meaning
from pwgc_core.tables.options import Options, quoted
from pwgc_core.text import count, listing

_ONE_EACH = "Put each in a file or a sheet of its own; given together, they count as replicates."
_NO_READING = r"over|ovrflw|overflow|#sat|#low|range\?|\?+|invalid|masked|\*.*\*"


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    if options.header_row is not None or options.layout not in (None, "rows"):
        return None
    channels = _joined(bmg_channels(grid, first) or stacked_channels(grid))
    if not channels:
        if cause := _other_view(grid):
            raise refusal(cause)
        return None
    times, unit = _shared_times(channels)
    header = ["well", *(f"{time:.10g} {unit}".strip() for time in times)]
    rows: list[Row] = [(channels[0].wells[0][1] - 1, header)]
    blanks = [""] * len(times)
    for channel in channels:
        prefix = f"{channel.name} " if len(channels) > 1 else ""
        rows += [(line, [prefix + well, *(cells + blanks)[: len(times)]]) for well, line, cells in channel.wells]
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
        text = f"Read {count(int(unread.sum()), 'reading')} out of range or masked as missing."
        notes.append(Note("read_as_gaps", text))
    roles = dict.fromkeys(range(len(header)), "data") | {0: "name"}
    return Frame(table.with_gaps(unread), "plate reader export", roles, {"time": header}, notes=notes)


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
            raise refusal(f"The file holds several plates or runs, such as {quoted(name)}. {_ONE_EACH}")
    return channels


def _shared_times(channels: list[Channel]) -> tuple[np.ndarray, str]:
    """The first channel's times, and their unit. The others are read later in the same cycle."""
    clocks = [[read_time(cell, channel.clock) or (np.nan, False) for cell in channel.times] for channel in channels]
    times, first = np.array([time for time, _ in clocks[0]]), quoted(channels[0].name)
    if len(times) < 2 or not (np.diff(times) > 0).all():
        raise refusal(f"The times of {first} do not rise from cycle to cycle: there may be several runs. {_ONE_EACH}")
    step = np.median(np.diff(times))
    for channel, clock in zip(channels[1:], clocks[1:], strict=True):
        if len(clock) > len(times) + 1 or not all(abs(a - b) < step for a, (b, _) in zip(times, clock, strict=False)):
            raise refusal(f"The channels {first} and {quoted(channel.name)} were read at different times. Keep one.")
    if not clocks[0][-1][1]:
        return times, ""
    counts_seconds = re.search(r"\b(m?s|sec)\b", channels[0].clock) or (times % 60).any()
    return (times, "s") if counts_seconds else (times / 60, "min")


def _other_view(grid: Grid) -> str:
    """Why an export that would pass for a table of something else cannot be read; empty for any other file."""
    header = list(filter(None, grid.row(0)[:100]))
    if len(header) > 8 and CYCLE.fullmatch(header[0]) and all(map(WELL.fullmatch, header[1:])):
        return "The file gives wells by cycle, with no times. If these are qPCR curves, export each well's Cq instead."
    top = grid.select(slice(5000))
    if grid.width > 2 and top.column(0).count("0s") > 1 and any("°C" in cell for cell in top.column(1)):  # Magellan
        return "The file holds several channels or runs without names. Export each alone."
    for column in range(min(grid.width, 2) if grid.width < 30 else 0):
        cells = top.column(column)
        plates = [row for row, cell in enumerate(cells) if cell == "A" and cells[row : row + 4] == list("ABCD") and row]
        numbered = [row for row in plates if grid.row(row - 1)[column + 1 : column + 7] == list("123456")]
        if len(numbered) > 3 or any(cells[row - 1] == "<>" for row in numbered):
            return "The readings are laid out like the plate. Export the run with a row or a column for each well."
    return ""
