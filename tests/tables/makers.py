"""Small tables of invented numbers, in the shapes that programs and people write."""

import io
import zipfile

import numpy as np
import openpyxl

from pwgc_core import read_table

GENES = ["lexA", "recA", "uvrD", "umuD", "polB", "ruvA"]
VALUES = np.random.default_rng(0).lognormal(0, 1, (60, 12)).round(4)  # sample × gene
HOURS = [0, 2, 4, 8]
HEADINGS = ["0h", "2h", "4h", "8h"]


def text(rows, delimiter="\t"):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def in_rows(headings=HEADINGS, lead=("gene",), cells=lambda i, gene: [gene], values=VALUES):
    """Rows of a table with genes in rows. `cells` gives what stands before each gene's values."""
    return [[*lead, *headings], *([*cells(i, g), *values[: len(headings), i].tolist()] for i, g in enumerate(GENES))]


def in_columns(lead, cells, genes=GENES):
    """Rows of a table with genes in columns, after the columns `lead`, which hold `cells`."""
    return [[*lead, *genes], *([*own, *VALUES[i, : len(genes)].tolist()] for i, own in enumerate(cells))]


def series_matrix(titles, *facts, source="liver"):
    accessions = [f"GSM{100 + i}" for i in range(len(titles))]
    described = [("title", titles), ("geo_accession", accessions), ("source_name_ch1", [source] * len(titles))]
    described += [("characteristics_ch1", fact) for fact in facts]
    rows = [["!Series_title", '"A study"'], []]
    rows += [[f"!Sample_{key}", *(f'"{cell}"' for cell in cells)] for key, cells in described]
    table = in_rows([f'"{a}"' for a in accessions], ['"ID_REF"'])
    return text([*rows, ["!series_matrix_table_begin"], *table, ["!series_matrix_table_end"]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def as_file(content, name=""):
    """From bytes, text or rows."""
    content = text(content) if isinstance(content, list) else content
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def read(content, **keywords):
    return read_table(as_file(content), **keywords)


def design(data):
    """For each series, its times and the rows of VALUES that it holds: a check of every value."""
    width = len(data.names)
    rows = {tuple(row[:width]): index for index, row in enumerate(VALUES.tolist())}
    return [
        (times.tolist(), [rows.get(tuple(row)) for row in values.tolist()])
        for times, values in zip(data.times, data.series, strict=True)
    ]


def said(data):
    return " ".join(data.notes)


ONE_COURSE = [(HOURS, [0, 1, 2, 3])]
INTERLEAVED = [(HOURS, [0, 2, 4, 6]), (HOURS, [1, 3, 5, 7])]
IN_TURN = [(HOURS, [0, 1, 2, 3]), (HOURS, [4, 5, 6, 7])]


def zipped(files):
    """From a mapping of paths to bytes, text or rows."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in files.items():
            archive.writestr(path, as_file(content).getvalue())
    return file.getvalue()
