"""What calamine does not tell, taken from a sheet's XML beforehand.

It reads errors and uncalculated formulas as empty cells. It also allocates the whole rectangle that a sheet's cells
span, and a failed allocation in Rust ends the process.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from pwgc_core.errors import InputError
from pwgc_core.tables.containers import limits
from pwgc_core.tables.containers.source import BLOCK
from pwgc_core.tables.options import quoted

Place = tuple[int, int]  # row and column, from 0

_CELL = re.compile(rb"<c\b([^>]*)(?<!/)>(.*?)</c>", re.DOTALL)
_FILLED = re.compile(rb"""<c\b[^>]*?\br=["']([A-Z]+\d+)[^>]*(?<!/)>(?!</c>)""")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_VALUE = re.compile(rb"<v\b[^>]*>([^<]+)</v>")


@dataclass
class Survey:
    """How far a sheet's values reach, its cells with errors, and its formulas with no stored value."""

    rows: int = 0
    columns: int = 0
    errors: dict[Place, str] = field(default_factory=dict)
    formulas: list[Place] = field(default_factory=list)

    @property
    def is_too_large(self) -> bool:
        return self.rows * self.columns > limits.MAX_CELLS

    def check_size(self, sheet: str) -> None:
        try:
            limits.check_size(self.rows, self.columns, self.rows * self.columns)
        except InputError as error:
            corner = cell_name(self.rows - 1, self.columns - 1)
            raise InputError(f"The sheet {quoted(sheet)} reaches to cell {corner}. {error}", code=error.code) from None


def cell_name(row: int, column: int) -> str:
    """``cell_name(0, 27)`` is ``"AB1"``."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(65 + letter) + letters, column - 1
    return f"{letters}{row + 1}"


def survey_xlsx(raw: bytes, sheet: str) -> Survey:
    found = Survey()
    zeros: list[Place] = []
    has_results = False
    with zipfile.ZipFile(io.BytesIO(raw)) as book:
        if "xl/workbook.xml" not in book.namelist():
            raise InputError(
                "The file is a binary workbook (.xlsb). Save it as .xlsx or CSV, and use that.", code="not_a_table"
            )
        index = book.read("xl/workbook.xml")
        with book.open(_sheet_path(book, index, sheet)) as file:
            rest = b""
            while not found.is_too_large and (block := file.read(BLOCK)):
                xml, end, rest = (rest + block).rpartition(b"c>")
                xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml + end) if b":c " in xml else xml + end
                _extend(found, _FILLED.findall(xml))
                if b"<f" in xml or b't="e"' in xml:
                    has_results |= _note_cells(found, xml, zeros)
    # XlsxWriter, and so pandas, stores 0 for every formula and leaves the calculation to whoever opens the file.
    if not has_results and re.search(rb'fullCalcOnLoad="(1|true)"', index):
        found.formulas = sorted(found.formulas + zeros)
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
    found.columns = max([found.columns, *(_column(letters) + 1 for letters in columns)])


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _note_cells(found: Survey, xml: bytes, zeros: list[Place]) -> bool:
    """Add errors and empty formulas to `found`, and formulas of value 0 to `zeros`. Whether any has another value."""
    has_results = False
    for attributes, content in _CELL.findall(xml):
        if (b"<f" in content or b't="e"' in attributes) and (address := _ADDRESS.search(attributes)):
            place, value = (int(address[2]) - 1, _column(address[1])), _VALUE.search(content)
            if value is None:
                found.formulas += [] if b't="str"' in attributes and b"<v" in content else [place]  # "" is a value
            elif b't="e"' in attributes:
                found.errors[place] = value[1].decode()
            elif value[1] == b"0":
                zeros.append(place)
            else:
                has_results = True
    return has_results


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
            found, place = surveys[name], (row, column)
            column += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("calcext:value-type") == "error":
                found.errors[place] = "#VALUE!"
            elif any(key.startswith("office:") and key.endswith("value") for key in attributes) or (
                attributes.get("office:value-type") == "string"
            ):
                found.rows, found.columns = row + height, max(found.columns, column)
                if found.is_too_large:
                    found.check_size(name)
            elif "table:formula" in attributes and b"LibreOffice" not in writer:  # which stores "" like this
                found.formulas.append(place)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with zipfile.ZipFile(io.BytesIO(raw)) as book, book.open("content.xml") as file:
        writer = book.read("meta.xml") if "meta.xml" in book.namelist() else b""
        parser.ParseFile(file)
    limits.check_size(0, 0, sum(found.rows * found.columns for found in surveys.values()))
    return surveys
