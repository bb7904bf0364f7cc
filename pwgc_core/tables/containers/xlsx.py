"""Rows of text from an Excel workbook."""

import datetime
import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.compression import is_zip, zip_members
from pwgc_core.tables.containers.container import Container
from pwgc_core.tables.containers.grid import Grid, Row, build_grid
from pwgc_core.tables.containers.limits import MAX_CELLS, check_size
from pwgc_core.tables.options import Options, Reading, quoted
from pwgc_core.text import listing

_EXCEL_ROWS = 2**20


def _matches(raw: bytes) -> bool:
    return is_zip(raw) and any(member.startswith("xl/") for member in zip_members(raw))


def _read(raw: bytes, options: Options, reading: Reading) -> Grid:
    reading.form = "Excel workbook"
    return build_grid(_sheet_rows(raw, options.sheet, reading), "", options.missing)


XLSX = Container("xlsx", _matches, _read, has_sheets=True)


def _sheet_rows(raw: bytes, sheet: str | None, reading: Reading) -> Iterator[Row]:
    """The rows of `sheet`, or of the first sheet that holds a table of numbers."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        pages = {page.title: page for page in book.worksheets}
        reading.sheets = list(pages)
        chosen = _choose(pages, sheet)
        reading.guesses["sheet"] = chosen
        if len(pages) > 1 and sheet is None:
            others = listing([quoted(name) for name in pages if name != chosen])
            reading.notes.append(f"Read the sheet {quoted(chosen)}. The workbook also has {others} (--sheet).")
        for number, cells in enumerate(_rows(pages[chosen]), 1):
            check_size(number, 0, 0)
            texts = [_text(cell) for cell in cells]
            while texts and not texts[-1]:
                texts.pop()
            yield number, texts
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            "The workbook is damaged or not an .xlsx file. Open it and save it again as .xlsx or CSV."
        ) from None


def _rows(page: Any) -> Any:
    if (page.max_row or 0) * (page.max_column or 0) > MAX_CELLS:
        # Formatting alone can stretch the declared size, so believe it only if the first rows are that wide.
        declared = page.max_row
        page.reset_dimensions()
        width = max((sum(c.value is not None for c in row) for row in islice(page.rows, 20)), default=0)
        check_size(0, 0, declared * width if declared < _EXCEL_ROWS else 0)
    page.reset_dimensions()  # some programs declare too small a size
    return page.rows


def _choose(pages: dict[str, Any], sheet: str | None) -> str:
    if sheet is not None:
        for name in (str(sheet), *pages):
            if name in pages and name.casefold() == str(sheet).casefold():
                return name
        raise InputError(f"There is no sheet {quoted(str(sheet))}. Choose from {listing(list(pages), 20)}.")
    visible = [name for name, page in pages.items() if page.sheet_state == "visible"] or list(pages)
    if len(visible) == 1:
        return visible[0]
    sizes = [_size(pages[name]) for name in visible]
    most = max(sizes)
    return next(name for name, size in zip(visible, sizes, strict=True) if size >= most / 2)


def _size(page: Any) -> float:
    """Mainly the count of numbers in the first rows."""
    texts = [_text(cell) for row in islice(_rows(page), 60) for cell in row[:60]]
    return sum(1 if text.lstrip("-−")[:1].isdigit() else 0.05 for text in texts if text)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        if cell.number_format.lower() in ("d-mmm", "dd-mmm"):  # what Excel makes of MARCH1 or SEPT2
            return f"{value.day}-{value:%b}"
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
