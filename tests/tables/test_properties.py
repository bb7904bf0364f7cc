"""Seeded: whatever is written reads back, and whatever is damaged raises only InputError."""

import csv
import gzip
import io

import numpy as np
import pytest

from pwgc_core import Dataset, prepare
from pwgc_core.checks.data_health import check_health
from pwgc_core.errors import InputError
from pwgc_core.tables import explain_table
from pwgc_core.tables.writing import sample_sheet_text, table_text, template_text
from tests.tables.makers import as_file, read, text, workbook

NAMES = ["lexA", "YAL001C", "NA", "007", "1-Mar", "=1+1", "<b>x</b>", "*x*", "β-cat 1", "a, b", 'the "x"', "10001_at"]
LAYOUTS = ["rows", "R", "columns", "DREAM", "long", "GEO", "GCT", "PCL", "ours"]


def random_data(rng):
    names = [str(name) for name in rng.permutation(NAMES)[: rng.integers(3, 9)]]
    times = np.cumsum([0, *rng.choice([0.5, 1, 5, 15] if rng.random() < 0.5 else [2], rng.integers(4, 12))])
    scale, digits = [(1, 4), (3000, 0), (1e-7, 12), (100, 2)][rng.integers(4)]
    series = (rng.normal(1, 1, (rng.integers(1, 4), len(times), len(names))) * scale).round(digits)
    series[rng.random(series.shape) < rng.choice([0, 0.05])] = np.nan
    return Dataset.from_arrays(series, names, times=[times] * len(series))


def as_rows(data, layout, rng):
    """Cells of text, numbers and None for a gap."""
    samples = [
        (r, float(t), [None if v != v else v for v in row.tolist()])
        for r, values in enumerate(data.series, 1)
        for t, row in zip(data.times[0], values, strict=True)
    ]
    if layout == "DREAM":
        return [["Time", *data.names], *([t, *row] for _, t, row in samples)]
    samples = [samples[index] for index in rng.permutation(len(samples))]
    if layout == "columns":
        return [["replicate", "time", *data.names], *([r, t, *row] for r, t, row in samples)]
    if layout == "long":
        rows = ([name, t, r, row[g]] for g, name in enumerate(data.names) for r, t, row in samples)
        return [["gene", "time", "replicate", "value"], *rows]
    pattern = rng.choice(["{t:g}h_rep{r}", "ZT{t:g}.Rep{r}", "wt_t{t:g}_r{r}", "{t:g} min, replicate {r}"])
    labels = [pattern.format(t=t, r=r) for r, t, _ in samples]
    extra = {"GCT": ["na"], "PCL": ["a gene", 1]}.get(layout, [])
    body = [[name, *extra, *(row[g] for _, _, row in samples)] for g, name in enumerate(data.names)]
    accessions = [f"GSM{n}" for n in range(len(labels))]
    return {
        "rows": [["gene", *labels], *body],
        "R": [labels, *body],
        "GCT": [["#1.2"], [len(body), len(labels)], ["Name", "Description", *labels], *body],
        "PCL": [["YORF", "NAME", "GWEIGHT", *labels], ["EWEIGHT", "", "", *[1] * len(labels)], *body],
        "GEO": [
            *(["!Sample_title", *labels], ["!Sample_geo_accession", *accessions], ["!series_matrix_table_begin"]),
            *(["ID_REF", *accessions], *body, ["!series_matrix_table_end"]),
        ],
    }[layout]


def written(data, layout, rng):
    if layout == "ours":
        return table_text(data).encode()
    rows = as_rows(data, layout, rng)
    is_free = layout in ("rows", "columns", "long")
    if is_free and rng.random() < 0.2:
        return workbook(data=[[f"'{c}" if c == "=1+1" else c for c in row] for row in rows])
    delimiter, gap = rng.choice([",", "\t", ";"]) if is_free else "\t", rng.choice(["NA", "", "NaN"])

    def spelled(cell):
        if isinstance(cell, float):
            return repr(cell).removesuffix(".0").replace(".", "," if delimiter == ";" else ".")
        return gap if cell is None else cell

    file = io.StringIO()
    quoting = csv.QUOTE_ALL if rng.random() < 0.2 else csv.QUOTE_MINIMAL
    writer = csv.writer(file, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n", "\r"]), quoting=quoting)
    writer.writerows([["An experiment"], []] * int(is_free and rng.random() < 0.3))
    writer.writerows(map(spelled, row) for row in rows)
    raw = file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(raw) if rng.random() < 0.2 else raw


def assert_same(found, data):
    assert found.names == data.names
    np.testing.assert_array_equal(found.times, data.times)
    np.testing.assert_array_equal(found.series, data.series)


def check_round_trip(layout, seed):
    rng = np.random.default_rng(seed)
    data = random_data(rng)
    raw = written(data, layout, rng)
    reading = explain_table(as_file(raw))
    assert reading.data, reading.error
    assert_same(reading.data, data)
    # The sample sheet that the page shows changes nothing until it is edited.
    assert_same(read(raw, sample_sheet=as_file(sample_sheet_text(reading.samples))), data)


def check_damage(layout, seed):
    """Returns whether the file was refused."""
    rng = np.random.default_rng(seed)
    raw = bytearray(written(random_data(rng), layout, rng))
    pieces = [b"", b'"', b"\t", b",", b"\n", b"\0", b"#", b"\xff", b"-", b":", b"1e999", b"time", b"9" * 400, b"\n\n"]
    for _ in range(rng.integers(1, 6)):
        at = rng.integers(min(len(raw), rng.choice([60, 10**6])) + 1)
        raw[at : at + rng.choice([0, 1, 5, 40, 10**6], p=[0.3, 0.3, 0.2, 0.15, 0.05])] = pieces[
            rng.integers(len(pieces))
        ]
    try:
        data = read(bytes(raw))
        assert all(values.shape == (len(t), len(data.names)) for values, t in zip(data.series, data.times, strict=True))
        assert all(np.isfinite(times).all() and (np.diff(times) > 0).all() for times in data.times)
        check_health(prepare(data))
    except InputError:
        return True
    return False


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_dataset_reads_back_the_same(layout):
    for seed in range(12):
        check_round_trip(layout, seed)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_damaged_file_raises_only_input_error(layout):
    assert any([check_damage(layout, seed) for seed in range(25)])  # noqa: C419 (every seed must run)


def test_the_template_reads_once_it_is_filled_in():
    header, *rows = (line.split(",") for line in template_text().splitlines())
    data = read(text([header, *([row[0], *np.arange(len(row) - 1) + 0.5] for row in rows)], ","))
    assert (data.names, data.lengths, data.time_unit) == (["geneA", "geneB", "geneC"], [12, 12], "h")
