"""GEO's series matrix: lines that describe the samples, then the table."""

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.options import Options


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
