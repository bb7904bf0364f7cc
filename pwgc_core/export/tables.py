"""Tables as TSV, CSV and Excel workbooks."""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from pwgc_core.figures.style import xml_safe

EXCEL_ROWS = 2**20 - 1
_ROWS_AT_ONCE = 500_000
_FORMULA = re.compile(r"\s*[=+\-@]")
# What a spreadsheet turns into a number or a date: 007, 2E5, SEPT2, 1-Mar.
_MONTH = "(jan|feb|mar(ch)?|apr(il)?|may|june?|july?|aug|sept?|oct|nov|dec)"
_MANGLED = re.compile(rf"0\d+|\d+e\d+|{_MONTH}-?\d\d?|\d\d?-{_MONTH}", re.IGNORECASE)


def spreadsheet_warning(names: Sequence[str]) -> str:
    """A sentence if a spreadsheet would change any of these names when it opens a text file."""
    if not (risky := next((name for name in names if _FORMULA.match(name) or _MANGLED.fullmatch(name)), None)):
        return ""
    return (
        f"A spreadsheet that opens a TSV or CSV file can take a name such as {risky} for a date, number or formula. "
        "Use the xlsx file there: it keeps every name as text."
    )


def csv_bytes(table: pd.DataFrame) -> bytes:
    return b"".join(delimited(table, "csv"))


def delimited(table: pd.DataFrame, form: str) -> Iterator[bytes]:
    """A ``"tsv"`` or ``"csv"`` file, piece by piece.

    TSV is for programs, and holds names exactly as typed. CSV is for spreadsheets, which need the byte-order mark
    and would run a name such as =1+1 without an apostrophe before it.
    """
    import pyarrow as pa  # a genome's ranking has millions of rows, too many for pandas' own writer
    import pyarrow.compute as pc

    separator = "\t" if form == "tsv" else ","

    def cell(text: str) -> str:
        if form == "csv" and _FORMULA.match(text):
            text = f"'{text}"
        return '"' + text.replace('"', '""') + '"' if re.search(f'["\r\n{separator}]', text) else text

    def cells(column: pd.Series) -> Any:
        if column.dtype == "float64":
            return pa.array(["" if math.isnan(value) else f"{value:.7g}" for value in column], pa.string())
        if pd.api.types.is_numeric_dtype(column):
            return pa.array(column).cast(pa.string()).fill_null("")
        codes, texts = column.factorize()
        return pa.array(["", *(cell(str(text)) for text in texts)]).take(codes + 1)

    yield (separator.join(cell(str(name)) for name in table.columns) + "\n").encode(
        "utf-8" if form == "tsv" else "utf-8-sig"
    )
    for start in range(0, len(table), _ROWS_AT_ONCE):
        columns = [cells(column) for _, column in table.iloc[start : start + _ROWS_AT_ONCE].items()]
        rows = pc.binary_join_element_wise(*columns, separator)
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "\n")[0].as_buffer().to_pybytes() + b"\n"


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook in which every name is a text cell: never a formula, a number or a date."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, font: Any = None) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value if math.isfinite(value) else str(value)
        text = WriteOnlyCell(sheet, xml_safe(value))
        text.data_type = "s"
        if _FORMULA.match(value):
            text.quotePrefix = True  # so that it stays text when edited
        if font:
            text.font = font
        return text

    book = Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, column in enumerate(table.columns, 1):
            texts = [column, *(value for value in table[column].head(200) if isinstance(value, str))]
            sheet.column_dimensions[get_column_letter(place)].width = min(100, max(12, max(map(len, texts)) + 2))
        sheet.append([cell(sheet, column, Font(bold=True)) for column in table.columns])
        for row in table.itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
