"""Labels that mislead when they are read one at a time."""

import itertools

import pytest

from pwgc_core import InputError
from pwgc_core.tables import explain_table, remedies
from tests.tables.makers import as_file, design, in_columns, in_rows, read, said, series_matrix

T = [0, 3, 6, 9]


def crossing(pattern, **factors):
    """Labels for all combinations; `i` is the sample's number."""
    combinations = enumerate(itertools.product(*factors.values()), 1)
    return [pattern.format(i=i, **dict(zip(factors, values, strict=True))) for i, values in combinations]


def in_turn(series, times=T):
    return [(times, list(range(n * len(times), (n + 1) * len(times)))) for n in range(series)]


def answers(table, **keywords):
    """The times that each answer to the reader's question leads to."""
    reading = explain_table(as_file(table), **keywords)
    assert reading.data is None
    return [read(table, **keywords | each.options).times[0].tolist() for each in remedies.answers(reading.error)]


@pytest.mark.parametrize("groups", ["MF", "WM", "SR", "HL", "WD", "mf"])
@pytest.mark.parametrize(
    "pattern",
    ["ZT{t}_{r}_{g}", "ZT{t}_{r}{g}", "ZT{t}{g}{r}", "{t}_{g}_{r}", "{g}{t}_{r}", "T{t}_{g}_{r}", "a.CT{t}.{r}.{g}"],
)
def test_a_letter_that_names_a_group_is_no_unit(pattern, groups):
    data = read(in_rows(crossing(pattern, g=groups, r=[1, 2, 3], t=T)))
    assert design(data) == in_turn(6)
    assert [groups[0] in label for label in data.labels] == [True] * 3 + [False] * 3
    assert data.time_unit == ("h" if "ZT" in pattern or "CT" in pattern else "")


def test_letters_that_run_through_the_alphabet_are_no_units():
    labels = [f"ZT{3 * (n // 4)}_{n + 1}_{chr(ord('A') + n)}" for n in range(24)]
    data = read(in_rows(labels))
    assert design(data) == [([0, 3, 6, 9, 12, 15], list(range(first, 24, 4))) for first in range(4)]


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (crossing("D{d}_T{t}", d=range(1, 9), t=T), [f"D{d}" for d in range(1, 9)]),
        (crossing("{light}{t}", light=["ZT", "CT"], t=T), ["ZT", "CT"]),
        (crossing("{g}_{t}h", g=["AA", "Aa", "aa"], t=T), ["AA", "Aa", "aa"]),
        (crossing("{g}{i}_{t}h", g=["WT", "KO"], t=T), ["WT", "KO"]),
        (crossing("{age}wk_ZT{t}", age=[8, 52], t=T), ["8wk", "52wk"]),
        (crossing("GSM10{i}.{line}.{t}h", line=["MCF7", "T47D"], t=T), ["MCF7", "T47D"]),
    ],
)
def test_groups_keep_their_names(labels, names):
    data = read(in_rows(labels))
    assert (data.labels, design(data)) == (names, in_turn(len(names)))


@pytest.mark.parametrize(
    ("labels", "times"),
    [
        ("E9.5 E13.5 E17.5 P1 P10 adult", [9.5, 13.5, 17.5, 20, 29, 75]),
        ("GD15 GD21 PND2 PND21", [15, 21, 24, 43]),
        ("E12_5 E14_5 newborn 8wk", [12.5, 14.5, 19, 75]),
        ("8pcw 24pcw 4mo 1yr", [56, 168, 386, 631]),
        ("P2 P7 P40 Adult", [2, 7, 40, 80]),
        ("zygote 2-cell 4-cell morula", [0, 1, 2, 3]),
        ("D0 D7 M1 M2", [0, 7, 30.4375, 60.875]),
        ("Day-3 Day-1 Day0 Day2", [-3, -1, 0, 2]),
        ("D-7 D-3 D+3 D+7", [-7, -3, 3, 7]),
        ("D.2 D.1 D0 D1 D2", [-2, -1, 0, 1, 2]),
        ("dm2 dm1 d0 d1", [-2, -1, 0, 1]),
        ("T-0 T-2 T-4 T-8", [0, 2, 4, 8]),
        ("CT16 CT20 CT0 CT4 CT8", [16, 20, 24, 28, 32]),
        ("ZT0 ZT6 ZT12 ZT18 ZT0", [0, 6, 12, 18, 24]),
        ("8pm 12am 4am 8am", [20, 24, 28, 32]),
    ],
)
@pytest.mark.parametrize("place", ["labels", "sheet", "column", "GEO"])
def test_times_that_are_no_plain_numbers_form_one_series(labels, times, place):
    labels = labels.split()
    names = [f"lib{letter}" for letter in "abcdefg"[: len(labels)]]
    if place == "sheet":
        data = read(in_rows(names), sample_sheet=as_file([["sample", "age"], *zip(names, labels, strict=True)]))
    elif place == "GEO":
        data = read(series_matrix(names, [f"developmental stage: {label}" for label in labels]))
    else:
        data = read(in_rows(labels) if place == "labels" else in_columns(["Stage"], [[label] for label in labels]))
    assert design(data) == in_turn(1, times)


def test_what_was_assumed_of_stages_is_said():
    notes = said(read(in_rows(["E12", "E16", "P3", "Adult"])))
    assert "birth on day 19" in notes
    assert "“Adult” gives no age" in notes
    assert read(in_rows(crossing("{g}{t}", g="EP", t=[0, 4, 8]))).labels == ["E", "P"]


def test_passing_midnight_is_said_and_can_be_refused():
    table = in_rows(["ZT16", "ZT20", "ZT0", "ZT4", "ZT8"])
    assert "midnight=" in said(read(table))
    assert read(table, midnight="sort").times[0].tolist() == [0, 4, 8, 16, 20]
    alphabetical = in_rows(["ZT0", "ZT12", "ZT16", "ZT20", "ZT4", "ZT8"])
    assert read(alphabetical).times[0].tolist() == [0, 4, 8, 12, 16, 20]
    assert "midnight=" in said(read(in_rows(["ZT18", "ZT12", "ZT0", "ZT6"])))
    two_days = in_rows(["ZT0", "ZT6", "ZT12", "ZT18"] * 2)
    assert answers(two_days) == [list(range(0, 48, 6)), [0, 6, 12, 18]]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["6h", "12h", "18h", "0h"], [[6, 12, 18, 24], [0, 6, 12, 18]]),
        (crossing("D{d}_{t}", d=[1, 2, 3], t=T), [T, [1, 2, 3]]),
        (crossing("wt_{dose}_{t}", dose=[0, 10, 100], t=T), [T, [0, 10, 100]]),
        (crossing("ko{i}", n=range(12)) + crossing("{t}h", t=T), [T]),
        (["4711", "4712", "4720", "4733"], [[4711, 4712, 4720, 4733]]),
    ],
)
def test_each_answer_to_a_question_gives_its_reading(labels, expected):
    assert answers(in_rows(labels)) == expected


def test_the_time_can_be_pointed_out_by_a_pattern():
    table = in_rows(crossing("leaf{n}_7x", n=[1, 2, 3, 4]))
    assert read(table, time_from="leaf#").times[0].tolist() == [1, 2, 3, 4]
    with pytest.raises(InputError, match="“root#” is neither"):
        read(table, time_from="root#")


@pytest.mark.parametrize(
    "steady", [crossing("mut{i}(-/-)", n=range(5)), crossing("ko_{i}", n=range(5)), ["tp53_KO", "h2a_KO", "D1_KO"]]
)
@pytest.mark.parametrize("pattern", ["run{r}_{t}", "wt_{t}h_{r}"])
def test_knock_outs_beside_a_course_are_left_out_by_name(steady, pattern):
    data = read(in_rows(crossing(pattern, r=[1, 2, 3], t=T) + steady))
    assert design(data) == in_turn(3)
    assert all(name in said(data) for name in steady)


@pytest.mark.parametrize("pattern", ["T{t}.{r}", "{t}.{r}", "wt_{t}.{r}"])
@pytest.mark.parametrize("lost", [0, 5, 10])
def test_numbered_replicates_survive_a_lost_sample(pattern, lost):
    labels = crossing(pattern, r=[1, 2, 3], t=T)
    del labels[lost]
    data = read(in_rows(labels))
    assert [times.tolist() for times in data.times] == [
        [t for n, t in enumerate(T) if 4 * r + n != lost] for r in range(3)
    ]
    assert [row for _, rows in design(data) for row in rows] == list(range(11))
