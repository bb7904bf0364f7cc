import pytest

from pwgc_core import InputError
from tests.tables.makers import (
    HOURS,
    IN_TURN,
    INTERLEAVED,
    VALUES,
    as_file,
    design,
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


def test_pseudotime_orders_and_bins_each_branch():
    cells = [f"cell{letter}" for letter in "abcdefgh"]
    times = [[0.4, "NA"], [0.3, "NA"], [0.2, 0.2], [0.1, 0.1], ["NA", 0.3], ["NA", 0.4], ["NA", "NA"], ["NA", "NA"]]
    guide = as_file([["", "PseudoTime1", "PseudoTime2"], *([c, *t] for c, t in zip(cells, times, strict=True))])
    assert [rows for _, rows in design(read(in_rows(cells), pseudotime=guide, bins=0))] == [[3, 2, 1, 0], [3, 2, 4, 5]]
    binned = read(in_rows(cells), pseudotime=guide, bins=2)
    assert binned.series[0][0] == pytest.approx(VALUES[2:4, :6].mean(axis=0))
    assert "Left out 2 cells" in said(binned)


def test_a_workbooks_table_is_not_its_own_sample_sheet():
    table = in_rows(RUNS)
    table[2][3] = "NA"
    with pytest.raises(InputError, match=r"6 variables and 8 samples.*sample_sheet="):
        read(workbook(data=table, empty=[]))


def with_sheet(header, rows, **keywords):
    names = [f"x{chr(ord('a') + n)}" for n in range(len(rows))]
    sheet = [["", *header], *([name, *row] for name, row in zip(names, rows, strict=True))]
    return read(in_rows(names), sample_sheet=as_file(sheet), **keywords)


def test_masigpros_groups_are_conditions():
    rows = [[t, 4 * g + n + 1, int(g == 0), int(g == 1)] for g in (0, 1) for n, t in enumerate(HOURS) for _ in "ab"]
    data = with_sheet(["Time", "Replicates", "Mock", "Salt"], rows)
    assert [label.split()[0] for label in data.labels] == ["Mock", "Mock", "Salt", "Salt"]
    assert design(data) == [(HOURS, list(range(first, first + 8, 2))) for first in (0, 1, 8, 9)]


def test_masigpros_groups_may_share_their_start():
    rows = [[0, 1, 1, 1], *([t, 2 + 3 * g + n, 1 - g, g] for g in (0, 1) for n, t in enumerate(HOURS[1:]))]
    data = with_sheet(["Time", "Replicate", "Mock", "Salt"], rows)
    assert (data.labels, design(data)) == (["Mock", "Salt"], [(HOURS, [0, 1, 2, 3]), (HOURS, [0, 4, 5, 6])])


def test_the_inferelators_chains_are_series_and_its_steady_states_are_left_out():
    names = ["ss", *"abcdefgh"]
    sheet = [["isTs", "is1stLast", "prevCol", "del.t", "condName"], ["FALSE", "e", "NA", "NA", "ss"]]
    for chain in ("abcd", "efgh"):
        sheet += [["TRUE", "m", *link] for link in zip(["NA", *chain], ["NA", 2, 2, 4], chain, strict=False)][::-1]
    data = read(in_rows(names), sample_sheet=as_file(sheet))
    assert design(data) == [(HOURS, [1, 2, 3, 4]), (HOURS, [5, 6, 7, 8])]
    assert "1 sample with no time: “ss”" in said(data)
    sheet[2][2] = "z"
    with pytest.raises(InputError, match="“z” in “prevCol”"):
        read(in_rows(names), sample_sheet=as_file(sheet))


def test_two_columns_that_could_be_the_time_are_a_question():
    rows = [[week, t] for week in (1, 5, 9) for t in HOURS]
    with pytest.raises(InputError, match=r"time_from='week'.*time_from='ZT'"):
        with_sheet(["week", "ZT"], rows)
    assert with_sheet(["week", "ZT"], rows, time_from="zt").labels == ["week 1", "week 5", "week 9"]
    assert with_sheet(["age", "ZT"], rows).lengths == [4, 4, 4]
    assert with_sheet(["harvest"], [[t] for t in HOURS], time_from="harvest").times[0].tolist() == HOURS


def test_the_sexes_stay_apart_when_a_sample_is_lost():
    data = with_sheet(["sex", "time"], [[sex, t] for sex in "MF" for t in HOURS][:-1])
    assert (data.labels, data.lengths) == (["M", "F"], [4, 3])


def test_ages_before_and_after_birth_are_told_apart_by_their_stage():
    rows = [[13, "embryo"], [17, "embryo"], [0, "postnatal"], [14, "postnatal"]]
    assert with_sheet(["age", "stage"], rows).times[0].tolist() == [13, 17, 19, 33]


def test_hours_are_preferred_to_the_time_points_numbers():
    assert with_sheet(["timepoint", "hours"], [[f"T{n}", t] for n, t in enumerate(HOURS, 1)]).times[0].tolist() == HOURS
