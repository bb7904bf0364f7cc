"""GEO's series matrix: lines that describe the samples, then the table."""

import re
from collections import Counter
from itertools import count

from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.options import Options, quoted, warning

_Facts = dict[str, list[str]]  # for each kind of fact, a text for each column
_DESCRIPTION = re.compile(r"!sample_(title|characteristics|source_name|description|label)(?:_ch([12]))?$")


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    if "!series_matrix_table_begin" not in first and "!sample_geo_accession" not in first:
        return None
    first = [cell.lower() for cell in grid.column(0)]
    mark = "!series_matrix_table_begin"
    begin = first.index(mark) if mark in first else len(first)
    table = table_between(grid, begin, "!series_matrix_table_end")
    header = table.row(0)
    accessions = grid.row(first.index("!sample_geo_accession")) if "!sample_geo_accession" in first else []
    # The descriptions follow the order of the accessions, which the table need not share.
    listed = {accession: index for index, accession in enumerate(accessions)}
    column_of = {listed.get(name, index): index for index, name in enumerate(header) if index}
    channels: dict[str, _Facts] = {"1": {}, "2": {}}
    for index, key in enumerate(first[:begin]):
        if found := _DESCRIPTION.match(key):
            for position, text in enumerate(grid.row(index)):
                if position in column_of and text:
                    _add_fact(channels[found[2] or "1"], found[1], text, column_of[position], len(header))
    frame = Frame(table, "GEO series matrix", {0: "name"}, channels["1"])
    if channels["2"]:
        _read_channels(frame, channels["2"], options)
    frame.fields.pop("label", None)
    return frame


def _add_fact(facts: _Facts, key: str, text: str, column: int, width: int) -> None:
    name = key if key in ("title", "label") else f"title {key}"
    if key == "characteristics" and ":" in text:
        name, text = (part.strip() for part in text.split(":", 1))
    names = (f"{name.lower()} ({number})" if number > 1 else name.lower() for number in count(1))  # a key may recur
    next(cells for each in names if not (cells := facts.setdefault(each, [""] * width))[column])[column] = text


def _read_channels(frame: Frame, second: _Facts, options: Options) -> None:
    """Describe each array by the channel that is not the common reference, and ask about those with swapped dyes."""
    first, columns = frame.fields, range(1, frame.grid.width)
    dyes = [facts.pop("label", [name] * frame.grid.width) for name, facts in (("1", first), ("2", second))]
    names = [name for name in first if name in second and first[name] != second[name]]
    held = [[tuple(facts[name][column] for name in names) for facts in (first, second)] for column in columns]
    reference, uses = Counter(sample for pair in held for sample in dict.fromkeys(pair)).most_common(1)[0]
    if uses < len(held):
        reference = ()
        text = "The arrays have no common reference, so each value compares two samples: check the times."
        frame.notes.append(warning("two_channels", text))
    # An array with the reference in both channels goes with the next.
    sides = [None if one == other else int(one == reference) for one, other in held]
    sides = [next((side for side in sides[at:] + sides[::-1] if side is not None), 0) for at in range(len(held))]
    for name, cells in second.items():
        own = first.get(name, cells)
        first[name] = [own[0], *((own, cells)[side or 0][at] for at, side in zip(columns, sides, strict=True))]
    dye_of = {column: dyes[side or 0][column] for column, side in zip(columns, sides, strict=True)}
    usual = Counter(dye_of.values()).most_common(1)[0][0]
    swapped = [column for column, dye in dye_of.items() if dye != usual]
    if swapped and options.swapped is None:
        raise InputError(
            f"In {len(swapped)} of the {len(held)} arrays, such as {quoted(frame.grid.cell(0, swapped[0]))}, the "
            "sample and the reference have swapped dyes. Some authors turn those log ratios round, and some do not.",
            Remedy("The ratios are as scanned: negate the swapped ones", swapped="negate"),
            Remedy("All are sample over reference: keep them", swapped="keep"),
            code="dye_swap",
        )
    if swapped and options.swapped == "negate":
        frame.negated = swapped
        frame.notes.append(Note("dye_swap", f"Negated the log ratios of {len(swapped)} arrays with swapped dyes."))


def table_between(grid: Grid, begin: int, end_mark: str) -> Grid:
    rest = grid.select(slice(begin + 1, None))
    ends = [index for index, cell in enumerate(rest.column(0)) if cell.lower() == end_mark]
    if not ends:
        raise InputError(
            f"The GEO file is cut short: it has no line {end_mark}. Download it again.", code="damaged_file"
        )
    if ends[0] < 2:
        raise InputError(
            "This GEO file describes the samples but holds no values, as is usual for sequencing. "
            "Download the table of counts under “Supplementary file” on the series' page.",
            code="not_a_table",
        )
    return rest.select(slice(ends[0]))
