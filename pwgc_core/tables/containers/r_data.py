"""Matrices and data frames in R's .rds and .RData files. They are parsed as data; no R code runs.

We take rdata's parse tree, because its conversion to pandas silently drops columns with a repeated heading, and fails
on a whole workspace for one `ts` with steps longer than 1.
"""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.arrays import as_steps, as_texts, matrix_rows
from pwgc_core.tables.containers.container import Container, choose_sheet
from pwgc_core.tables.containers.grid import Grid, Row, build_grid
from pwgc_core.tables.containers.limits import check_size
from pwgc_core.tables.containers.source import reporting_damage
from pwgc_core.tables.headings import meaning
from pwgc_core.tables.options import Options, Reading, quoted

_MAGIC = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n)")
# For a class's name, the R expression that gives its table.
_TABLE_OF = {
    "DESeqDataSet": "DESeq2::counts({})",
    ".*Experiment|DESeqTransform": "as.matrix(SummarizedExperiment::assay({}))",
    "ExpressionSet": "Biobase::exprs({})",
    "Seurat": 'as.matrix(Seurat::AverageExpression({}, group.by = "orig.ident")[[1]])',
    "DGEList": "edgeR::cpm({})",
    "EList.*": "{}$E",
    "MAList": "{}$M",
    "array": "{}[, , 1]",
}
_PLAIN = ("REAL", "INT", "LGL", "STR")
_UNITS = {"secs": "s", "mins": "min", "hours": "h"}


@reporting_damage(
    "The R file is damaged, or holds objects that only R can read. "
    'Open it in R, and save the table with write.csv(x, "table.csv").'
)
def _read(raw: bytes, options: Options, reading: Reading) -> Grid:
    from rdata.parser import parse_data

    is_workspace = raw.startswith(b"RD")
    reading.form = "R data"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about parts that we do not use
        root = parse_data(raw, extension=".rda" if is_workspace else ".rds").object
    name, chosen = "x", root
    if is_workspace:
        objects = {name: each for name, each in _pairs(root).items() if not name.startswith(".")}
        tables = [name for name, each in objects.items() if _shape(each)]
        if not objects:
            raise InputError("The R workspace is empty. Save a matrix or a data frame in it.", code="empty_file")
        if tables:
            largest = max(tables, key=lambda name: _numbers_in(objects[name]))
            name = choose_sheet(tables, lambda: largest, options.sheet, reading, "object")
        else:
            name = max(objects, key=lambda name: (_type(objects[name]) == "S4", _type(objects[name]) == "VEC"))
        chosen = objects[name]
    if not (shape := _shape(chosen)):
        raise InputError(_how_to_export(chosen, name, is_workspace), code="not_a_table")
    check_size(*shape, shape[0] * shape[1])
    rows = _frame_rows(chosen, reading.notes) if _type(chosen) == "VEC" else _matrix_rows(chosen)
    return build_grid(rows, "", options.missing)


R_DATA = Container("R's .rds and .RData", lambda raw: bool(_MAGIC.match(raw)), _read, has_sheets=True)


def _how_to_export(thing: Any, name: str, is_workspace: bool) -> str:
    attributes = _pairs(thing.attributes)
    plain = "list" if _type(thing) == "VEC" else "array" if "dim" in attributes else "vector or function"
    kind = next(iter(_classes(thing)), plain)
    table = next((line for pattern, line in _TABLE_OF.items() if re.fullmatch(pattern, kind)), "as.matrix({})")
    variable = name if re.fullmatch(r"[A-Za-z][\w.]*", name) else f"`{name}`"
    if kind == "list":
        index = next((index for index, each in enumerate(thing.value) if _shape(each)), 0)
        key = _strings(attributes["names"])[index] if "names" in attributes else ""
        table = f"{{}}${key}" if key.isidentifier() else f"{{}}[[{index + 1}]]"
    opening = "load(file.choose())" if is_workspace else "x = readRDS(file.choose())"  # a page may alter "<-"
    return (
        f"The file holds an R object of class {quoted(kind)}, not a matrix or a data frame. Export its table in R, "
        f'and use that: {opening}; write.csv({table.format(variable)}, "table.csv")'
    )


def _type(thing: Any) -> str:
    return str(thing.info.type.name)


def _pairs(pairlist: Any) -> dict[str, Any]:
    """A list of attributes, or of a workspace's objects, by name."""
    found = {}
    while pairlist is not None and _type(pairlist) == "LIST":
        symbol = pairlist.tag.referenced_object or pairlist.tag
        value, pairlist = pairlist.value
        found[_string(symbol.value)] = value.referenced_object or value
    return found


def _string(chars: Any) -> str:
    try:
        return "NA" if chars.value is None else chars.value.decode()
    except UnicodeDecodeError:
        return str(chars.value.decode("latin-1"))


def _strings(vector: Any) -> list[str]:
    return [_string(each) for each in vector.value or ()]


def _classes(thing: Any) -> list[str]:
    attributes = _pairs(thing.attributes)
    return _strings(attributes["class"]) if "class" in attributes else []


def _shape(thing: Any) -> tuple[int, int] | None:
    """None for anything but a matrix or a data frame."""
    if _type(thing) == "VEC" and "data.frame" in _classes(thing) and thing.value:
        return len(thing.value[0].value), len(thing.value)
    size = _pairs(thing.attributes).get("dim")
    if _type(thing) in _PLAIN and size is not None and len(size.value) == 2:
        return int(size.value[0]), int(size.value[1])
    return None


def _numbers_in(table: Any) -> int:
    vectors = table.value if _type(table) == "VEC" else [table]
    return sum(len(each.value) for each in vectors if _type(each) in ("REAL", "INT") and "factor" not in _classes(each))


def _numbers(vector: Any) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        return np.ma.filled(vector.value.astype(float), np.nan) + 0


def _seconds(moments: Any) -> np.ndarray:
    """A POSIXlt, which `strptime` gives, is a list of each moment's parts. Summer time is taken off."""
    second, minute, hour, day, month, year, _, _, is_summer = map(_numbers, moments.value[:9])
    months = np.nan_to_num(12 * (year - 70) + month).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(float) + day - 1
    return ((24 * days + hour - (is_summer > 0)) * 60 + minute) * 60 + second


def _cells(vector: Any) -> list[str]:
    if _type(vector) == "STR":
        return _strings(vector)
    attributes, classes = _pairs(vector.attributes), _classes(vector)
    if _type(vector) == "VEC" and "POSIXlt" not in classes:  # a list, with a value or several for each row
        return [" ".join(_cells(each)) if _type(each) in _PLAIN else "" for each in vector.value]
    numbers = _seconds(vector) if "POSIXlt" in classes else _numbers(vector)
    if "levels" in attributes:
        levels = ["NA", *_strings(attributes["levels"])]
        return [levels[code] for code in np.nan_to_num(numbers).astype(int)]
    if "Date" in classes or "POSIXt" in classes or "POSIXct" in classes or "tzone" in attributes:
        moments = (numbers * (86_400_000 if "Date" in classes else 1000)).round().astype("datetime64[ms]")
        return [re.sub(r"(T00:00:00)?\.000$", "", text).replace("NaT", "NA") for text in moments.astype(str)]
    if "difftime" in classes:
        unit = _strings(attributes["units"])[0]
        return [text if text == "NA" else f"{text} {_UNITS.get(unit, unit)}" for text in as_texts(numbers)]
    if "integer64" in classes:  # data.table's large counts, stored in the bits of doubles
        whole = vector.value.view(np.int64)
        return as_texts(np.where(whole == np.iinfo(np.int64).min, np.nan, whole))
    if _type(vector) == "LGL":
        return ["NA" if n != n else "TRUE" if n else "FALSE" for n in numbers]
    return as_texts(numbers)


def _frame_rows(frame: Any, notes: list[str]) -> Iterator[Row]:
    labels = _pairs(frame.attributes)["row.names"]
    is_named = _type(labels) == "STR" or not np.ma.is_masked(labels.value)  # R's own row numbers are NA and a count
    columns = [["", *_cells(labels)]] if is_named else []
    return enumerate(map(list, zip(*columns, *_frame_columns(frame, notes), strict=True)), 1)


def _frame_columns(frame: Any, notes: list[str]) -> Iterator[list[str]]:
    """Each column under its heading. A column may itself be a matrix or a data frame."""
    for name, column in zip(_strings(_pairs(frame.attributes)["names"]), frame.value, strict=True):
        if "data.frame" in _classes(column):
            yield from _frame_columns(column, notes)
        elif shape := _shape(column):
            headings = _dimension_names(column)[1] or [f"{name}.{number + 1}" for number in range(shape[1])]
            yield from np.c_[headings, np.array(_cells(column), object).reshape(shape[::-1])].tolist()
        elif "ordered" in _classes(column) and "time" in meaning(name):
            yield [name, *as_steps(_cells(column), _strings(_pairs(column.attributes)["levels"]), notes)]
        elif _type(column) in (*_PLAIN, "VEC"):
            yield [name, *_cells(column)]


def _dimension_names(matrix: Any) -> list[list[str]]:
    names = _pairs(matrix.attributes).get("dimnames")
    return [_strings(each) for each in names.value] if names else [[], []]


def _matrix_rows(matrix: Any) -> Iterator[Row]:
    attributes = _pairs(matrix.attributes)
    height, width = attributes["dim"].value
    labels, header = _dimension_names(matrix)
    described = {"": labels} if labels else {}
    if "tsp" in attributes:  # a ts: start, end and frequency
        start, end, _ = attributes["tsp"].value
        described = {"time": as_texts(np.linspace(start, end, height).round(9))}
    elif "zoo" in _classes(matrix):
        described = {"time": _cells(attributes["index"])}
    if not header and not described:
        raise InputError(
            "The matrix has no names, so genes could be in its rows or its columns. In R, name the genes and the "
            "times with rownames() and colnames(), and save it again.",
            code="no_names",
        )
    header = [*described, *(header or [f"V{number + 1}" for number in range(width)])]
    values = np.array(_strings(matrix), object) if _type(matrix) == "STR" else _numbers(matrix)
    return matrix_rows(header, list(described.values()), values.reshape(width, height).T)
