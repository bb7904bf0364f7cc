"""A sheet's values as the text that its author saw."""

import datetime
import re
from collections.abc import Iterator
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.notes import Note
from pwgc_core.tables.containers.grid import Row
from pwgc_core.tables.containers.limits import check_size
from pwgc_core.tables.containers.workbooks.survey import Survey, cell_name
from pwgc_core.tables.headings import meaning
from pwgc_core.text import count, listing

_GENE_MONTHS = (2, 3, 4, 9, 10, 11, 12)  # FEB1, MARCH1, APR1, SEPT2, OCT4, NOV1 and DEC1 become dates


def sheet_rows(sheet: Any, survey: Survey, notes: list[str]) -> Iterator[Row]:
    check_size(sheet.height, sheet.width, sheet.height * sheet.width)
    rows = sheet.to_python(skip_empty_area=False)
    for (row, column), error in survey.errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = error
    if survey.formulas:
        _report_formulas(rows, survey.formulas, notes)
    dates_are_names: dict[int, bool] = {}
    for number, cells in enumerate(rows, 1):
        texts = [repr(cell).removesuffix(".0") if type(cell) is float else _text(cell) for cell in cells]
        if datetime.date in map(type, cells):
            for column, cell in enumerate(cells):
                if type(cell) is datetime.date and cell.month in _GENE_MONTHS and cell.day <= 15:
                    if column not in dates_are_names:
                        dates_are_names[column] = _are_names([row[column] for row in rows])
                    if dates_are_names[column] or _are_names(cells):
                        texts[column] = f"{cell.day}-{cell:%b}"
        while texts and not texts[-1]:
            texts.pop()
        yield number, texts


def _are_names(cells: list[Any]) -> bool:
    """Whether a row or column is text but for a few dates, which a spreadsheet made of genes' names."""
    filled = [cell for cell in cells if cell != ""]
    return sum(type(cell) is str for cell in filled) > max(2, len(filled) / 2)


def _text(value: Any) -> str:
    if type(value) is str:
        duration = value.startswith("PT") and re.fullmatch(r"PT(\d+)H(\d\d)M(\d\d)(\.\d+)?S", value)  # as in .ods
        return ":".join(duration.groups()[:3]) if duration else value
    if isinstance(value, datetime.date) and value.year <= 1900:  # a time of 24 hours or more
        return _text(datetime.datetime.fromisoformat(value.isoformat()) - datetime.datetime(1899, 12, 31))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "milliseconds").removesuffix(".000").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return _text(datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 2), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:05.2f}".removesuffix(".00")
    return str(value)


def _report_formulas(rows: list[list[Any]], formulas: list[tuple[int, int]], notes: list[str]) -> None:
    """Formulas that were never calculated are refused, unless they only give totals or means."""
    summaries = {
        column
        for cells in rows[:20]
        for column, cell in enumerate(cells)
        if isinstance(cell, str) and meaning(cell) == "annotation"
    }
    totals = {row for row, cells in enumerate(rows) if cells and meaning(str(cells[0])) == "annotation"}
    needed = [(row, column) for row, column in formulas if row not in totals and column not in summaries]
    cells = [cell_name(*place) for place in needed or formulas]
    said = f"{count(len(cells), 'cell holds a formula', 'cells hold formulas')} with no stored value: {listing(cells)}."
    if needed:
        raise InputError(
            f"{said} Open the workbook in Excel or LibreOffice, let it calculate, and save it.", code="formulas"
        )
    notes.append(Note("formulas", f"{said} They stand among totals or annotations, and were read as empty."))
    for row, column in formulas:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = ""
