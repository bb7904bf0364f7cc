"""Formats that say where their table is and describe its samples: GEO, GCT, PCL and CDT."""

from dataclasses import dataclass, field

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.grid import Grid, Kind


@dataclass
class Frame:
    """A file's table, from its header on, and what the format says about it.

    Attributes:
        roles: The roles that the format fixes, by column.
        fields: Facts about the samples: for each kind of fact, a text for each column.
        ordered: Whether the format's samples may be taken in file order when they carry no times.
    """

    grid: Grid
    form: str = ""
    roles: dict[int, str] = field(default_factory=dict)
    fields: dict[str, list[str]] = field(default_factory=dict)
    ordered: bool = False


def recognise(grid: Grid) -> Frame:
    """Cut out the table of a known format. Any other file comes back whole, with no `form`."""
    first = [cell.lower() for cell in grid.select(slice(5000)).column(0)]
    if "!series_matrix_table_begin" in first or "!sample_geo_accession" in first:
        return _series_matrix(grid)
    if "!dataset_table_begin" in first:
        return _dataset_soft(grid, first.index("!dataset_table_begin"))
    if first[0].startswith(("^database", "^series", "^platform", "^sample")):
        raise InputError(
            "This GEO SOFT file holds no single table of all samples. "
            "Download the “Series Matrix File” or the “DataSet SOFT file” instead."
        )
    if first[0] in ("#1.2", "#1.3") and len(grid) > 2:
        return _gct(grid)
    header = [cell.upper() for cell in grid.row(0)]
    if "GWEIGHT" in header or "eweight" in first[:4]:
        return _pcl(grid, header, first)
    return Frame(grid)


def _table_between(grid: Grid, begin: int, end_mark: str) -> Grid:
    rest = grid.select(slice(begin + 1, None))
    ends = [index for index, cell in enumerate(rest.column(0)) if cell.lower() == end_mark]
    if not ends:
        raise InputError(f"The GEO file is cut short: it has no line {end_mark}. Download it again.")
    if ends[0] < 2:
        raise InputError(
            "This GEO file describes the samples but holds no values, as is usual for sequencing. "
            "Download the table of counts under “Supplementary file” on the series' page."
        )
    return rest.select(slice(ends[0]))


def _series_matrix(grid: Grid) -> Frame:
    first = [cell.lower() for cell in grid.column(0)]
    mark = "!series_matrix_table_begin"
    begin = first.index(mark) if mark in first else len(first)
    table = _table_between(grid, begin, "!series_matrix_table_end")
    header = table.row(0)
    accessions = grid.row(first.index("!sample_geo_accession")) if "!sample_geo_accession" in first else []
    # The descriptions follow the order of the accessions, which the table need not share.
    listed = {accession: index for index, accession in enumerate(accessions)}
    column_of = {listed.get(name, index): index for index, name in enumerate(header) if index}
    fields: dict[str, list[str]] = {}
    for index, key in enumerate(first[:begin]):
        if not key.startswith(("!sample_title", "!sample_char", "!sample_source", "!sample_description")):
            continue
        for position, text in enumerate(grid.row(index)):
            name = key.removeprefix("!sample_")
            if name.startswith("char") and ":" in text:
                name, text = (part.strip() for part in text.split(":", 1))
            elif name != "title":
                name = f"title {name}"
            if position in column_of:
                values = fields.setdefault(name.lower(), [""] * len(header))
                values[column_of[position]] = values[column_of[position]] or text
    return Frame(table, "GEO series matrix", {0: "name"}, fields)


def _dataset_soft(grid: Grid, begin: int) -> Frame:
    table = _table_between(grid, begin, "!dataset_table_end")
    header = table.row(0)
    column_of = {name: index for index, name in enumerate(header)}
    fields: dict[str, list[str]] = {}
    subsets: list[dict[str, str]] = []
    for line in grid.select(slice(begin)).column(0):
        key, _, text = (part.strip() for part in line.partition("="))
        if key.upper() == "^SUBSET":
            subsets.append({})
        elif key.startswith("!subset_") and subsets:
            subsets[-1][key.removeprefix("!subset_")] = text
        elif key.startswith("#GSM") and key[1:] in column_of:
            title = text.partition(":")[2].partition("; src:")[0].strip()
            fields.setdefault("title", [""] * len(header))[column_of[key[1:]]] = title
    for subset in subsets:
        values = fields.setdefault(subset.get("type", ""), [""] * len(header))
        for sample in subset.get("sample_id", "").split(","):
            if sample.strip() in column_of:
                values[column_of[sample.strip()]] = subset.get("description", "")
    roles = {index: "ignore" for index, name in enumerate(header) if not name.startswith("GSM")}
    return Frame(table, "GEO DataSet (SOFT)", roles | {0: "name"}, fields)


def _gct(grid: Grid) -> Frame:
    version = grid.row(0)[0][1:]
    sizes = " ".join(grid.row(1)).split()
    if not all(size.isdecimal() and len(size) < 10 for size in sizes) or len(sizes) not in (2, 4):
        raise InputError("The second line of a GCT file gives its numbers of rows and columns. Correct it.")
    rows, samples, annotations, described = [*map(int, sizes), 1, 0][:4]
    table = grid.select(slice(2, None))
    found = len(table) - 1 - described, int((table.kinds[0] != Kind.EMPTY)[1 + annotations :].sum())
    if found != (rows, samples):
        raise InputError(
            f"The GCT file announces {rows:,} rows and {samples:,} samples but holds {max(found[0], 0):,} "
            f"and {found[1]:,}. Download it again, or correct its second line."
        )
    fields = {table.row(index)[0]: table.row(index) for index in range(1, 1 + described)}
    roles = dict.fromkeys(range(1, 1 + annotations), "ignore") | {0: "name"}
    return Frame(table.select(np.r_[0, 1 + described : len(table)]), f"GCT {version}", roles, fields, True)


def _pcl(grid: Grid, header: list[str], first: list[str]) -> Frame:
    clustered = header[0] == "GID"
    last = max((i for i, name in enumerate(header) if name in ("NAME", "GWEIGHT", "GORDER")), default=0)
    roles = dict.fromkeys(range(last + 1), "ignore") | {int(clustered): "name"}
    weights = [index for index, cell in enumerate(first[:5]) if index and cell in ("eweight", "eorder", "aid")]
    table = grid.select(np.delete(np.arange(len(grid)), weights))
    return Frame(table, "CDT" if clustered else "PCL", roles, ordered="aid" not in first[:5])
