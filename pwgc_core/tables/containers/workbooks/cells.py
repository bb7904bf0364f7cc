"""A sheet's values as the text that its author saw."""

import datetime
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from pwgc_core.tables.containers.grid import Row
from pwgc_core.tables.containers.limits import check_size

_GENE_MONTHS = (2, 3, 4, 9, 10, 11, 12)  # FEB1, MARCH1, APR1, SEPT2, OCT4, NOV1 and DEC1 become dates


def sheet_rows(sheet: Any, errors: list[tuple[int, int]]) -> Iterator[Row]:
    check_size(sheet.height, sheet.width, sheet.height * sheet.width)
    rows = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    for row, column in errors:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = "#VALUE!"
    holds_names = cache(lambda column: _are_names([row[column] for row in rows]))
    for number, cells in enumerate(rows, 1):
        texts = [repr(cell).removesuffix(".0") if type(cell) is float else _text(cell) for cell in cells]
        for column, cell in enumerate(cells) if datetime.date in map(type, cells) else ():
            could_be_a_gene = type(cell) is datetime.date and cell.month in _GENE_MONTHS and cell.day <= 15
            if could_be_a_gene and (holds_names(column) or _are_names(cells)):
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
    return str(getattr(value, "value", value))  # an error, such as #DIV/0!, has its text there
