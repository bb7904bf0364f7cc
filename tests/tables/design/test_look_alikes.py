"""Labels and columns that look like times and are none, or the other way round."""

import pytest

from tests.tables.design.test_whole_readings import T, answers, crossing, in_turn
from tests.tables.makers import GENES, as_file, design, in_columns, in_rows, read, said, series_matrix, text, zipped

HOURS = [0, 2, 12, 24]


@pytest.mark.parametrize(
    "labels",
    [
        crossing("MCF7.{r}.{t}h", r=[1, 2], t=HOURS),
        crossing("{g}.{t}", g=["LPS", "PAM3"], t=HOURS),
        crossing("{g}.{t}h", g=["E2", "H1"], t=HOURS),
        crossing("PAM3.{t}.{r}", r="AB", t=HOURS),
        crossing("Col0.H{line}.{t}h", line=[1, 9], t=HOURS),
        crossing("{g}_{t}h", g=["2D", "3D"], t=HOURS),
        crossing("{r}_Day {t}", r=[1, 2], t=HOURS),
        crossing("S{i}.{t}h", r=[1, 2], t=HOURS),
    ],
)
def test_a_number_beside_the_time_is_no_part_of_it(labels):
    assert design(read(in_rows(labels))) == in_turn(2, HOURS)


@pytest.mark.parametrize("pattern", ["{r}.{t}hr", "S{i}.{t}h", "MCF7.{r}.{t}h", "T47D.{t}min.{r}"])
def test_a_dot_may_part_fields_beside_a_decimal_point(pattern):
    times = [0, 0.5, 1, 1.5, 4]
    assert design(read(in_rows(crossing(pattern, r=[1, 2], t=times)))) == in_turn(2, times)


def test_a_dose_keeps_its_decimal_point():
    assert read(in_rows(crossing("dex{dose}_{t}h", dose=[0.1, 1], t=[0, 0.5, 1]))).labels == ["dex0.1", "dex1"]


@pytest.mark.parametrize("pattern", ["wt_{}h", "t{}", "X{}"])
@pytest.mark.parametrize(
    "times",
    [
        [0, 0.1, 0.2, 0.3],
        [0.0, 0.5, 1.0, 1.5],
        [0.1, 0.2, 0.4, 0.8],
        [0.0, 0.1, 0.4, 1.0, 1.1, 1.4],
        [0.0, 0.33, 0.67, 1.0, 1.33, 1.67],
    ],
)
def test_decimals_stay_decimals(pattern, times):
    assert design(read(in_rows([pattern.format(t) for t in times]))) == in_turn(1, times)


def test_letters_with_the_same_animals_are_no_units():
    assert design(read(in_rows(crossing("liver {g} {r} {t}", g="HD", r=[1, 2, 3], t=T)))) == in_turn(6)


def test_a_word_between_two_numbers_belongs_to_the_nearer_or_is_a_question():
    days = [1, 2, 3, 4]
    assert design(read(in_rows(crossing("{r}_Day {t}", r=[1, 2, 3], t=days)))) == in_turn(3, days)
    assert sorted(answers(in_rows(crossing("{r} Day {t}", r=[1, 2, 3], t=days)))) == [[1, 2, 3], days]


@pytest.mark.parametrize("pattern", ["Col0 {g} rep1 {t}", "t{t}_{g}"])
def test_group_letters_survive_a_lost_sample(pattern):
    data = read(in_rows(crossing(pattern, g="MW", t=[2, 6, 24, 48])[:-1]))
    assert design(data) == [([2, 6, 24, 48], [0, 1, 2, 3]), ([2, 6, 24], [4, 5, 6])]


def test_labels_that_look_like_decimals_are_no_gene():
    data = read(in_columns(["sample"], [[label] for label in crossing("{r}.{t}", r=[1, 2], t=HOURS)]))
    assert (data.names, design(data)) == (GENES, in_turn(2, HOURS))


def test_a_sex_does_not_hide_a_group_of_the_same_letter():
    assert design(read(in_rows(crossing("Col0_{sex}_{t}_{g}", sex="FM", g="MW", t=T)))) == in_turn(4)


@pytest.mark.parametrize(
    ("labels", "times"),
    [
        ("0-2h 2-4h 4-6h 6-8h", [2, 4, 6, 8]),
        ("NT 1h 3h 6h", [0, 1, 3, 6]),
        ("BL W2 W4 W8", [0, 2, 4, 8]),
        ("2021-03-22 2021-03-29 2021-04-05", [0, 7, 14]),
        ("E12 E16 NB 2wk", [12, 16, 19, 33]),
    ],
)
def test_no_sample_of_a_course_is_left_out(labels, times):
    assert design(read(in_rows(crossing("{t}_{r}", r=[1, 2], t=labels.split())))) == in_turn(2, times)


def test_a_unit_does_not_mark_the_replicate_after_it():
    data = read(in_rows(crossing("{t}_{r}", r=[1, 2, 3], t=["0", "15min", "30min", "1hr", "2hr", "overnight"])))
    assert [times.tolist() for times in data.times] == [[0, 15, 30, 60, 120]] * 3


def test_controls_are_no_circadian_times():
    assert answers(in_rows(crossing("{g}{n}", g=["CT", "AD"], n=[1, 2, 3, 4])))[0] == [1, 2, 3, 4]


@pytest.mark.parametrize("fact", ["age", "survival time"])
def test_a_group_of_patients_is_no_time_course(fact):
    years = [43, 55, 62, 38, 31, 44, 59, 67, 73]
    table = series_matrix([f"patient {letter}" for letter in "abcdefghi"], [f"{fact}: {n}" for n in years])
    assert answers(table) == [sorted(years)]


@pytest.mark.parametrize(("pattern", "first"), [("t{}", 1), ("T{}", 1), ("TP{}", 1), ("X{}", 0), ("{}", 101)])
def test_steps_that_a_program_numbered_need_no_question(pattern, first):
    times = list(range(first, first + 8))
    labels = [pattern.format(t) for t in times]
    assert design(read(in_rows(labels))) == in_turn(1, times)
    assert design(read(in_columns([""], [[label] for label in labels]))) == in_turn(1, times)


def test_a_misspelt_replicate_is_pointed_out():
    labels = [label.replace("6_rep2", "6_rpe2") for label in crossing("ZT{t}_rep{r}", r=[1, 2], t=T)]
    assert "the series of “ZT6_rpe2”: check" in said(read(in_rows(labels)))


def test_spaces_within_cells_are_no_delimiter():
    runs = [(f"wt {r} at {t} min", f"{t} min", "", f"wt {r}") for r in (1, 2) for t in T]
    sheet = text([["sample", "time", "replicate", "condition"], *runs], ",")
    assert design(read(in_rows([run[0] for run in runs]), sample_sheet=as_file(sheet))) == in_turn(2)


@pytest.mark.parametrize("name", ["samples.tsv", "study/pheno.tsv", "E-MTAB-1.sdrf.txt"])
def test_a_sample_sheet_in_the_archive_gives_the_times(name):
    labels = crossing("lib{i}", r=[1, 2], t=T)
    data = read(zipped({"counts.tsv": in_rows(labels), name: [["sample", "time"], *zip(labels, T * 2, strict=True)]}))
    assert design(data) == in_turn(2)
    assert f"“{name}” served as the sample sheet" in said(data)
