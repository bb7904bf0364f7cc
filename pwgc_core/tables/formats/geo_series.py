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
_Sample = tuple[str, ...]  # what is said of it
_SWAP = re.compile(r"(?i)[\W_]*(dye|fluor)[\W_]?(swap|flip|revers)[a-z]*\)?")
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
    ones, others = ([tuple(facts[name][at] for name in names) for at in columns] for facts in (first, second))
    sides = _sample_channels(list(zip(ones, others, strict=True)), frame.notes)
    for name, cells in second.items():
        own = first.get(name, cells)
        first[name] = [own[0], *((own, cells)[side][at] for at, side in zip(columns, sides, strict=True))]
    ways = {column: (side, dyes[side][column].lower()) for column, side in zip(columns, sides, strict=True)}
    usual, titles = Counter(ways.values()).most_common(1)[0][0], first.get("title", [])
    swapped = [column for column in columns if ways[column] != usual]
    if not swapped and not all(map(_SWAP.search, titles[1:])):
        swapped = [column for column, title in enumerate(titles) if _SWAP.search(title)]
    titles[:] = [_SWAP.sub("", title) for title in titles]  # or it would be taken for a condition
    if swapped and options.swapped is None:
        raise InputError(
            f"In {len(swapped)} of the {len(columns)} arrays, such as {quoted(frame.grid.cell(0, swapped[0]))}, the "
            "sample and the reference have swapped dyes. Some authors turn those log ratios round, and some do not.",
            Remedy("The ratios are as scanned: negate the swapped ones", swapped="negate"),
            Remedy("All are sample over reference: keep them", swapped="keep"),
            code="dye_swap",
        )
    if swapped and options.swapped == "negate":
        frame.negated = swapped
        frame.notes.append(Note("dye_swap", f"Negated the log ratios of {len(swapped)} arrays with swapped dyes."))


def _sample_channels(arrays: list[tuple[_Sample, _Sample]], notes: list[str]) -> list[int]:
    """For each array, 1 if its sample is in the second channel. A reference is what many others are compared with."""
    partners = Counter(sample for pair in set(map(frozenset, arrays)) for sample in pair)
    references = {sample for sample, uses in partners.items() if uses >= min(3, len(partners) - 1) and uses > 1}
    if not all(references.intersection(pair) or len(partners) == 1 for pair in arrays):
        text = "The arrays have no common reference, so each value compares two samples: check the times."
        notes.append(warning("two_channels", text))
    sides: list[int | None] = []
    for one, other in arrays:
        if (one in references) != (other in references):
            sides.append(int(one in references))
        else:  # a pair that came the other way round before is swapped
            sides.append(None if one == other else int((other, one) in arrays[: arrays.index((one, other))]))
    # An array with the reference in both channels goes with the next.
    return [next((side for side in sides[at:] + sides[::-1] if side is not None), 0) for at in range(len(sides))]


def table_between(grid: Grid, begin: int, end_mark: str) -> Grid:
    rest = grid.select(slice(begin + 1, None))
    ends = [index for index, cell in enumerate(rest.column(0)) if cell.lower() == end_mark]
    if not ends:
        raise InputError(f"The GEO file is cut short before {end_mark}. Download it again.", code="damaged_file")
    if ends[0] < 2:
        raise InputError(
            "This GEO file describes the samples but holds no values, as is usual for sequencing. "
            "Download the table of counts under “Supplementary file” on the series' page.",
            code="not_a_table",
        )
    return rest.select(slice(ends[0]))
