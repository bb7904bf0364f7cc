import pytest

from pwgc_core import read_table
from tests.tables.makers import (
    GENES,
    HOURS,
    IN_TURN,
    INTERLEAVED,
    ONE_COURSE,
    VALUES,
    as_file,
    design,
    in_rows,
)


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
