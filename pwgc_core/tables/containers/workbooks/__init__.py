"""Rows of text from a workbook: Excel's .xlsx and .xls, or OpenDocument's .ods."""

import io
import re
import zipfile
from functools import cache, partial
from typing import Any

from pwgc_core.tables.containers.archives import archive_members, is_zip
from pwgc_core.tables.containers.container import Container, choose_sheet
from pwgc_core.tables.containers.grid import Grid, build_grid
from pwgc_core.tables.containers.limits import check_unpacked_size
from pwgc_core.tables.containers.source import reporting_damage
from pwgc_core.tables.containers.workbooks.cells import sheet_rows
from pwgc_core.tables.containers.workbooks.survey import Survey, survey_ods, survey_xlsx
from pwgc_core.tables.options import Options, Reading

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Full of numbers, these stand before the results in a qPCR instrument's workbook.
_RAW_SHEETS = re.compile(r"(?i)sample setup|(raw|amplification|multicomponent)( data)?|melt (curve|region).*")


def _kind(raw: bytes) -> str:
    if not is_zip(raw):
        return "xls" if raw.startswith(_OLD_EXCEL) else ""
    members = archive_members(raw)
    if any(path.startswith("xl/") for path in members):
        return "xlsx"
    return "ods" if {"content.xml", "mimetype"} <= members.keys() else ""


@reporting_damage(
    "The file is a damaged or password-protected workbook, or another kind of document. "
    "Open it, and save the table as .xlsx or CSV."
)
def _read(raw: bytes, options: Options, reading: Reading) -> Grid:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    kind = _kind(raw)
    reading.form = "OpenDocument spreadsheet" if kind == "ods" else "Excel workbook"
    if kind != "xls":
        with zipfile.ZipFile(io.BytesIO(raw)) as zipped:
            check_unpacked_size(sum(member.file_size for member in zipped.infolist()))
    surveys = survey_ods(raw) if kind == "ods" else {}  # first, as all its sheets are loaded at once
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    load = partial(book.get_sheet_by_name, load_merged_cells=False)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names

    @cache
    def surveyed(name: str) -> Survey:
        return survey_xlsx(raw, name) if kind == "xlsx" else surveys.get(name, Survey())

    def size(name: str) -> float:
        found = surveyed(name)
        return 3600 if found.is_too_large else _size(load(name)) + min(len(found.formulas), 3600)

    def usual() -> str:
        """The first sheet that holds a table of numbers."""
        offered = [name for name in visible if not _RAW_SHEETS.fullmatch(name)] if "Results" in visible else visible
        sizes = [size(name) for name in offered] if len(offered) > 1 else [0]
        return next(name for name, own in zip(offered, sizes, strict=True) if own >= max(sizes) / 2)

    hidden = [name for name in names if name not in visible]
    chosen = choose_sheet(names, usual, options.sheet, reading, "sheet", hidden)
    surveyed(chosen).check(chosen)
    return build_grid(sheet_rows(load(chosen), surveyed(chosen).errors), "", options.missing)


WORKBOOK = Container("xlsx, xls and ods", lambda raw: bool(_kind(raw)), _read, has_sheets=True)


def _size(sheet: Any) -> float:
    """Mainly the count of numbers in the first rows."""
    texts = [str(cell) for row in sheet.to_python(nrows=100) for cell in row[:60]]
    return sum(1 if text.lstrip("-−")[:1].isdigit() else 0.05 for text in texts if text)
