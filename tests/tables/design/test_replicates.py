"""Lanes, batches and shared starts: which samples make one series."""

import numpy as np
import pytest

from pwgc_core.notes import coded
from pwgc_core.tables import explain_table
from pwgc_core.tables.remedies import answers
from pwgc_core.tables.writing import sample_sheet_text
from tests.tables.design.test_whole_readings import crossing, in_turn
from tests.tables.makers import GENES, HOURS, VALUES, as_file, design, in_columns, in_rows, read, series_matrix

COUNTS = np.random.default_rng(0).poisson(300, (16, 6))
LANES = [(r, t, n) for r in (1, 2) for t in HOURS for n in (1, 2)]
RUNS = [f"SRR{900 + n}" for n in range(16)]
MEANS = VALUES[:16, :6].reshape(2, 4, 2, 6).mean(axis=2)


def sheet(header, rows):
    return as_file([["sample", *header], *([run, *row] for run, row in zip(RUNS, rows, strict=False))])


@pytest.mark.parametrize(
    "pattern",
    [
        "wt_{t}h_rep{r}_L00{n}",
        "wt_{t}h_S{t}{r}_L00{n}_R1_001.bam",
        "{t}h_{r}_lane{n}",
        "T{t}_bio_rep{r}_tech_rep{n}",
        "{t}h_BR{r}_TR{n}",
        "wt_{t}h_L00{n}_{r}",
        "{t}h_{r}_run{n}",
        "{t}h_rep{r}_flowcell{n}",
        "{t} h, replicate {r}, run {n}",
    ],
)
def test_named_lanes_are_summed_if_counts_and_else_averaged(pattern):
    labels = [pattern.format(r=r, t=t, n=n) for r, t, n in LANES]
    data = read(in_rows(labels, values=COUNTS))
    np.testing.assert_array_equal(data.series, COUNTS.reshape(2, 4, 2, 6).sum(axis=2))
    assert coded(data.notes, "technical_merged")
    np.testing.assert_allclose(read(series_matrix(labels)).series, MEANS)


@pytest.mark.parametrize("heading", ["lane", "Technical replicate", "tech_rep"])
def test_a_column_may_name_the_lanes_and_the_editable_sheet_keeps_them(heading):
    np.testing.assert_allclose(read(in_columns(["rep", "time", heading], LANES)).series, MEANS)
    reading = explain_table(as_file(in_rows(RUNS)), sample_sheet=sheet(["rep", "time", heading], LANES))
    np.testing.assert_allclose(reading.data.series, MEANS)
    assert reading.points[RUNS[2]] == reading.points[RUNS[3]] == [("rep 1", 2)]
    again = read(in_rows(RUNS), sample_sheet=as_file(sample_sheet_text(reading.samples)))
    np.testing.assert_allclose(again.series, MEANS)


def test_a_sheet_may_name_the_libraries_of_a_table_of_lanes():
    table = in_rows([f"{run}_L00{n}" for run in RUNS[:8] for n in (1, 2)])
    data = read(table, sample_sheet=sheet(["rep", "time"], [row[:2] for row in LANES[::2]]))
    np.testing.assert_allclose(data.series, MEANS)


def test_lanes_of_unnamed_replicates_are_a_question():
    guide = sheet(["time", "lane"], [row[1:] for row in LANES[:8]])
    error = explain_table(as_file(in_rows(RUNS[:8])), sample_sheet=guide).error
    assert [read(in_rows(RUNS[:8]), sample_sheet=guide, **each.options).lengths for each in answers(error)] == [
        [4],
        [4, 4],
    ]


@pytest.mark.parametrize("pattern", ["L00{r}_{t}h", "wt_{t}h_S{t}{r}_L00{r}", "run{r}_{t}h", "{t}h_rep{r}_L00{r}"])
def test_different_libraries_stay_apart(pattern):
    assert design(read(in_rows(crossing(pattern, r=[1, 2], t=HOURS)))) == in_turn(2, HOURS)


@pytest.mark.parametrize("pattern", ["{t}h_rep{r}_{n}", "{t}h_rep{r}_L{n}", "{t}h_rep{r}_T{n}"])
def test_numbers_within_a_replicate_are_no_conditions(pattern):
    data = read(in_rows(crossing(pattern, r=[1, 2], n=[1, 2], t=HOURS)))
    assert (design(data), len(data.conditions)) == (in_turn(4, HOURS), 1)


def test_donors_are_replicates_wherever_they_stand():
    assert list(read(in_rows(crossing("D{d}_{arm}_{t}h", d=[1, 2], arm=["veh", "LPS"], t=HOURS))).conditions) == [
        "veh",
        "LPS",
    ]


def test_batches_pair_the_samples_only_if_nothing_else_does():
    rows = [[t, batch] for batch in ("B1", "B2") for t in HOURS]
    mixed = read(in_rows(RUNS[:7]), sample_sheet=sheet(["time", "Batch"], sorted(rows[:7])))
    assert design(mixed) == [(HOURS, [0, 2, 4, 6]), (HOURS[:3], [1, 3, 5])]
    assert design(read(in_columns(["time", "batch"], sorted(rows[:7])))) == design(mixed)
    by_day = [[r, t, 1 + (t > 2)] for r in (1, 2) for t in HOURS]
    assert design(read(in_columns(["rep", "time", "batch"], by_day))) == in_turn(2, HOURS)


STARTS = [(g, "none", 0) for g in ("wt", "ko")]
ARMS = [(g, arm, t) for g in ("wt", "ko") for arm in ("veh", "LPS") for t in HOURS[1:]]


@pytest.mark.parametrize(
    "data",
    [
        lambda: read(in_rows([f"{g}_{arm}_{t}h".replace("none_", "") for g, arm, t in STARTS + ARMS])),
        lambda: read(in_rows([f"{g}_{arm}_{t}h" for g, arm, t in STARTS + ARMS])),
        lambda: read(in_rows(RUNS[:14]), sample_sheet=sheet(["genotype", "treatment", "time"], STARTS + ARMS)),
        lambda: read(in_columns(["donor", "treatment", "time"], STARTS + ARMS)),
    ],
    ids=["names", "untreated", "sheet", "donors"],
)
def test_each_arm_starts_at_the_time_0_of_its_own_group(data):
    expected = [(HOURS, [start, first, first + 1, first + 2]) for start, first in ((0, 2), (0, 5), (1, 8), (1, 11))]
    assert sorted(design(data())) == expected


def test_samples_of_several_files_know_their_points():
    files = [as_file(in_rows(), "a.tsv"), as_file(in_rows(["0min", "30min", "60min"]), "b.tsv")]
    assert explain_table(files).points["a.tsv: 2h"] == [("a", 120)]


def test_one_genotypes_start_is_not_the_others():
    assert read(in_rows(["wt_0h", *(f"{g}_{arm}_{t}h" for g, arm, t in ARMS)])).lengths == [4, 4, 3, 3]


def test_lanes_are_merged_by_their_animal_whatever_the_order():
    rows = [[t, f"m{t}{mouse}", n] for t in HOURS for n in (1, 2) for mouse in ("AB", "BA")[n - 1]]
    data = read(in_rows(RUNS), sample_sheet=sheet(["time", "mouse", "lane"], rows))
    np.testing.assert_allclose(
        [series[0] for series in data.series], [VALUES[pair, :6].mean(0) for pair in ([0, 3], [1, 2])]
    )


def test_genes_that_were_measured_in_different_batches_stay_in_one_sample():
    rows = [[gene, t, 1 + g % 2, VALUES[s, g]] for s, t in enumerate(HOURS) for g, gene in enumerate(GENES)]
    assert design(read([["gene", "time", "batch", "value"], *rows])) == in_turn(1, HOURS)


@pytest.mark.parametrize("groups", [("wt", "ko"), ("D1", "D2")])
@pytest.mark.parametrize("pattern", ["{g}_{arm}_{t}h", "{arm}_{t}h_{g}"])
def test_the_editable_sheet_keeps_a_shared_start(pattern, groups):
    labels = [pattern.format(g=groups[g == "ko"], arm=arm, t=t).replace("none_", "") for g, arm, t in STARTS + ARMS]
    reading = explain_table(as_file(in_rows(labels)))
    again = read(in_rows(labels), sample_sheet=as_file(sample_sheet_text(reading.samples)))
    assert (again.lengths, sorted(design(again))) == ([4] * 4, sorted(design(reading.data)))
