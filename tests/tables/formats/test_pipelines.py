"""What RNA-seq and proteomics pipelines write."""

import numpy as np
import pytest
from click.testing import CliRunner

from pwgc_core import InputError, load_analysis, read_table
from pwgc_core.cli import main
from pwgc_core.notes import ANY
from tests.tables.makers import (
    GENES,
    HEADINGS,
    HOURS,
    IN_TURN,
    ONE_COURSE,
    VALUES,
    as_file,
    design,
    read,
    said,
    text,
    zipped,
)

SALMON = "Name Length EffectiveLength TPM NumReads", "{gene} 900 750.5 {value} 7"
STAR_TOTALS = "\n".join(f"N_{kind} 900 900 900" for kind in ("unmapped", "multimapping", "noFeature", "ambiguous"))
HTSEQ_TOTALS = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
# For each path: what stands above the genes, a gene's row, and what stands below.
OUTPUTS = {
    "{}/quant.sf": SALMON,
    "{}_quant/quant.genes.sf": SALMON,
    "{}/salmon/quant.sf": SALMON,
    "{}.quant.genes.sf": SALMON,
    "{}/abundance.tsv": ("target_id length eff_length est_counts tpm", "{gene} 900 750.5 7 {value}"),
    "{}.genes.results": (
        "gene_id transcript_id(s) length effective_length expected_count TPM FPKM",
        "{gene} {gene}.1,{gene}.2 900.00 750.50 7.00 {value} 3.10",
    ),
    "{}/rsem.isoforms.results": (
        "transcript_id gene_id length effective_length expected_count TPM FPKM IsoPct",
        "{gene} g{gene} 900 750.50 7.00 {value} 3.10 100.00",
    ),
    "{}_ReadsPerGene.out.tab": (STAR_TOTALS, "{gene} {value} 1 2"),
    "{}/ReadsPerGene.out.tab": (STAR_TOTALS, "{gene} {value} 1 2"),
    "{}.htseq.txt": ("", "{gene} {value}", *(f"__{kind} 9" for kind in HTSEQ_TOTALS)),
    "{}.counts": ("", "{gene} my{gene} {value}", *(f"__{kind}  9" for kind in HTSEQ_TOTALS)),
    "{}/gene_abund.tab": (
        "Gene~ID Gene~Name Reference Strand Start End Coverage FPKM TPM",
        "{gene} - 1 + 100 900 2.5 3.5 {value}",
    ),
    "{}.featureCounts.txt": (
        "#~Program:featureCounts\nGeneid Chr Start End Strand Length a.bam",
        "{gene} 1 5 9 + 4 {value}",
    ),
}
NAMES = [f"wt_{t}h_rep{r}" for r in (1, 2) for t in HOURS]


def outputs(path, names=NAMES):
    above, row, *below = OUTPUTS[path]
    files = {}
    for index, name in enumerate(names):
        rows = [row.format(gene=gene, value=value) for gene, value in zip(GENES, VALUES[index], strict=False)]
        files[path.format(name)] = "\n".join([above, *rows, *below]).replace(" ", "\t").replace("~", " ")
    return files


def written(folder, files):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(content)
    return [folder / path for path in files]


@pytest.mark.parametrize("path", OUTPUTS)
def test_a_file_for_each_sample_as_paths_as_a_folder_or_zipped(tmp_path, path):
    files, folder = outputs(path), tmp_path / "run_24h"
    paths = written(folder, files)
    written(folder, logs := {f"{NAMES[0]}/logs/run.log": "done", f"{NAMES[0]}/aux_info/ambig_info.tsv": "1\t2"})
    for source in (paths[::-1], folder, as_file(zipped(files | logs))):
        data = read_table(source)
        assert (data.names, design(data)) == (GENES, IN_TURN)


def test_folders_are_matched_to_a_sample_sheet(tmp_path):
    runs = ["SRR31", "SRR17", "SRR25", "SRR12"]
    sheet = as_file([["run", "time"], *zip(runs, HOURS, strict=True)])
    paths = written(tmp_path, outputs("{}/abundance.tsv", runs))
    assert design(read_table(paths, sample_sheet=sheet)) == ONE_COURSE
    with pytest.raises(InputError) as refusal:
        read_table(paths)
    assert {"sample_sheet": ANY} in [remedy.options for remedy in refusal.value.remedies]


def test_the_command_line_reads_folders_and_saves_what_it_read(tmp_path):
    paths, saved = written(tmp_path / "quants", outputs("{}/quant.sf")), tmp_path / "run.pwgc"
    for given in (paths, [tmp_path / "quants"]):
        ran = CliRunner().invoke(main, ["infer", *map(str, given), "-o", str(saved)])
        assert ran.exit_code == 0, ran.output
        assert design(load_analysis(saved).data) == IN_TURN


def test_genes_are_preferred_to_transcripts_and_another_column_can_be_chosen():
    genes = outputs("{}_quant/quant.genes.sf")
    archive = zipped(genes | {path.replace(".genes", ""): "unread" for path in genes})
    assert design(read(archive)) == IN_TURN
    assert np.unique(read(archive, roles={"NumReads": "data"}).series) == [7]


def test_uploads_that_lost_their_folders_are_told_to_zip_them():
    files = [as_file(content, "quant.sf") for content in outputs("{}/quant.sf").values()]
    for given in (files, files[0]):
        with pytest.raises(InputError, match=r"(?i)zip .* folders"):
            read_table(given)


def protein_groups(measures, spell=str, below=()):
    """The first of `measures` holds VALUES. Two cells are 0, and three rows are flagged."""
    others = ["Peptides {}", "Razor + unique peptides {}", "Sequence coverage {} [%]", "MS/MS count {}"]
    patterns = [*others, *measures[:0:-1], measures[0]]
    header = ["Protein IDs", "Majority protein IDs", "Gene names", "Score", "Intensity", "iBAQ", "iBAQ peptides"]
    header += [pattern.format(sample) for pattern in patterns for sample in HEADINGS]
    rows = [list(map(spell, [*header, "Only identified by site", "Reverse", "Potential contaminant", "id"])), *below]
    flagged = {"P9": ["+", "", ""], "REV__P1": ["", "+", ""], "P7;CON__P7": ["", "", "+"]}
    for at, name in enumerate([*GENES, *flagged]):
        values = [0, *VALUES[1:4, at]] if at in (1, 4) else VALUES[:4, at]
        filler = [at + 3] * (3 + 1 + 4 * (len(patterns) - 1))
        rows.append([name, name, name.upper(), *filler, *values, *flagged.get(name, [""] * 3), at])
    return text(rows)


@pytest.mark.parametrize(
    "table",
    [
        protein_groups(["LFQ intensity {}", "iBAQ {}", "Intensity {}"]),
        protein_groups(["iBAQ {}", "Intensity {}"]),
        protein_groups(["Intensity {}"]),
        protein_groups(["{}"]),
        protein_groups(["Ratio H/L normalized {}", "Ratio H/L {}", "Intensity L {}", "Intensity H {}"]),
        protein_groups(["LFQ intensity {}", "Intensity {}"], lambda heading: heading.replace(" ", ".")),
        protein_groups(["LFQ intensity {}"], below=[["#!{Type}T", "T", "T", *"N" * 24]]),
    ],
    ids=["LFQ", "iBAQ", "Intensity", "renamed", "SILAC", "R", "Perseus"],
)
def test_maxquant_gives_one_measure_without_decoys_and_with_zeros_as_gaps(table):
    data, expected = read(table), VALUES[:4, :6].copy()
    expected[0, [1, 4]] = np.nan
    assert (data.names, data.times[0].tolist()) == (GENES, HOURS)
    np.testing.assert_array_equal(data.series, [expected])
    assert "Left out 1 decoy, 1 contaminant and 1 protein only identified by site. Read 2 zeros" in said(data)


def test_a_title_does_not_hide_maxquants_table():
    assert read("Table S1\nExported by\tPerseus\n" + protein_groups(["LFQ intensity {}"])).names == GENES


def test_one_column_chooses_another_measure():
    data = read(protein_groups(["LFQ intensity {}", "iBAQ {}"]), roles={"iBAQ 2h": "data"})
    assert data.series[0][:, 0].tolist() == [3] * 4


def test_fragpipe():
    header = ["Protein", "Protein ID", "Protein Existence"]
    header += [f"{sample} {measure}" for measure in ("Intensity", "MaxLFQ Intensity") for sample in HEADINGS]
    rows = [[f"sp|{gene}", gene, "1:Experimental", 5, 5, 5, 5, *VALUES[:4, at]] for at, gene in enumerate(GENES)]
    data = read([header, *rows, ["contam_sp|P1", "P1", "1:Experimental", *[5] * 8]])
    assert (data.names, design(data)) == (GENES, ONE_COURSE)


def test_tmt_channels_are_no_times():
    header = ["Protein IDs", *(f"Reporter intensity {kind}{n}" for kind in ("corrected ", "") for n in range(1, 5))]
    table = [header, *([gene, *VALUES[:8, at]] for at, gene in enumerate(GENES))]
    with pytest.raises(InputError) as refusal:
        read(table)
    assert {"sample_sheet": ANY} in [remedy.options for remedy in refusal.value.remedies]
    sheet = as_file([["sample", "time"], *zip(header[1:5], HOURS, strict=True)])
    assert design(read(table, sample_sheet=sheet)) == ONE_COURSE
