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
)


def test_a_workbook_opens_at_its_table_and_offers_its_other_sheets():
    book = workbook(About=[["Read me"]], first=in_rows(), second=in_rows(values=VALUES[4:]))
    assert design(read(book)) == ONE_COURSE
    assert "“second”" in said(read(book))
    assert design(read(book, sheet="second")) == IN_TURN[1:]
    with pytest.raises(InputError, match="Choose from About, first and second"):
        read(book, sheet="third")
