import datetime
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

from pwgc_core import InputError
from tests.tables.makers import (
    IN_TURN,
    ONE_COURSE,
    VALUES,
    design,
    in_rows,
    read,
    said,
    workbook,
    zipped,
)


def test_a_workbook_opens_at_its_table_and_offers_its_other_sheets():
    book = workbook(About=[["Read me"]], first=in_rows(), second=in_rows(values=VALUES[4:]))
    assert design(read(book)) == ONE_COURSE
    assert "“second”" in said(read(book))
    assert design(read(book, sheet="second")) == IN_TURN[1:]
    with pytest.raises(InputError, match="Choose from About, first and second"):
        read(book, sheet="third")


def edited(book, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def test_a_hidden_sheet_can_be_chosen_but_no_note_names_it():
    book = workbook(data=in_rows(), donors=in_rows(values=VALUES[4:]))
    book = edited(book, b'sheetId="2" state="visible"', b'sheetId="2" state="hidden"')
    assert "donors" not in said(read(book))
    assert design(read(book, sheet="donors")) == IN_TURN[1:]


def with_cells(*cells):
    rows = in_rows()
    rows[2][2 : 2 + len(cells)] = cells
    return workbook(data=rows)


def test_formulas_with_no_stored_value_are_named():
    book = edited(with_cells("=B3*2", "=B3*3"), b"<v />", b"<v></v>")
    for content in (book, edited(book, b"<v></v>", b""), edited(book, b"<v></v>", b"<v>0</v>")):  # the last: XlsxWriter
        with pytest.raises(InputError, match=r"2 cells hold formulas with no stored value: C3 and D3\. Open .* save"):
            read(content)
    assert read(edited(book, b"<v></v>", b"<v>2.5</v>")).series[0][1:3, 1].tolist() == [2.5, 2.5]


def test_a_stored_error_is_a_gap_that_is_named():
    data = read(with_cells("#DIV/0!"))
    assert np.isnan(data.series[0][1, 1])
    assert "“#DIV/0!” in row 3, column “2h”" in said(data)


def test_a_date_is_a_name_among_names_and_a_time_among_dates():
    rows = in_rows([datetime.date(2024, 3, day) for day in (1, 3, 5, 9)])
    rows[2][0] = datetime.date(2024, 9, 2)
    data = read(workbook(data=rows))
    assert (data.names[1], design(data)) == ("2-Sep", ONE_COURSE)


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_allocated():
    with pytest.raises(InputError, match="reaches to cell XFD1048576"):
        read(edited(workbook(data=in_rows()), b'r="E7"', b'r="XFD1048576"'))


def ods(*rows):
    cells = "".join(
        f"<table:table-row {repeats}><table:table-cell {cell}/></table:table-row>" for repeats, cell in rows
    )
    content = f'<office:document-content><table:table table:name="a">{cells}</table:table></office:document-content>'
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def test_repeated_cells_of_an_ods_count_towards_the_limit():
    cell = 'office:value="1" table:number-columns-repeated="16000"'
    with pytest.raises(InputError, match="more than 50,000,000 cells"):
        read(ods(('table:number-rows-repeated="1000000"', cell)))


def ods_with(cell):
    with zipfile.ZipFile(Path(__file__).parent / "files" / "table.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if name != "meta.xml"}
    pattern = rb'<table:table-cell [^>]*office:value="3".*?</table:table-cell>'
    return zipped(parts | {"content.xml": re.sub(pattern, b"<table:table-cell " + cell + b"/>", parts["content.xml"])})


def test_an_ods_formula_with_no_stored_value_is_named():
    with pytest.raises(InputError, match="no stored value: B3"):
        read(ods_with(b'table:formula="of:=1+2"'))


def test_an_ods_error_that_is_stored_as_0_is_a_gap():
    data = read(ods_with(b'office:value-type="float" office:value="0" calcext:value-type="error"'))
    assert np.isnan(data.series[0][0, 1])
