"""Other people's files, untouched."""

import numpy as np
import pytest
from click.testing import CliRunner

from pwgc_core import InputError, prepare, read_table
from pwgc_core.cli import main
from tests.tables.makers import said

COURSES = {
    "sos_4experiments.csv": (8, [50] * 4),
    "insilico_size10_1_timeseries.tsv": (10, [21] * 5),
    "insilico_size10_2_timeseries.tsv": (10, [21] * 5),
    "insilico_size100_1_timeseries.tsv": (100, [21] * 10),
    "insilico_size100_2_timeseries.tsv": (100, [21] * 10),
    "whitfield_shojaie_timeseries.tsv": (9, [47]),
    "filt0.9Data.txt": (4151, [47]),
    "tcell34.csv": (58, [10] * 34),
    "kao_expression.csv": (100, [9]),  # its 23 samples are at nine different times
    "spellman.txt": (6178, [18, 24, 17, 14]),
    "GSE3431_series_matrix.txt": (9335, [36]),
    "Example2_data.txt": (250, [13] * 2),
    "cycMouseLiverProtein.csv": (5, [16] * 3),
    "fission_wt_counts.csv": (500, [6] * 3),
    "counts.txt": (8194, [4, 4, 5, 5, 4, 4, 4, 4]),
    "ExpressionData.csv": (19, [50] * 2),
}
GUIDES = {
    "counts.txt": ("sample_sheet", "counts_sample_sheet.txt"),
    "ExpressionData.csv": ("pseudotime", "PseudoTime.csv"),
}
REMARKS = {
    "filt0.9Data.txt": "Averaged the 2 replicate samples at time 0",
    "kao_expression.csv": "Read “t.5.1” as a repeated sample",
    "spellman.txt": "Left out 4 samples in no time course",
    "counts.txt": "Left out 5 annotation columns",
    "ExpressionData.csv": "2 branches of 1,353 and 1,205 cells",
    "tcell34.csv": "times are uneven",
    "cycMouseLiverProtein.csv": "13 values are missing",
    "fission_wt_counts.csv": "raw counts",
}


@pytest.mark.parametrize("name", COURSES)
def test_each_time_course_reads_and_runs(shared, name):
    folder = shared / "data"
    guide = {GUIDES[name][0]: folder / GUIDES[name][1]} if name in GUIDES else {}
    data = read_table(folder / name, **guide)
    assert (len(data.names), data.lengths) == COURSES[name]
    assert REMARKS.get(name, "") in said(prepare(data))
    flags = [f"--{keyword.replace('_', '-')}={path}" for keyword, path in guide.items()]
    run = CliRunner().invoke(main, ["infer", str(folder / name), "--top-variable", "200", *flags])
    assert run.exit_code == 0, run.output
    assert run.stdout.startswith("source\ttarget")


def test_spellman_agrees_with_pandas(shared):
    import pandas as pd

    table = pd.read_csv(shared / "data/spellman.txt", sep="\t", index_col=0)
    data = read_table(shared / "data/spellman.txt")
    assert data.labels == ["alpha", "cdc15", "cdc28", "elu"] == list(data.conditions)
    np.testing.assert_allclose(np.concatenate(data.series).T, table.filter(regex="^(alpha|cdc|elu)"))
    assert "28,127" in said(data)


@pytest.mark.parametrize("name", GUIDES)
def test_files_without_times_ask_for_them(shared, name):
    with pytest.raises(InputError, match="sample_sheet="):
        read_table(shared / "data" / name)


@pytest.mark.parametrize(("name", "shape"), [("test.gct", (7, 5)), ("test1.pcl", (420, 10))])
def test_format_specimens(shared, name, shape):
    data = read_table(shared / "data" / name)
    assert data.series[0].shape == shape
