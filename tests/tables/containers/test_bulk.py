"""Seeded: splitting and classifying in bulk agree with doing so line by line and pattern by pattern."""

import numpy as np
import pytest

from pwgc_core.tables.containers import delimited
from pwgc_core.tables.containers.grid import build_grid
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
