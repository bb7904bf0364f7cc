"""One table, as R, LibreOffice and AnnData save it."""

import gzip
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata

from pwgc_core import InputError, read_table
from pwgc_core.tables.containers import limits
from tests.tables.makers import HOURS, read

FILES = Path(__file__).parent / "files"
NAMES = ["lexA", "recA", "µ1", "NA"]
TABLE = np.r_[np.arange(1, 16) * 1.5, np.nan].reshape(4, 4)
BINARY = ["table.xls", "table.ods", "matrix.rds", "shapes.RData", "cells.h5ad.gz"]


@pytest.mark.parametrize(
    ("file", "sheet"),
    [
        *((file, None) for file in [*BINARY[:3], "with_samples.RData", "cells.h5ad.gz"]),
        *(("shapes.RData", name) for name in ("m", "frame", "long", "columns")),
        *(("cells.h5ad.gz", layer) for layer in ("dense", "csc")),
    ],
)
def test_each_holds_the_same_table(file, sheet):
    data = read_table(FILES / file, sheet=sheet)
    assert (data.names, data.times[0].tolist()) == (NAMES, HOURS)
    np.testing.assert_array_equal(data.series, [TABLE])


def test_repeated_headings_of_a_data_frame_are_replicates(tmp_path):
    genes, headings = (pd.Index(each, dtype=object) for each in (NAMES, ["0h", "XX", "2h", "YY"]))
    rdata.write_rds(path := tmp_path / "frame.rds", pd.DataFrame(TABLE, genes, headings), compression=None)
    data = read(path.read_bytes().replace(b"XX", b"0h").replace(b"YY", b"2h"))
    np.testing.assert_array_equal(data.series, [TABLE[:, ::2].T, TABLE[:, 1::2].T])


@pytest.mark.parametrize(
    ("sheet", "times", "unit"),
    [
        ("stamped", HOURS, "h"),
        ("halves", [0, 12, 24, 36], "h"),
        ("ticks", [0, 0.5, 1, 1.5], "s"),
        ("staged", [0, 1, 2, 3], ""),
        *((sheet, HOURS, "") for sheet in ("listed", "nested", "zoo")),
    ],
)
def test_rs_dates_and_times_are_read_as_stored(sheet, times, unit):
    data = read_table(FILES / "times.RData", sheet=sheet)
    assert ([each.tolist() for each in data.times], data.time_unit) == ([times], unit)
    np.testing.assert_array_equal(data.series, [TABLE])


def test_a_ts_has_its_own_times():
    assert read_table(FILES / "shapes.RData", sheet="series").times[0].tolist() == [0, 2, 4, 6]


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("list.rds", 'x = readRDS(file.choose()); write.csv(x$abundance, "table.csv")'),
        ("eset.RData", 'load(file.choose()); write.csv(Biobase::exprs(eset), "table.csv")'),
    ],
)
def test_other_r_objects_get_the_line_that_exports_them(file, line):
    with pytest.raises(InputError, match=re.escape(line)):
        read_table(FILES / file)


@pytest.mark.parametrize("file", BINARY)
def test_the_limits_hold(monkeypatch, file):
    monkeypatch.setattr(limits, "MAX_CELLS", 11)
    with pytest.raises(InputError, match="more than 11 cells"):
        read_table(FILES / file)


@pytest.mark.parametrize("file", BINARY)
def test_a_file_cut_short_is_refused(file):
    raw = (FILES / file).read_bytes()
    raw = gzip.decompress(raw) if raw.startswith(b"\x1f\x8b") else raw
    with pytest.raises(InputError, match="damaged"):
        read(raw[: len(raw) // 2])
