import pytest

from pwgc_core import InputError
from pwgc_core.tables.guides import find_guide
from tests.tables.makers import (
    HOURS,
    IN_TURN,
    INTERLEAVED,
    VALUES,
    as_file,
    design,
    in_columns,
    in_rows,
    read,
    said,
    workbook,
)

PAIRS = [(t, r) for t in HOURS for r in (1, 2)]


FEATURE_COUNTS = [
    ["# Program:featureCounts v2.0.1; Command: featureCounts -a genes.gtf"],
    *in_rows(
        [f"/bam/lib{letter}_sorted.bam" for letter in "ABCDEFGH"],
        ["Geneid", "Chr", "Start", "End", "Strand", "Length"],
        lambda i, gene: [gene, 1, 100 * i, 100 * i + 50, "+", 50],
    ),
]
SHEET = [["# From the lab"], ["File", "Time", "Rep"]]
SHEET += [[f"lib{letter}_R1.fastq.gz", t, r] for letter, (t, r) in zip("ABCDEFGH", PAIRS, strict=True)][::-1]


def test_feature_counts_needs_a_sample_sheet_which_may_name_other_files():
    with pytest.raises(InputError, match="6 variables and 8 samples"):
        read(FEATURE_COUNTS)
    assert design(read(FEATURE_COUNTS, sample_sheet=as_file(SHEET))) == INTERLEAVED
    with pytest.raises(InputError, match="No column of the sample sheet"):
        read(FEATURE_COUNTS, sample_sheet=as_file("sample,time\nx,0\ny,1\n"))


RUNS = [f"SRR{n}" for n in range(900, 908)]
DESCRIBED = [(run, t, r) for run, (t, r) in zip(RUNS, PAIRS, strict=True)]


@pytest.mark.parametrize(
    "sheet",
    [
        [["Run", "Factor Value[time]", "Unit[time unit]"], *([run, t, "hour"] for run, t, _ in DESCRIBED)],
        [["sample", "title"], *([run, f"LPS_{t}h_rep{r}"] for run, t, r in DESCRIBED)],
        list(zip(["sample", "time", "replicate"], *DESCRIBED, strict=True)),
        [["sample", "lane", "time"], *([run, lane, t] for run, t, _ in DESCRIBED for lane in (1, 2))],
        workbook(counts=in_rows(RUNS), samples=[["sample", "time", "rep"], *DESCRIBED]),
    ],
    ids=["SDRF", "times in titles", "a column for each sample", "lanes", "workbook"],
)
def test_sample_sheets_of_other_shapes(sheet):
    table = in_rows([f"star/{run}/Aligned.out.bam" for run in RUNS])
    assert design(read(table, sample_sheet=as_file(sheet))) == INTERLEAVED


def test_a_workbook_may_hold_its_sample_sheet_or_a_sheet_for_each_replicate():
    assert design(read(workbook(counts=in_rows(RUNS), samples=[["sample", "time", "rep"], *DESCRIBED]))) == INTERLEAVED
    data = read(workbook(first=in_rows(), second=in_rows(values=VALUES[4:])), sheet=["first", "second"])
    assert (data.labels, design(data)) == (["first", "second"], IN_TURN)


def test_a_sample_sheet_is_told_from_a_replicate():
    table, sheet = as_file(FEATURE_COUNTS), as_file(SHEET)
    assert find_guide([sheet, table]) == ([table], {"sample_sheet": sheet})
    assert find_guide([table, as_file(in_columns(["time"], [[t] for t in HOURS]))]) is None


def test_pseudotime_orders_and_bins_each_branch():
    cells = [f"cell{letter}" for letter in "abcdefgh"]
    times = [[0.4, "NA"], [0.3, "NA"], [0.2, 0.2], [0.1, 0.1], ["NA", 0.3], ["NA", 0.4], ["NA", "NA"], ["NA", "NA"]]
    guide = as_file([["", "PseudoTime1", "PseudoTime2"], *([c, *t] for c, t in zip(cells, times, strict=True))])
    assert [rows for _, rows in design(read(in_rows(cells), pseudotime=guide, bins=0))] == [[3, 2, 1, 0], [3, 2, 4, 5]]
    binned = read(in_rows(cells), pseudotime=guide, bins=2)
    assert binned.series[0][0] == pytest.approx(VALUES[2:4, :6].mean(axis=0))
    assert "Left out 2 cells" in said(binned)
