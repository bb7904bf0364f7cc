"""Seeded: splitting and classifying in bulk agree with Python's `csv` and with the patterns."""

import csv
import io

import numpy as np
import pyarrow as pa
import pytest

from pwgc_core import read_table
from pwgc_core.tables.containers import cells, delimited
from pwgc_core.tables.containers.cells import Kind
from pwgc_core.tables.containers.delimited import split_text
from pwgc_core.tables.containers.encoding import as_utf8
from pwgc_core.tables.containers.grid import build_grid, cells_of
from pwgc_core.tables.layout.factor import Factor

PIECES = [*["", "0", "12", "-", ".", "5", "234"] * 3, ",", ",", "e-3", " ", "NA", "x", "µ", "#", "inf", "'=", "−"]


def random_cell(rng, pieces=PIECES):
    return "".join(rng.choice(pieces, rng.integers(4)))


@pytest.mark.parametrize("block_bytes", [40, 10**6])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("extra", [[], [";"], [";", '"']])
def test_what_csv_wrote_is_read_back(monkeypatch, block_bytes, quoting, extra):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", block_bytes)
    rng, file = np.random.default_rng(0), io.StringIO()
    rows = [[random_cell(rng, PIECES + extra) for _ in range(rng.integers(1, 6))] for _ in range(300)]
    csv.writer(file, delimiter=";", quoting=quoting, lineterminator="\n").writerows(rows)
    found, expected = split_text(file.getvalue().encode(), "semicolon"), build_grid(enumerate(rows, 1), "", ())
    assert [found.row(i) for i in range(len(found))] == [expected.row(i) for i in range(len(expected))]
    np.testing.assert_array_equal(found.kinds, expected.kinds)
    np.testing.assert_array_equal(found.lines, expected.lines)


@pytest.mark.parametrize(
    ("text", "delimiter", "rows", "lines"),
    [
        ('a,b\n"two\nlines",1\nc,2', "comma", [["a", "b"], ["two lines", "1"], ["c", "2"]], [1, 2, 4]),
        ('a,b\n"open,1\n5",2\n', "comma", [["a", "b"], ['"open', "1"], ['5"', "2"]], [1, 2, 3]),
        ('5",6"\na, "b,c"\n', "comma", [['5"', '6"'], ["a", "b,c"]], [1, 2]),
        (' "a  b"   "" 1\n\nc\td 2 \n', "space", [["a  b", "", "1"], ["c", "d", "2"]], [1, 3]),
        ("sep=;\n```csv\na;1\n;;;\nb;2\n```", "semicolon", [["a", "1"], ["b", "2"]], [3, 5]),
    ],
)
def test_irregular_lines_keep_their_cells_and_their_numbers(text, delimiter, rows, lines):
    grid = split_text(text.encode(), delimiter)
    assert (cells_of(grid), grid.lines.tolist()) == (rows, lines)


def test_plain_numbers_get_the_kinds_that_the_patterns_give():
    rng = np.random.default_rng(0)
    texts = pa.array([random_cell(rng) for _ in range(5000)], pa.large_string())
    kinds = cells.classify(texts, ())
    np.testing.assert_array_equal(kinds, cells._by_patterns(texts))
    assert set(kinds) == set(range(Kind.COMMA_OR_THOUSANDS + 1))


def test_numbers_are_taken_from_any_rows_and_columns():
    grid = split_text("a;1,5;x;2\nb;NA\nc;−3;4;1.234,5\n".encode(), "semicolon").select([2, 1, 0])
    np.testing.assert_array_equal(grid.numbers(np.array([3, 1]), "comma"), [[1234.5, -3], [np.nan] * 2, [2, 1.5]])


@pytest.mark.parametrize("ends", [["\r\n"], ["\r"], ["\r\n", "\n"], ["\r\n", "\r", "\n"]])
def test_any_line_ends_become_newlines(ends):
    text = "".join("x" * (1 + n % 4) + ends[n % len(ends)] for n in range(40))
    assert as_utf8(text.encode(), None, []).decode() == "\n".join(text.splitlines()) + "\n"


@pytest.mark.parametrize("odd", ["7", "007", "-0", "1e3", "9" * 15, "9" * 25, "NA", "2.5"])
def test_a_wide_table_of_counts_has_the_values_that_python_reads(odd):
    cells = np.random.default_rng(0).integers(0, 10**4, (600, 12)).astype(str).astype(object)
    cells[300, 5] = odd
    lines = [["gene", *(f"{t}h" for t in range(12))], *([f"g{n}", *row] for n, row in enumerate(cells))]
    data = read_table(io.BytesIO("\n".join(map(",".join, lines)).encode()))
    expected = np.array([[float(cell.replace("NA", "nan")) for cell in row] for row in cells])
    assert data.series[0].tobytes() == expected.T.tobytes()


def test_the_row_numbers_of_a_long_table_stay_out_of_python(monkeypatch):
    lines = [f'"{n + 1}","g{n // 6}",{n % 6},{n % 7}.5' for n in range(600)]
    sizes, of = [], Factor.of
    monkeypatch.setattr(Factor, "of", lambda cells: sizes.append(len((factor := of(cells)).levels)) or factor)
    data = read_table(io.BytesIO("\n".join(['"","gene","time","value"', *lines]).encode()))
    assert data.series[0].shape == (6, 100) and max(sizes) == 100
