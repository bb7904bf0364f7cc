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


def test_a_gene_at_two_loci_is_summed_or_joined_by_locus():
    def table(t):
        rows = [["a", "chr1", 5, 1, 1, 1 + t], ["a", "chr2", 9, 1, 1, 100 + t]][:: -1 if t == 2 else 1]
        others = ([gene, "chr1", 7, 1, 1, 50] for gene in GENES)
        return as_file([["Gene ID", "Reference", "Start", "Coverage", "FPKM", "TPM"], *rows, *others], f"{t}h.tab")

    assert read_table(list(map(table, HOURS))).series[0][:, 0].tolist() == [101 + 2 * t for t in HOURS]
    assert read_table(list(map(table, HOURS)), duplicates="keep").series[0][:, 0].tolist() == [1 + t for t in HOURS]


OLD_COUNTERS = ["no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique"]
GDC = ["gene_id", "gene_name", "gene_type", "unstranded", "stranded_first", "stranded_second", "tpm_unstranded", "fpkm"]


@pytest.mark.parametrize(
    "table",
    [
        lambda values: [*zip(GENES, values, strict=False), *([name, 9] for name in OLD_COUNTERS)],
        lambda values: [
            ["# gene-model: GENCODE v36"],
            GDC,
            *([name, "", "", 9, 9, 9, "", ""] for name in ("N_unmapped", "N_multimapping", "N_noFeature")),
            *([gene, "A1", "protein_coding", 7, 3, 4, value, 0.5] for gene, value in zip(GENES, values, strict=False)),
        ],
    ],
    ids=["old HTSeq", "GDC"],
)
def test_a_programs_counters_are_no_genes(table):
    data = read_table([as_file(table(VALUES[s]), f"{t}h.txt") for s, t in enumerate(HOURS)])
    assert (data.names, design(data)) == (GENES, ONE_COURSE)
