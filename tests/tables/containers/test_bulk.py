"""Seeded: splitting and classifying in bulk agree with doing so line by line and pattern by pattern."""

import io

import numpy as np
import pytest

from pwgc_core import read_table
from pwgc_core.tables.containers import columns, delimited, encoding
from pwgc_core.tables.containers.grid import Kind, build_grid
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.options import Options, Reading

ORDINARY = ["", "0", "12", "-", ".", "5", "234", "e-3", " ", "NA", "x", "µ", "#", "inf", "'=", "−"]
QUOTED = ['"a;b"', '""', '" 1,5"', '"two\nlines"', '"say ""x"""', '5"']


def random_text(rng):
    def cell():
        if rng.random() < quoted:
            return rng.choice(QUOTED[: rng.choice([3, 6], p=[0.8, 0.2])])
        return "".join(rng.choice([*ORDINARY[:7] * 3, ",", ",", *ORDINARY], rng.integers(4)))

    quoted = rng.choice([0, 0.1])
    return "\n".join(";".join(cell() for _ in range(rng.integers(1, 6))) for _ in range(60)).encode()


@pytest.mark.parametrize("block_bytes", [40, 10**6])
def test_the_grid_is_the_same(monkeypatch, block_bytes):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", block_bytes)
    monkeypatch.setattr(delimited, "_LONGEST_CELL", 3)
    for seed in range(15):
        text = random_text(np.random.default_rng(seed))
        found = delimited.TEXT.read(text, Options(delimiter="semicolon"), Reading())
        # A further spelling of a gap has every cell matched against the patterns.
        expected = build_grid(delimited.split_rows(text, "semicolon"), "semicolon", ["absent"])
        assert [found.row(i) for i in range(len(found))] == [expected.row(i) for i in range(len(expected))], seed
        np.testing.assert_array_equal(found.kinds, expected.kinds)
        np.testing.assert_array_equal(found.lines, expected.lines)


@pytest.mark.parametrize("ends", [["\r\n"], ["\r"], ["\r\n", "\n"], ["\r\n", "\r", "\n"]])
def test_any_line_ends_become_newlines(ends, monkeypatch):
    monkeypatch.setattr(encoding, "_STEP", 7)
    text = "".join("x" * (1 + n % 4) + ends[n % len(ends)] for n in range(40))
    assert encoding.as_utf8(text.encode(), None, []).decode() == "\n".join(text.splitlines()) + "\n"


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


@pytest.mark.parametrize("missing", [(), ("12",)])
def test_a_grid_held_by_column_is_the_same(monkeypatch, missing):
    monkeypatch.setattr(columns, "LEAST_LINES", 2)
    for seed in range(15):
        rng = np.random.default_rng(seed)
        rows = [["".join(rng.choice(ORDINARY, rng.integers(3))) for _ in range(3)] for _ in range(40)]
        rows = [[*row, f"{rng.random():.3f}"] if rng.random() > seed % 3 / 20 else [" "] * 4 for row in rows]
        text = "\n".join(map(";".join, rows)).replace(" ; ; ; ", "", seed % 2).encode()
        whole = delimited.TEXT.read(text, Options(delimiter="semicolon", missing=missing), Reading())
        by_row = build_grid(delimited.split_rows(text, "semicolon"), "semicolon", missing)
        assert whole.step > 1
        for change in (
            lambda grid: grid,
            lambda grid: grid.select(slice(3, 30)),
            lambda grid: grid.select(np.array([9, 2, 5])),
            lambda grid: grid.select(slice(1, None)).under(["a", "b"]),
            lambda grid: grid.with_gaps(grid.kinds == Kind.WHOLE),
        ):
            assert described(change(whole)) == described(change(by_row))


def described(grid):
    factors = [Factor.of(grid.encoded_column(column)) for column in range(4)]
    return (
        [grid.row(index) for index in range(len(grid))],
        [(grid.column(c), grid.cell(1, c), grid.start_with(c, "#1").tolist()) for c in range(4)],
        [(factor.levels, factor.codes.tolist()) for factor in factors],
        [array.tolist() for array in (grid.kinds, grid.lines, grid.widths)],
        grid.picked(grid.kinds == Kind.TEXT).to_pylist(),
    )
