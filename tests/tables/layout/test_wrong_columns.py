"""Tables in which the wrong column could pass for the time or the genes."""

import numpy as np
import pytest

from pwgc_core import InputError
from pwgc_core.tables import explain_table
from pwgc_core.tables.remedies import answers
from tests.tables.makers import GENES, HOURS, IN_TURN, VALUES, as_file, design, in_columns, read, said

RUNS = [(r, t) for r in (1, 2) for t in HOURS]


def long_rows(cells, genes=GENES):
    """`cells` gives a row from the sample's number, its replicate and time, the gene and the value."""
    return [cells(s, r, t, gene, VALUES[s, g]) for s, (r, t) in enumerate(RUNS) for g, gene in enumerate(genes)]


@pytest.mark.parametrize("heading", ["ID", "Mouse", "Animal ID", "Sample", "No", "Rat", "", "Tube"])
@pytest.mark.parametrize("first", [1, 4711])
def test_an_animals_number_is_no_time(heading, first):
    table = in_columns([heading, "Diet"], [[first + n, ["chow", "fat"][n // 6]] for n in range(12)])
    with pytest.raises(InputError, match=r"6 variables and 12 samples.*sample_sheet="):
        read(table)


def test_a_number_that_is_the_time_after_all_can_be_confirmed():
    table = in_columns(["ID"], [[n] for n in range(1, 9)])
    (answer,) = answers(explain_table(as_file(table)).error)
    assert design(read(table, **answer.options)) == [(list(range(1, 9)), list(range(8)))]


def test_an_animals_number_beside_a_time_is_no_gene():
    data = read(in_columns(["Mouse", "rep", "time"], [[507 - 13 * n, *run] for n, run in enumerate(RUNS)]))
    assert (data.names, design(data)) == (GENES, IN_TURN)


@pytest.mark.parametrize("measure", ["Cq", "Cp", "Concentration"])
def test_a_list_of_wells_names_no_genes(measure):
    rows = [[f"B{n}", f"Sample {n}", VALUES[n, 0], 255, n % 2] for n in range(1, 13)]
    with pytest.raises(InputError, match="names no genes or no times"):
        read([["Position", "Name", measure, "Colour", "Flag"], *rows])


LONG = {
    "unknown heading beside libraries": (
        ["lib_id", "pirbase", "reads_raw", "norm_count", "replicate_id", "time_point"],
        lambda s, r, t, g, v: [f"L{s}", g, 7 * s, v, f"rep_{r}", f"{t}hpf"],
    ),
    "two measures": (["thing", "time", "rep", "TPM", "FPKM"], lambda s, r, t, g, v: [g, t, r, v, 2 * v]),
    "mean and error": (["thing", "day", "group", "level", "SEM"], lambda s, r, t, g, v: [g, t, "ab"[r - 1], v, 0.1]),
    "numbered animals": (["cow", "Stoff", "time", "pg"], lambda s, r, t, g, v: [f"c{r}", g, t, v]),
    "retention times": (
        ["Sample", "Compound", "Time", "Area"],
        lambda s, r, t, g, v: [f"{t}h_{r}", g, 1.5 + GENES.index(g), v],
    ),
    "wells": (["Well", "Target", "time", "rep", "RQ"], lambda s, r, t, g, v: [f"{g}{s}", g, t, r, v]),
    "times in the samples' names": (["sample", "gene", "value"], lambda s, r, t, g, v: [f"wt_{t}_{r}", g, v]),
}


@pytest.mark.parametrize(("header", "cells"), LONG.values(), ids=LONG)
def test_long_form_is_known_by_its_shape(header, cells):
    data = read([header, *long_rows(cells)])
    assert (data.names, design(data)) == (GENES, IN_TURN)


def test_the_column_of_values_is_named_if_there_are_several():
    header, cells = LONG["two measures"]
    assert "come from “TPM”, not from “FPKM”" in said(read([header, *long_rows(cells)]))


def test_genes_may_be_numbers_under_an_unknown_heading():
    ids = [672, 7157, 1956, 4609]
    data = read([["ncbi", "time", "rep", "value"], *long_rows(lambda s, r, t, g, v: [g, t, r, v], ids)])
    assert (data.names, design(data)) == (list(map(str, ids)), IN_TURN)


def test_rounded_ct_values_are_no_circadian_times():
    ct = np.random.default_rng(0).normal(24, 1, (24, len(GENES))).round(1)
    rows = [[f"{s // 2}h_{s % 2 + 1}", gene, ct[s, g]] for s in range(24) for g, gene in enumerate(GENES)]
    data = read([["Sample Name", "Target Name", "CT"], *rows])
    np.testing.assert_array_equal(data.series, [-ct[::2], -ct[1::2]])


def test_more_series_than_genes_is_a_question():
    table = [
        ["thing", "time", "a", "b"],
        *([g, t, *VALUES[6 * n + i, :2]] for i, g in enumerate(GENES) for n, t in enumerate(HOURS)),
    ]
    offered = answers(explain_table(as_file(table)).error)
    assert [read(table, **answer.options).names for answer in offered] == [["a", "b"], GENES]


def test_a_second_kind_of_time_parts_the_series():
    data = read(in_columns(["Age", "ZT"], [[[3, 24][r - 1], t] for r, t in RUNS]))
    assert (data.labels, design(data)) == (["Age 3", "Age 24"], IN_TURN)


@pytest.mark.parametrize(
    ("column", "spelling"),
    [(0, "RECA"), (0, "rec A"), (0, "rec-a"), (0, "recA."), (1, "2 H"), (2, "Wild type"), (2, "wild_type")],
)
def test_one_row_spelt_differently_joins_the_others(column, spelling):
    rows = long_rows(lambda s, r, t, g, v: [g, f"{t}h", ["wild type", "mutant"][r - 1], v])
    rows[7][column] = spelling
    data = read([["gene", "time", "genotype", "value"], *rows])
    assert (data.names, data.labels, design(data)) == (GENES, ["wild type", "mutant"], IN_TURN)
    assert column == 1 or f"“{spelling}” (1 row) as" in said(data)


def test_a_near_miss_is_pointed_out_and_genes_that_differ_in_case_stay_apart():
    header, rows = ["gene", "time", "rep", "value"], long_rows(lambda s, r, t, g, v: [g, t, r, v])
    rows[7][0] = "reccA"
    assert "“reccA” (1 row) is meant to be “recA”" in said(read([header, *rows]))
    flies = ["dl", "Dl", "per", "tim"]
    assert read([header, *long_rows(lambda s, r, t, g, v: [g, t, r, v], flies)[:-1]]).names == flies


def test_dogs_are_no_days():
    with pytest.raises(InputError, match="“D8” could be steps in time, or only count"):
        read(in_columns(["Dog"], [[f"D{n}"] for n in range(1, 9)]))
