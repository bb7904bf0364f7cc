"""BMG's table view: wells and their contents in front, and the channels side by side; or the same transposed."""

import re
from itertools import groupby

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.plates.channel import TIME, WELL, Channel, read_time


def bmg_channels(grid: Grid, first: list[str]) -> list[Channel]:
    """The file's channels; none if it is of another kind."""
    top = next((row for row, cell in enumerate(first[:50]) if cell in ("well", "well row")), None)
    if top is None or "Content" not in grid.row(top)[:4] + grid.select(slice(top, top + 4)).column(0):
        return []
    rows = [grid.row(row) for row in range(top, len(grid))]
    lines = grid.lines[top:].tolist()
    if "Content" not in rows[0]:
        rows = [list(cells) for cells in zip(*rows, strict=True)]
        lines = lines[:1] * len(rows)
    if len(rows) < 3:
        return []
    numbered = [re.fullmatch(r"(.*?)\s+\d+ - (\d.*)", heading) for heading in rows[0]]
    if any(numbered):  # one row gives channel, cycle and time: "Raw Data (600) 2 - 0 h 10 min"
        names = [found[1] if found else heading for found, heading in zip(numbered, rows[0], strict=True)]
        rows[:1], lines = [names, [found[2] if found else "Time" for found in numbered]], [lines[0], *lines]
    header, clocks, *body = rows
    content = header.index("Content")
    clock = next((cell for cell in clocks[: content + 2] if TIME.fullmatch(cell)), None)
    if clock is None:
        return []
    timed = [column for column in range(content + 1, len(header)) if read_time(clocks[column], clock)]
    channels = []
    for name, group in groupby(timed, key=lambda column: header[column]):
        columns = list(group)
        wells = [
            (well, line, [cells[column] for column in columns])
            for line, cells in zip(lines[2:], body, strict=True)
            if WELL.fullmatch(well := "".join(cells[:content]))
        ]
        name = re.sub(r"^Raw Data *\((.*)\)$", r"\1", name)
        channels.append(Channel(name, clock, [clocks[column] for column in columns], wells))
    return channels
