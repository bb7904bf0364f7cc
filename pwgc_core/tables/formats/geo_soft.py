"""GEO's DataSet (GDS) in SOFT format, whose subsets give the samples' times and conditions."""

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.formats.geo_series import table_between
from pwgc_core.tables.options import Options

_SCALES = {"count": "levels", "transformed count": "logs"}  # GEO's "count" is an array's intensity


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    if "!dataset_table_begin" not in first:
        if first[0].startswith(("^database", "^series", "^platform", "^sample")):
            raise InputError(
                "This GEO SOFT file holds no single table of all samples. "
                "Download the “Series Matrix File” or the “DataSet SOFT file” instead.",
                code="not_a_table",
            )
        return None
    begin = first.index("!dataset_table_begin")
    table = table_between(grid, begin, "!dataset_table_end")
    header = table.row(0)
    column_of = {name: index for index, name in enumerate(header)}
    fields: dict[str, list[str]] = {}
    subsets: list[dict[str, str]] = []
    scale = ""
    for line in grid.select(slice(begin)).column(0):
        key, _, text = (part.strip() for part in line.partition("="))
        if key.upper() == "^SUBSET":
            subsets.append({})
        elif key.startswith("!subset_") and subsets:
            subsets[-1][key.removeprefix("!subset_")] = text
        elif key == "!dataset_value_type":
            scale = "ratios" if text.startswith("log") and text.endswith("ratio") else _SCALES.get(text, "")
        elif key.startswith("#GSM") and key[1:] in column_of:
            title = text.partition(":")[2].partition("; src:")[0].strip()
            fields.setdefault("title", [""] * len(header))[column_of[key[1:]]] = title
    for subset in subsets:
        values = fields.setdefault(subset.get("type", ""), [""] * len(header))
        for sample in subset.get("sample_id", "").split(","):
            if sample.strip() in column_of:
                values[column_of[sample.strip()]] = subset.get("description", "")
    roles = {index: "ignore" for index, name in enumerate(header) if not name.startswith("GSM")}
    return Frame(table, "GEO DataSet (SOFT)", roles | {0: "name"}, fields, scale=scale)
