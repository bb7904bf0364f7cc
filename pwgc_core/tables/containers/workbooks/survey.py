"""What calamine does not tell, taken from a sheet's XML beforehand.

It reads uncalculated formulas as empty cells. It also allocates the whole rectangle that a sheet's cells span, and a
failed allocation in Rust ends the process.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from pwgc_core.errors import InputError
from pwgc_core.notes import Remedy
from pwgc_core.tables.containers import limits
from pwgc_core.tables.containers.source import BLOCK
from pwgc_core.tables.options import quoted
from pwgc_core.tables.remedies import errors_about
from pwgc_core.text import count, listing

_FILLED = re.compile(rb"""<c\b[^>]*?\br=["']([A-Z]+\d+)[^>]*(?<!/)>(?!</c>)""")
_FORMULA = re.compile(rb"""<c\b([^>]*?\br=["']([A-Z]+\d+)[^>]*)>\s*<f\b(.*?)</c>""", re.DOTALL)
_VALUE = re.compile(rb"<v\b[^>]*>([^<]+)</v>")


@dataclass
class Survey:
    """How far a sheet's values reach, and its cells that hold a formula with no stored value."""

    rows: int = 0
    columns: int = 0
    formulas: list[str] = field(default_factory=list)
    errors: list[tuple[int, int]] = field(default_factory=list)  # of an .ods, which may store 0 for them

    @property
    def is_too_large(self) -> bool:
        return self.rows * self.columns > limits.MAX_CELLS

    def check(self, sheet: str) -> None:
        """Refuse a sheet that cannot be read."""
        with errors_about(f"The sheet {quoted(sheet)} reaches to cell {_letters(self.columns)}{self.rows}"):
            limits.check_size(self.rows, self.columns, self.rows * self.columns)
        if self.formulas:
            said = count(len(self.formulas), "cell holds a formula", "cells hold formulas")
            remedy = Remedy("Open the workbook in Excel or LibreOffice, let it calculate, and save it")
            raise InputError(f"{said} with no stored value: {listing(self.formulas)}.", remedy, code="formulas")


def _letters(column: int) -> str:
    """Column 28 is ``"AB"``."""
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def survey_xlsx(raw: bytes, sheet: str) -> Survey:
    found, results = Survey(), dict[str, bytes]()
    with zipfile.ZipFile(io.BytesIO(raw)) as book:
        if "xl/workbook.xml" not in book.namelist():
            raise InputError("The file is a binary workbook (.xlsb). Save it as .xlsx or CSV.", code="not_a_table")
        index, rest = book.read("xl/workbook.xml"), b""
        with book.open(_sheet_path(book, index, sheet)) as file:
            while not found.is_too_large and (block := file.read(BLOCK)):
                xml, end, rest = (rest + block).rpartition(b"c>")
                xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml + end) if b":c " in xml else xml + end
                _extend(found, _FILLED.findall(xml))
                for attributes, cell, content in _FORMULA.findall(xml) if b"<f" in xml else ():
                    is_text = b't="str"' in attributes and b"<v" in content  # "" is a value
                    results[cell.decode()] = value[1] if (value := _VALUE.search(content)) else b'""' * is_text
    # XlsxWriter, and so pandas, stores 0 for every formula and leaves the calculation to whoever opens the file.
    are_stand_ins = set(results.values()) <= {b"", b"0"} and re.search(rb'fullCalcOnLoad="(1|true)"', index)
    found.formulas = [cell for cell, value in results.items() if are_stand_ins or not value]
    return found


def _sheet_path(book: zipfile.ZipFile, index: bytes, sheet: str) -> str:
    entry = next(each for each in ElementTree.fromstring(index).iterfind(".//{*}sheet") if each.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    path = posixpath.normpath(posixpath.join("xl", target.removeprefix("xl/"))).lstrip("/")
    return next(name for name in book.namelist() if name.replace("\\", "/").lower() == path.lower())


def _extend(found: Survey, addresses: list[bytes]) -> None:
    joined = b" ".join(addresses)
    rows = set(joined.translate(None, bytes(range(65, 91))).split())
    columns = set(joined.translate(None, b"0123456789").split())
    found.rows = max([found.rows, *map(int, rows)])
    found.columns = max([found.columns, *map(_column, columns)])


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def survey_ods(raw: bytes) -> dict[str, Survey]:
    """Each sheet's survey. One element may stand for any number of equal rows or cells."""
    surveys: dict[str, Survey] = {}
    name, row, height, column = "", 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal name, row, height, column
        if tag == "table:table":
            name, row, height = attributes.get("table:name", ""), 0, 0
            surveys[name] = Survey()
        elif tag == "table:table-row":
            row, height, column = row + height, int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            found, first = surveys[name], column + 1
            column += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("calcext:value-type") == "error":
                found.errors.append((row, first - 1))
            elif any(key.startswith("office:") and "value" in key for key in attributes):
                found.rows, found.columns = row + height, max(found.columns, column)
            elif "table:formula" in attributes and b"LibreOffice" not in writer:  # which stores "" like this
                found.formulas.append(f"{_letters(first)}{row + 1}")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with zipfile.ZipFile(io.BytesIO(raw)) as book, book.open("content.xml") as file:
        writer = book.read("meta.xml") if "meta.xml" in book.namelist() else b""
        parser.ParseFile(file)
    limits.check_size(0, 0, sum(found.rows * found.columns for found in surveys.values()))
    return surveys
