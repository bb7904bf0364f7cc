import numpy as np
import pytest

from pwgc_core import InputError
from pwgc_core.tables import ACCEPTED
from tests.conftest import ROOT
from tests.tables.makers import (
    GENES,
    HEADINGS,
    HOURS,
    IN_TURN,
    INTERLEAVED,
    ONE_COURSE,
    VALUES,
    design,
    in_rows,
    read,
    said,
    series_matrix,
    text,
)

PAIRS = [(t, r) for t in HOURS for r in (1, 2)]
ANONYMOUS = [f"array {letter}" for letter in "abcdefgh"]


def each(pattern):
    return [pattern.format(t=t, r=r) for t, r in PAIRS]


@pytest.mark.parametrize(
    "described",
    [
        [each("liver, {t} h, biological rep{r}")],
        [ANONYMOUS, each("time: {t}h"), each("age: 8 weeks")],
        [ANONYMOUS, each("time point (hours): {t}"), each("age: 3{r}"), each("subject id: P{r}")],
        [ANONYMOUS, each("treatment: LPS {t}h")],
        [ANONYMOUS, [fact.replace("0 hr", "control") for fact in each("time: {t} hr")]],
        [ANONYMOUS, each("hours post infection: {t}"), [f"Sex: {sex}" for sex in "FMMFMMFM"]],
        [ANONYMOUS, each("rin: 8.{t}{r}"), each("treatment duration: {t} hours")],
        [[f"T{HOURS.index(t) + 1} rep{r}" for t, r in PAIRS], each("treatment: LPS {t} h")],
        [each("Subject {r} {t}h"), each("age: 3{r}")],
        [each("{t}h rep{r}"), [f"date: 2010-03-1{i % 3}" for i in range(8)]],
        [
            each("embryo {t} hpf rep {r}"),
            [f"stage: {s}" for s in ["zygote", "64-cell", "sphere", "shield"] for _ in "ab"],
        ],
    ],
)
def test_series_matrix(described):
    data = read(series_matrix(*described))
    assert (data.names, design(data)) == (GENES, INTERLEAVED)


def test_a_series_matrix_that_is_no_time_course_is_not_made_one():
    with pytest.raises(InputError, match="do not say when"):
        read(series_matrix([f"tumor {n}" for n in range(1, 9)]))
    with pytest.raises(InputError, match="do not say when"):
        read(series_matrix(ANONYMOUS, each("rin: 8.{t}{r}")))
    assert "check that this is a time course" in said(read(series_matrix(ANONYMOUS, each("age: {r}{t}"))))


def test_a_series_matrix_without_values_says_where_they_are():
    whole = series_matrix(HEADINGS)
    with pytest.raises(InputError, match="Supplementary file"):
        read(whole[: whole.index("lexA")] + "!series_matrix_table_end\n")
    with pytest.raises(InputError, match="cut short"):
        read(whole[:-40])


def test_geo_dataset_takes_times_and_conditions_from_its_subsets():
    samples = [f"GSM{n}" for n in range(8)]
    subsets = [("time", f"{t} h", samples[i::4]) for i, t in enumerate(HOURS)]
    subsets += [("genotype/variation", "wild type", samples[:4]), ("genotype/variation", "mutant", samples[4:])]
    lines = ["^DATABASE = Geo", "^DATASET = GDS1"]
    for kind, description, members in subsets:
        lines += ["^SUBSET = GDS1_1", f"!subset_description = {description}"]
        lines += [f"!subset_sample_id = {','.join(members)}", f"!subset_type = {kind}"]
    lines += [f"#{sample} = Value for {sample}: array; src: cells" for sample in samples]
    table = [[*row, 7] for row in in_rows(samples, ["ID_REF", "IDENTIFIER"], lambda i, gene: [gene, "x"])]
    table[0][-1] = "Gene ID"
    data = read([*([line] for line in lines), ["!dataset_table_begin"], *table, ["!dataset_table_end"]])
    assert (data.labels, data.time_unit, design(data)) == (["wild type", "mutant"], "h", IN_TURN)


def inserted(table, *rows):
    return [table[0], *rows, *table[1:]]


@pytest.mark.parametrize(
    "table",
    [
        [["#1.2"], [6, 4], *in_rows(lead=["Name", "Description"], cells=lambda i, gene: [gene, i])],
        [["#1.3"], [6, 4, 1, 1], *inserted(in_rows("abcd", ["id", "n"], lambda i, g: [g, i]), ["time", "na", *HOURS])],
        inserted(
            in_rows(lead=["YORF", "NAME", "GWEIGHT"], cells=lambda i, g: [g, "x y", 1]), ["EWEIGHT", "", "", 1, 1, 1, 1]
        ),
        inserted(
            in_rows(lead=["GID", "UNIQID", "NAME", "GWEIGHT"], cells=lambda i, gene: [f"GENE{i}X", gene, "x", 1]),
            ["AID", "", "", "", *(f"ARRY{n}X" for n in range(4))],
            ["EWEIGHT", "", "", "", 1, 1, 1, 1],
        ),
    ],
    ids=["GCT 1.2", "GCT 1.3", "PCL", "CDT"],
)
def test_clustering_formats(table):
    data = read(table)
    assert (data.names, design(data)) == (GENES, ONE_COURSE)


def test_a_gct_file_must_hold_what_it_announces():
    with pytest.raises(InputError, match="announces 7 rows"):
        read([["#1.2"], [7, 4], *in_rows(lead=["Name", "Description"], cells=lambda i, gene: [gene, "na"])])


def test_the_docs_name_every_container_and_format():
    page = (ROOT / "docs/input.md").read_text(encoding="utf-8")
    assert [name for name in ACCEPTED if name not in page] == []


def two_channels(first, second, *rows):
    matrix = series_matrix(ANONYMOUS[: len(first)], first)
    more = text([["!Sample_characteristics_ch2", *second], *rows])
    return matrix.replace("!series_matrix_table_begin", more + "!series_matrix_table_begin")


TIMES, START = [f"time: {t} h" for t in HOURS], ["time: 0 h"] * 4


@pytest.mark.parametrize(
    "matrix",
    [
        two_channels(START, TIMES),
        two_channels(TIMES, ["sample: pooled reference"] * 4),
        two_channels(["sample: pooled reference"] * 4, TIMES),
        series_matrix(ANONYMOUS[:4], ["treatment: LPS"] * 4, [f"treatment: {t} h" for t in HOURS]),
    ],
    ids=range(4),
)
def test_the_time_may_be_in_either_channel_or_under_a_repeated_key(matrix):
    assert design(read(matrix)) == ONE_COURSE


def test_each_strain_may_have_its_own_reference():
    strains = ["wt"] * 4 + ["ko"] * 4
    samples = [f"{strain} {t} h" for strain, t in zip(strains, HOURS * 2, strict=True)]
    assert design(read(two_channels([f"{strain} pool" for strain in strains], samples))) == IN_TURN


HEATED, UNHEATED = ([f"{arm} {t} h" for t in HOURS] for arm in ("heat", "control"))


@pytest.mark.parametrize(
    "matrix",
    [
        two_channels(TIMES + START, START + TIMES),
        two_channels(TIMES * 2, START * 2, ["!Sample_label_ch1", *["Cy5"] * 4, *["Cy3"] * 4]),
        two_channels(HEATED + UNHEATED, UNHEATED + HEATED),
        series_matrix([f"{t}h{swap}" for swap in ("", " (dye swap)") for t in HOURS], ["cells"] * 8).replace(
            "source_name_ch1", "source_name_ch2"
        ),
    ],
    ids=["channels", "dyes", "a control for each time", "titles"],
)
def test_swapped_dyes_are_a_question(matrix):
    with pytest.raises(InputError, match="4 of the 8 arrays"):
        read(matrix)
    assert design(read(matrix, swapped="keep")) == IN_TURN
    np.testing.assert_array_equal(read(matrix, swapped="negate").series, [VALUES[:4, :6], -VALUES[4:8, :6]])


def test_gct_marks_what_is_missing_with_minus_666_and_gives_a_unit():
    header, *rows = in_rows(list("abcde"), ["id"])
    rows[0][2] = -666
    facts = [["pert_time", *HOURS, -666], ["pert_time_unit", *"hhhh", -666]]
    data = read([["#1.3"], [6, 5, 0, 2], header, *facts, *rows])
    assert (data.times[0].tolist(), data.time_unit, np.isnan(data.series).sum()) == (HOURS, "h", 1)
    assert "1 sample with no time: “e”" in said(data)


def test_a_gct_of_doses_at_one_time_is_no_time_course():
    header, *rows = in_rows(list("abcd"), ["id"])
    with pytest.raises(InputError, match="do not say when"):
        read([["#1.3"], [6, 4, 0, 2], header, ["pert_time", *[24] * 4], ["pert_dose", 0.1, 1, 3, 10], *rows])
