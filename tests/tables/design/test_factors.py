"""The design and the scale that a Dataset comes with."""

import numpy as np
import pytest

from pwgc_core import Dataset, InputError, read_table
from pwgc_core.notes import coded
from pwgc_core.scales import guess_scale
from pwgc_core.tables.design.factors import conditions_in
from pwgc_core.tables.writing import table_and_sheet, table_text
from tests.tables.makers import GENES, HEADINGS, HOURS, VALUES, as_file, design, in_columns, in_rows, read, workbook


def headed(*groups):
    return in_rows([f"{group}_{time}" for group in groups for time in HEADINGS])


def under(heading, *groups):
    return in_columns([heading, "time"], [[group, time] for group in groups for time in HOURS])


def sheeted(columns, *groups):
    names = [f"S{n}" for n in range(4 * len(groups))]
    cells = [[time, *group] for group in groups for time in HOURS]
    sheet = [["sample", "time", *columns], *([name, *own] for name, own in zip(names, cells, strict=True))]
    return read(in_rows(names), sample_sheet=as_file(sheet))


def files(*names):
    return read_table([as_file(in_rows(values=VALUES[4 * n :]), f"{name}.csv") for n, name in enumerate(names)])


WAYS = {
    "headings": lambda *names: read(headed(*names)),
    "series": lambda *names: read(under("series", *names)),
    "files": files,
    "sheets": lambda *names: read(
        workbook(**{name: in_rows(values=VALUES[4 * n :]) for n, name in enumerate(names)}), sheet=list(names)
    ),
}
AS_REPLICATES = {
    "column": lambda *names: read(under("replicate", *names)),
    "sheet": lambda *names: sheeted(["replicate"], *([name] for name in names)),
}


@pytest.mark.parametrize("way", (WAYS | AS_REPLICATES).values(), ids=WAYS | AS_REPLICATES)
def test_replicates_named_by_months_are_those_named_by_numbers(way):
    numbered, named = way("rep1", "rep2", "rep3"), way("jan", "feb", "mar")
    assert named.conditions == numbered.conditions == {"": [0, 1, 2]}
    assert design(named) == design(numbered)


@pytest.mark.parametrize("way", AS_REPLICATES.values(), ids=AS_REPLICATES)
def test_what_is_called_a_replicate_is_one_under_any_name(way):
    assert way("swi4", "north", "Ann").conditions == {"": [0, 1, 2]}


@pytest.mark.parametrize("way", [*WAYS.values(), lambda *names: read(under("strain", *names))], ids=[*WAYS, "strain"])
def test_two_strains_are_two_conditions(way):
    assert way("swi4", "swi5").conditions == {"swi4": [0], "swi5": [1]}


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_names_that_count_are_replicates_of_their_stem(way):
    assert way("ko1", "ko2", "wt1", "wt2").factors == {"condition": ["ko", "ko", "wt", "wt"], "replicate": [*"1212"]}


@pytest.mark.parametrize(
    ("names", "conditions"),
    [
        ("alpha cdc15 cdc28", "alpha cdc15 cdc28"),
        ("dose1 dose2", "dose1 dose2"),
        ("hog1 wt_1 wt_3", "hog1 wt wt"),
        ("rep1_wt rep2_wt rep1_ko", "wt wt ko"),
        ("mouse17 mouse40", ""),
        ("2024-01-05 2024-02-09", ""),
        ("M F", "M F"),
    ],
)
def test_conditions_of_series_that_have_only_names(names, conditions):
    assert " ".join(conditions_in(names.split())).strip() == conditions


def test_each_factor_has_a_column_and_the_condition_is_their_combination():
    groups = [(medium, degrees, rep) for medium in ("YPD", "SC") for degrees in (25, 37) for rep in "AB"]
    table = sheeted(["medium", "temperature", "replicate"], *groups).design
    assert table[["medium", "temperature", "replicate"]].to_numpy().tolist() == [list(map(str, g)) for g in groups]
    assert table.groupby("condition").size().tolist() == [2] * 4
    words = read(headed("wt_hot", "wt_cold", "ko_hot", "ko_cold")).factors
    assert (words["factor 1"], words["factor 2"]) == (["wt", "wt", "ko", "ko"], ["hot", "cold"] * 2)


def test_a_column_of_conditions_parts_series_that_the_names_call_replicates():
    cells = [[f"rep{n}_{time}", "wt" if n < 3 else "ko"] for n in (1, 2, 3, 4) for time in HEADINGS]
    assert read(in_columns(["sample", "genotype"], cells)).conditions == {"wt": [0, 1], "ko": [2, 3]}


def test_one_condition_has_its_name_if_the_file_gives_one():
    for data in (read(headed("wt_rep1", "wt_rep2")), sheeted(["condition", "replicate"], ["wt", 1], ["wt", 2])):
        assert data.factors == {"condition": ["wt", "wt"], "replicate": ["1", "2"]}
        assert data.labels == ["rep 1", "rep 2"]
    assert read(headed("TPM")).conditions == {"": [0]}


def test_branches_are_conditions():
    cells = [f"c{n}" for n in range(24)]
    times = [
        ["cell", "PseudoTime1", "PseudoTime2"],
        *([c, *[(n, "NA"), ("NA", n)][n % 2]] for n, c in enumerate(cells)),
    ]
    assert list(read(in_rows(cells), pseudotime=as_file(times)).conditions) == ["PseudoTime1", "PseudoTime2"]


def test_written_tables_keep_the_design():
    data = read(headed("ko_rep1", "ko_rep2", "wt_rep1", "wt_rep2"))
    assert read(table_text(data)).factors == data.factors
    data = data.with_design({"condition": ["a", "a", "a", "b"]})
    table, sheet = table_and_sheet(data)
    assert read(table, sample_sheet=as_file(sheet)).factors == data.factors


@pytest.mark.parametrize("is_interleaved", [False, True])
@pytest.mark.parametrize("form", ["S{n}_rep{r}", "{r}_S{n}", "rep{r}_{letter}"])
def test_file_order_gives_the_times_and_the_names_give_the_series(form, is_interleaved):
    groups = ("wt", "ko") if form.startswith("{r}") else (1, 2)
    places = [(n, r) for r in groups for n in range(1, 13)]
    places = sorted(places, key=lambda place: place[0]) if is_interleaved else places
    data = read(in_rows([form.format(n=n, r=r, letter="x" * n) for n, r in places]), file_order=True)
    rows = [[row for row, place in enumerate(places) if place[1] == group] for group in groups]
    assert design(data) == [(list(range(12)), own) for own in rows]
    assert list(data.conditions) == (["wt", "ko"] if "wt" in groups else [""])


def test_file_order_parts_conditions_but_not_the_halves_of_a_day():
    strains = [f"{strain}_{phase}" for strain in ("wt", "ko") for phase in ("lag", "log", "late", "old")]
    assert read(in_rows(strains), file_order=True).conditions == {"wt": [0], "ko": [1]}
    assert read(in_rows([f"day{d}_{half}" for d in range(5) for half in ("am", "pm")]), file_order=True).lengths == [10]


def test_the_design_and_scale_can_be_corrected_without_changing_a_value():
    data = read(headed("a1", "a2", "b1"))
    table = data.design.assign(condition=["x", "y", "x"], replicate="1", batch=[7, None, 8]).iloc[::-1]
    fixed = data.with_design(table, scale="counts")
    assert fixed.factors == {"condition": [*"xyx"], "replicate": [*"112"], "batch": ["7.0", "", "8.0"]}
    assert (fixed.scale, fixed.labels, fixed.series) == ("counts", data.labels, data.series)
    assert [note.code for note in coded(fixed.notes, "scale", "scale_given", "design_guessed")] == ["scale_given"]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"design": ["wt", "ko"]}, "column “condition”"),
        ({"design": {"condition": "wt"}}, "1 condition for 2 series"),
        ({"design": {"label": ["series 1", "other"], "condition": ["a", "b"]}}, "labelled series 2"),
        ({"scale": "ct"}, "read_table also takes ct"),
    ],
)
def test_a_wrong_correction_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        Dataset.from_arrays(np.ones((2, 8, 3))).with_design(**keywords)


@pytest.mark.parametrize("name", ["CQ", "CP", "DCT", "Cq"])
def test_a_samples_name_only_hints_at_ct(name):
    table = in_rows([f"{name}_{time}" for time in HEADINGS], values=20 + VALUES)
    data = read(table)
    np.testing.assert_array_equal(data.series, [20 + VALUES[:4, :6]])
    (remedy,) = coded(data.notes, "maybe_ct")[0].remedies
    negated = read(table, **remedy.options)
    np.testing.assert_array_equal(negated.series[0], -data.series[0])
    assert negated.scale == "logs"


def test_a_tissue_before_each_genes_name_only_hints_at_ct():
    data = read(in_columns(["time"], [[time] for time in HOURS], [f"DCT_{gene}" for gene in GENES]))
    assert (data.series[0] > 0).all() and coded(data.notes, "maybe_ct")


def test_any_other_scale_turns_the_negation_off():
    table = [["gene", "time", "Ct"], *([g, t, 20 + VALUES[t, n]] for n, g in enumerate(GENES) for t in HOURS)]
    assert "scale" in coded(read(table).notes, "ct_negated")[0].remedies[0].options
    data = read(table, scale="levels")
    assert (data.series[0] > 0).all() and data.scale == "levels"
    assert not coded(data.notes, "ct_negated", "maybe_ct")


def test_tpm_with_zeros_is_levels_and_its_log_is_not():
    tpm = 100 * np.exp(1.2 * np.random.default_rng(0).normal(size=(72, 100)))
    tpm[tpm < 20] = 0
    assert [guess_scale([values]) for values in (tpm, np.log2(tpm + 1))] == ["levels", "logs"]
