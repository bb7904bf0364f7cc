import bz2
import gzip
import lzma

import numpy as np
import pytest

from pwgc_core import InputError, read_table
from pwgc_core.notes import ANY, coded
from pwgc_core.tables.containers import grid, limits
from tests.tables.makers import ONE_COURSE, design, in_rows, read, text, workbook, zipped

TABLE = text(in_rows()).replace("lexA", "µé")


@pytest.mark.parametrize(
    "content",
    [
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\t\n")),
        *(TABLE.replace("\t", delimiter) for delimiter in (",", ", ", ";", "   ")),
        TABLE.replace("\t", ";").replace(".", ","),
        "sep=;\n" + TABLE.replace("\t", ";"),
        *(pack(TABLE.encode()) for pack in (gzip.compress, lzma.compress)),
        zipped({"table.tsv": TABLE}),
        *(bz2.compress(TABLE.encode(), level) for level in (1, 5, 9)),
    ],
    ids=range(20),
)
def test_however_it_was_saved(content):
    data = read(content)
    assert (data.names[0], design(data)) == ("µé", ONE_COURSE)


@pytest.mark.parametrize("name", ["ΔCt", "ген", "基因"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_never_taken_for_windows_1252(name, encoding):
    data = read(TABLE.replace("µé", name).encode(encoding))
    assert (data.names[0], coded(data.notes, "encoding")) == (name, [])


def test_a_guessed_encoding_is_said():
    cyrillic = TABLE.replace("µé", "ген").encode("cp1251")
    (note,) = coded(read(cyrillic).notes, "encoding")
    assert (note.severity, note.remedies[0].options) == ("warning", {"encoding": ANY})
    assert read(cyrillic, encoding="cp1251").names[0] == "ген"


def with_cell(cell):
    rows = in_rows()
    rows[2][3] = cell
    return rows


@pytest.mark.parametrize("cell", ["", "NA", "NaN", "n/a", "null", "#N/A", "-", ".", "#DIV/0!", "Inf"])
def test_gaps(cell):
    assert np.argwhere(np.isnan(read(with_cell(cell)).series[0])).tolist() == [[2, 1]]


def test_other_text_is_reported_by_row_and_column():
    with pytest.raises(InputError, match="“<LOD” in row 3, column “4h”"):
        read(with_cell("<LOD"))
    assert np.isnan(read(with_cell("<LOD"), missing=["<LOD"]).series[0][2, 1])


def test_an_ambiguous_decimal_mark_is_asked_for():
    table = "gene;0h;1h;2h\na;1.234;12;5\nb;7;2.500;31\n"
    with pytest.raises(InputError, match="decimal point") as refusal:
        read(table)
    assert [remedy.options for remedy in refusal.value.remedies] == [{"decimal": "point"}, {"decimal": "comma"}]
    assert [read(table, decimal=mark).series[0][0, 0] for mark in ("point", "comma")] == [1.234, 1234]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("some words\nand more words\n", "no columns of numbers"),
        ("gene,0h,1h,2h\n", "no columns of numbers"),
        ("time,a\n0,1.5\n1,2.5\n2,0.5\n", "at least two variables"),
        ("gene,0h,1h\na,1,2\nb,1,2,3\nc,1,2\n", "Row 3 has 4 cells"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0 old Excel", "damaged or password-protected workbook"),
        (gzip.compress(TABLE.encode())[:-20], "cut short"),
    ],
    ids=range(8),
)
def test_refusals_name_their_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="Check the path"):
        read_table(tmp_path / "absent.csv")


def test_the_limits_lie_above_a_genome_by_500_samples():
    cells = 60_001 * 510
    assert min(limits.MAX_CELLS, limits.MAX_FILE_BYTES / 25, limits.MAX_UNPACKED_BYTES / 25) > cells


@pytest.mark.parametrize(
    ("limit", "content", "cause"),
    [
        ("MAX_FILE_BYTES", TABLE, "larger than"),
        ("MAX_UNPACKED_BYTES", gzip.compress(TABLE.encode()), "Unpacked"),
        ("MAX_UNPACKED_BYTES", workbook(data=in_rows()), "Unpacked"),
        ("MAX_CELLS", TABLE, "more than 20 cells"),
        ("MAX_CELLS", gzip.compress(TABLE.encode()), "more than 20 cells"),
        ("MAX_CELLS", workbook(data=in_rows()), "more than 20 cells"),
    ],
    ids=range(6),
)
def test_limits_are_enforced(monkeypatch, limit, content, cause):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("delimiter", [" ", "   ", ",", ";", "|"])
@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_COLUMNS"])
def test_a_wide_table_is_refused_before_it_is_split(monkeypatch, pack, delimiter, limit):
    monkeypatch.setattr(limits, limit, 500)

    monkeypatch.setattr(grid, "classify", None)
    with pytest.raises(InputError, match="more than 500"):
        read(pack(text([[1.5] * 600] * 2, delimiter).encode()))


def test_words_are_counted_however_many_blanks_part_them():
    assert limits.count_words(b"  a   1.5\t2\n\nb 3") == 5
