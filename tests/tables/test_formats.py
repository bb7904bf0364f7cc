import pytest

from pwgc_core import InputError, read_table
from pwgc_core.tables.guides import find_guide
from tests.tables.makers import (
    GENES,
    HEADINGS,
    HOURS,
    IN_TURN,
    INTERLEAVED,
    ONE_COURSE,
    VALUES,
    as_file,
    design,
    in_columns,
    in_rows,
    read,
    said,
    series_matrix,
    workbook,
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


def test_a_workbook_opens_at_its_table_and_offers_its_other_sheets():
    book = workbook(About=[["Read me"]], first=in_rows(), second=in_rows(values=VALUES[4:]))
    assert design(read(book)) == ONE_COURSE
    assert "“second”" in said(read(book))
    assert design(read(book, sheet="second")) == IN_TURN[1:]
    with pytest.raises(InputError, match="Choose from About, first and second"):
        read(book, sheet="third")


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


def test_several_files_are_replicates_matched_by_name():
    second = in_rows(values=VALUES[4:])
    data = read_table([as_file(in_rows(), "a.tsv"), as_file([second[0], *second[:0:-1]], "b.tsv")])
    assert (data.labels, design(data)) == (["a", "b"], IN_TURN)


@pytest.mark.parametrize(
    ("ending", "header", "cells"),
    [
        (".counts", [], lambda value: [value]),
        ("ReadsPerGene.out.tab", [], lambda value: [value, 0.5, 1.5]),
        (".sf", [["Name", "Length", "EffectiveLength", "TPM", "NumReads"]], lambda value: [900, 750.5, value, 7]),
    ],
    ids=["HTSeq", "STAR", "Salmon"],
)
def test_files_of_one_sample_take_their_times_from_their_names(ending, header, cells):
    def table(values):
        return [*header, *([gene, *cells(value)] for gene, value in zip(GENES, values, strict=False))]

    files = [as_file([*table(VALUES[s]), ["__no_feature", *cells(9)]], f"wt_{t}h{ending}") for s, t in enumerate(HOURS)]
    assert design(read_table(files[::-1])) == ONE_COURSE


def test_a_file_for_each_time_may_hold_its_replicates():
    files = [as_file(in_rows(["rep1", "rep2"], values=VALUES[2 * s :]), f"{t}h.tsv") for s, t in enumerate(HOURS)]
    assert design(read_table(files)) == INTERLEAVED
