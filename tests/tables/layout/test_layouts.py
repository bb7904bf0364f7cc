import datetime

import numpy as np
import pandas as pd
import pytest

from pwgc_core import InputError
from tests.tables.makers import (
    GENES,
    HEADINGS,
    HOURS,
    IN_TURN,
    INTERLEAVED,
    ONE_COURSE,
    VALUES,
    design,
    in_columns,
    in_rows,
    read,
    said,
    text,
    workbook,
)

PAIRS = [(t, r) for t in HOURS for r in (1, 2)]
RUNS = [(r, t) for r in (1, 2) for t in HOURS]
DESEQ = ["baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]


def with_statistics(pattern, *others):
    """Each sample's column, followed by further columns about it."""
    headings = [each.format(t) for t in HOURS for each in (pattern, *others)]
    return in_rows(
        headings, values=np.repeat(VALUES, 1 + len(others), axis=0) + np.tile(range(1 + len(others)), 60)[:, None]
    )


def long_form(lead, cells, value="value"):
    rows = [[*cells(gene, t, r), VALUES[s, g]] for g, gene in enumerate(GENES) for s, (t, r) in enumerate(PAIRS)]
    return [[*lead, value], *rows]


ONE = {
    "plain": in_rows(),
    "numbers as headings": in_rows(HOURS),
    "time in the corner": in_rows(HOURS, ["Time (h)"]),
    "write.table": in_rows(["X0", "X2", "X4", "X8"], []),
    "write.csv with row numbers": text(in_rows(lead=['""', "gene"], cells=lambda i, g: [f'"{i + 1}"', g]), ","),
    "write.table with row numbers": text(in_rows(lead=['"gene"'], cells=lambda i, g: [f'"{i + 1}"', g]), " "),
    "spot numbers": in_rows(lead=["SPOT", "Gene Symbol"], cells=lambda i, g: [i + 1, g]),
    "numeric annotation": in_rows(lead=["Symbol", "EntrezID", "Length"], cells=lambda i, g: [g, 100 + i, 1203]),
    "DESeq2": in_rows(lead=["gene", *DESEQ], cells=lambda i, g: [g, *[0.5] * 6]),
    "JTK_CYCLE": in_rows(lead=["Probeset", "BH.Q", "ADJ.P", "PER", "LAG", "AMP"], cells=lambda i, g: [g, *[0.5] * 5]),
    "Cuffdiff": with_statistics("{}h_FPKM", "{}h_conf_lo", "{}h_conf_hi"),
    "MaxQuant": with_statistics("LFQ intensity {}h", "Intensity {}h", "Peptides {}h"),
    "means and deviations": with_statistics("{}h_mean", "{}h_sd"),
    "means and errors": with_statistics("{}h mean", "{}h SE"),
    "normalised and raw": with_statistics("norm.{}h", "raw.{}h"),
    "contrasts": with_statistics("{}h", "{}h_vs_0h"),
    "retention times": in_rows(lead=["metabolite", "time"], cells=lambda i, g: [g, 1.5 + i * i]),
    "per cent": in_rows(values=np.char.add(VALUES.astype(str), "%")),
    "row numbers twice": in_columns(["", "Unnamed: 0", "time"], [[i, i, t] for i, t in enumerate(HOURS)]),
    "facts about samples": in_columns(["time", "RIN", "T° 600"], [[t, 7.5 + t, 37 + t / 10] for t in HOURS]),
    "a column of units": in_columns(["time", "unit"], [[0, "h"], [2, "h"], [4, "h"], [1 / 3, "d"]]),
    "an error for each gene": [
        ["time", *(cell for gene in GENES for cell in (gene, "SD"))],
        *([t, *(cell for value in VALUES[s, :6] for cell in (value, 0.1))] for s, t in enumerate(HOURS)),
    ],
    "a row of times": [["gene", *"abcd"], ["time", *HOURS], *in_rows()[1:]],
    "title and total": [["Table S1"], [], *in_rows(), ["Total", 1, 2, 3, 4], [], ["Values are means."]],
    "commented header": "# made by a program\n#" + text(in_rows()),
    "Markdown": text([["", *row, ""] for row in [in_rows()[0], ["---"] * 5, *in_rows()[1:]]], "|"),
    "columns": in_columns(["time"], [[t] for t in HOURS]),
    "a row of units": [["time", *GENES], ["h", *["au"] * 6], *in_columns(["time"], [[t] for t in HOURS])[1:]],
    "samples down the side": in_columns(["Sample"], [[f"wt_{t}h"] for t in HOURS]),
    "numbered time points": in_columns(["timepoint", "time"], enumerate(HOURS, 1)),
    "pandas' index": pd.DataFrame(VALUES[:4, :6], HOURS, GENES).to_csv(),
    "long with means": [
        ["gene", "time", "mean", "sd"],
        *([gene, t, VALUES[s, g], 0.1] for g, gene in enumerate(GENES) for s, t in enumerate(HOURS)),
    ],
    "workbook away from the corner": workbook(data=[[], [], *([None, None, *row] for row in in_rows(HOURS))]),
}
TWO_INTERLEAVED = {
    "merged headings": workbook(data=[[None, "0 h", None, "2 h", None, "4 h", None, "8 h"], *in_rows([1, 2] * 4)]),
    "merged headings alone": workbook(data=in_rows([cell for heading in HEADINGS for cell in (heading, None)])),
    "merged times": workbook(data=in_columns(["time", "rep"], [[t if r == 1 else None, r] for t, r in PAIRS])),
    "a label for each sample": [
        ["Sample", *"abcdefgh"],
        ["Label", *(f"{t}h" for t, _ in PAIRS)],
        *in_rows("abcdefgh")[1:],
    ],
    "a letter for each sample": in_rows([f"{t}h_{letter}" for (t, _), letter in zip(PAIRS, "JKLMNOPQ", strict=True)]),
    "times in a group": in_columns(["Sample", "Group"], [[n, f"LPS {t}h"] for n, (t, _) in enumerate(PAIRS, 1)]),
    "times in a group alone": in_columns(["Treatment"], [[f"LPS {t}h"] for t, _ in PAIRS]),
    "time under a long heading": in_columns(["rep", "DaysPostInfection"], [[r, t] for t, r in PAIRS]),
    "long with other words": long_form(["id", "time", "secreted"], lambda g, t, r: [f"P{r}", t, g], "pg_ml"),
    "long in German": long_form(["Gen", "Zeit", "Wiederholung"], lambda g, t, r: [g, t, r], "Wert"),
    "times over names": [["time", *(t for t, _ in PAIRS)], *in_rows(list("abcdefgh"))],
    "sorted by time": in_columns(["time", "replicate"], PAIRS),
    "an animal for each sample": in_columns(["Mouse", "Day"], [[f"m{t}{r}", t] for t, r in PAIRS]),
    "long": long_form(["gene", "time", "rep"], lambda g, t, r: [g, t, r]),
    "long without replicates": long_form(["gene", "time"], lambda g, t, r: [g, t]),
    "melt": long_form(["Var1", "Var2"], lambda g, t, r: [g, f"T{t}_r{r}"]),
    "pivot_longer": long_form(["gene", "name"], lambda g, t, r: [g, f"T{t}_r{r}"]),
    "qPCR": long_form(["Well", "Sample Name", "Target Name"], lambda g, t, r: [f"{g}{t}{r}", f"{t}h", g], "RQ"),
}
TWO_IN_TURN = {
    "DREAM": in_columns(["Time"], [[t] for _, t in RUNS]),
    "replicates as decimals": in_columns(["replicate", "time"], [[float(r), t] for r, t in RUNS]),
    "conditions over times": [["", "WT", "", "", "", "KO"], *in_rows(HEADINGS * 2)],
    "pandas' MultiIndex": pd.DataFrame(
        VALUES[:8, :6].T, pd.Index(GENES, name="gene"), pd.MultiIndex.from_tuples(RUNS, names=["replicate", "time"])
    ).to_csv(),
    "blocks of rows": [["WT"], *in_rows(), [], ["KO"], *in_rows(values=VALUES[4:])],
    **{
        f"rows of {name}": [
            [*lead, *HEADINGS],
            *([*cells(gene, r), *VALUES[4 * r - 4 : 4 * r, g]] for g, gene in enumerate(GENES) for r in (1, 2)),
        ]
        for name, lead, cells in [
            ("named replicates", ["gene"], lambda gene, r: [f"{gene}_rep{r}"]),
            ("merged names", ["gene", "rep"], lambda gene, r: [gene * (r == 1), r]),
            ("any factor", ["gene", "ecotype"], lambda gene, r: [gene, ["Col", "Ler"][r - 1]]),
        ]
    },
    "Prism": [
        ["Time", *(cell for gene in GENES for cell in (gene, ""))],
        *([t, *VALUES[[s, s + 4], :6].T.ravel()] for s, t in enumerate(HOURS)),
    ],
    "a column for each gene and replicate": [
        ["time", *(f"{gene}_rep{r}" for r in (1, 2) for gene in GENES)],
        *([t, *VALUES[[s, s + 4], :6].ravel()] for s, t in enumerate(HOURS)),
    ],
}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        pytest.param(table, expected, id=name)
        for tables, expected in ((ONE, ONE_COURSE), (TWO_INTERLEAVED, INTERLEAVED), (TWO_IN_TURN, IN_TURN))
        for name, table in tables.items()
    ],
)
def test_every_value_lands_in_its_place(table, expected):
    data = read(table)
    assert (data.names, design(data)) == (GENES, expected)


@pytest.mark.parametrize("lead", [["GeneID"], [""], []])
def test_sorted_entrez_ids_are_not_times(lead):
    data = read(in_rows(lead=lead, cells=lambda i, gene: [100 + 7 * i]))
    assert (data.names[:2], design(data)) == (["100", "107"], ONE_COURSE)


def test_entrez_ids_under_unknown_samples_are_not_times_either():
    ids = np.cumsum(np.random.default_rng(0).integers(1, 20, 300))
    with pytest.raises(InputError, match="300 variables and 4 samples"):
        read([["", "wtA", "wtB", "koA", "koB"], *([i, 5, 6, 7, 8] for i in ids)])


@pytest.mark.parametrize("name", ["NA", "007", "TIME", "T", "rep", "#7", "=1+1", "<b>x</b>", "β-cat 1", "1-Mar"])
def test_a_first_gene_keeps_its_name(name):
    data = read(text(in_rows()).replace("lexA", name))
    assert (data.names[0], design(data)) == (name, ONE_COURSE)
    assert ("spreadsheet may have changed" in said(data)) == (name == "1-Mar")


def test_genes_named_like_headings_stay_genes():
    names = ["T", "cycle", "per", "Hr", "DOSE", "Rep", "START", "1017"]
    assert read(in_columns(["time"], [[t] for t in HOURS], names)).names == names


@pytest.mark.parametrize(
    ("lead", "cells"),
    [
        (["Day", "Hour"], [[day, hour] for day in (0, 1) for hour in (0, 8, 16)]),
        (["Date", "Time"], [[f"2024-01-{day}", f"{hour}:00"] for day in (15, 16) for hour in (0, 8, 16)]),
        (["Time"], [[datetime.timedelta(hours=8 * step)] for step in range(6)]),
    ],
)
def test_days_and_hours_run_on(lead, cells):
    assert design(read(workbook(data=in_columns(lead, cells)))) == [([0, 8, 16, 24, 32, 40], list(range(6)))]


@pytest.mark.parametrize("header", [[], [range(6)], [[f"X{n}" for n in range(1, 7)]], [GENES]])
def test_a_bare_matrix_has_time_down_the_rows(header):
    data = read([*header, *VALUES[:20, :6].tolist()])
    assert design(data) == [(list(range(20)), list(range(20)))]
    assert "file order" in said(data)


def test_repeated_names_are_kept_apart_or_merged_openly():
    table = text(in_rows()).replace("recA", "lexA")
    assert read(table).names[:2] == ["lexA", "lexA (2)"]
    assert "repeated" in said(read(table))
    np.testing.assert_allclose(read(table, duplicates="mean").series[0][:, 0], VALUES[:4, :2].mean(axis=1))
    np.testing.assert_allclose(read(table, duplicates="sum").series[0][:, 0], VALUES[:4, :2].sum(axis=1))


def test_a_column_of_unknown_meaning_keeps_the_series_of_long_form_apart():
    header, *rows = long_form(["gene", "time", "ecotype"], lambda g, t, r: [g, t, ["Col", "Ler"][r - 1]])
    rows[2], rows[3] = rows[3], rows[2]
    data = read([header, *rows])
    assert (data.labels, design(data)) == (["Col", "Ler"], INTERLEAVED)


def test_numbered_columns_are_replicates_only_if_all_genes_have_them():
    def names(headings):
        return read(in_columns(["time"], [[t] for t in HOURS], headings.split())).names

    assert names("a_1 a_2 b_1 b_2 c_1 c_2") == ["a", "b", "c"]
    assert len(names("hsp-1 hsp-2 daf-1 daf-2")) == 4
    assert len(names("a.1 a.2 b.1 c.1 c.2 d.1")) == 6


def test_a_gene_that_is_mostly_text_is_reported_and_not_dropped():
    table = in_columns(["time"], [[t] for t in range(6)])
    for row in table[1:5]:
        row[2] = "<LOD"
    with pytest.raises(InputError, match="“<LOD” in row 2, column “recA”"):
        read(table)


def test_a_mistyped_time_and_a_stand_in_for_a_gap_are_pointed_out():
    table = in_columns(["time"], [[0], [2], ["4O"], [6], [8]])
    table[1][1] = -999
    assert "from “4O” in “time”" in said(read(table))
    assert "“-999” in row 2, column “lexA”" in said(read(table))


def test_blocks_with_different_times_are_not_read_as_one():
    with pytest.raises(InputError, match="their times differ"):
        read([["time", "a", "b", "time", "a", "b"], *([t, 1.5, 2.5, 2 * t, 3.5, 4.5] for t in HOURS)])


def test_guesses_can_be_overridden():
    table = [["note", 1, 2, 3, 4], *in_rows()]
    assert design(read(table, header_row=2)) == ONE_COURSE
    assert read(in_rows(), roles={"8h": "ignore"}).lengths == [3]
    assert read(in_rows(), layout="columns", file_order=True).names == HEADINGS
    both = in_rows(lead=["id", "symbol"], cells=lambda i, gene: [f"E{i}x", gene])
    assert read(both, roles={"symbol": "name"}).names == GENES
    with pytest.raises(InputError, match="no column “nope”"):
        read(table, roles={"nope": "ignore"})


def test_a_gene_that_a_long_table_lists_twice_is_kept_apart_or_merged():
    rows = [[gene, t, VALUES[s, g]] for s, t in enumerate(HOURS) for g, gene in enumerate([*GENES, "lexA"])]
    table = [["gene", "time", "value"], *rows]
    assert read(table).names == [*GENES, "lexA (2)"]
    np.testing.assert_array_equal(read(table).series, [VALUES[:4, :7]])
    np.testing.assert_allclose(read(table, duplicates="sum").series[0][:, 0], VALUES[:4, 0] + VALUES[:4, 6])
