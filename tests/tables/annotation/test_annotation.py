"""Annotation files of each kind name the same genes, and IDs and aliases find them afterwards."""

import gzip
import io
from itertools import product

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from pwgc_core import InputError, compare, infer, load_analysis, prepare, read_network, read_table, write_result
from pwgc_core.cli import main
from pwgc_core.tables import explain_table, parse_names
from pwgc_core.tables.kinds import kinds_of

# ID, symbol, aliases, description. The fourth has no symbol, and the last is not measured.
GENES = [
    ("ENSG00000000011", "GCN4", ["AAS3", "TWICE"], "activator of amino acid genes"),
    ("ENSG00000000022", "SWI5", ["OLD5", "HALF"], "factor for the exit from mitosis"),
    ("ENSG00000000033", "CLN2", ["TWICE", "ACE2"], "cyclin of the first gap phase"),
    ("ENSG00000000044", "", [], "protein of no known function"),
    ("ENSG00000000055", "ACE2", ["HALF"], "paralogue of the second gene"),
]
IDS = [gene[0] for gene in GENES[:4]]
NAMES = ["GCN4", "SWI5", "CLN2", IDS[3]]


def file(text, name="file.txt"):
    made = io.BytesIO(text if isinstance(text, bytes) else text.encode())
    made.name = name
    return made


def table(ids=IDS, **columns):
    values = np.random.default_rng(0).normal(size=(len(ids), 40)).round(3)
    values[2, 1:] += 2 * values[0, :-1]
    frame = pd.DataFrame(values, columns=[f"{hour}h" for hour in range(40)])
    return file(pd.concat([pd.DataFrame({"id": ids} | columns), frame], axis=1).to_csv(index=False), "data.csv")


def each(line, separator="|"):
    rows = (line.format(i=i, s=s, a=separator.join(a), d=d, n=n, o=s or i) for n, (i, s, a, d) in enumerate(GENES, 1))
    return "".join(row + "\n" for row in rows)


PLAIN = "id\tsymbol\taliases\tdescription\n" + each("{i}\t{s}\t{a}\t{d}")
FEATURE = "1\tsrc\t{kind}\t1\t9\t.\t+\t.\t"
GENE, EXON, RNA = (FEATURE.format(kind=kind) for kind in ("gene", "exon", "mRNA"))
FORMS = {
    "plain": PLAIN,
    "gzipped": gzip.compress(PLAIN.encode()),
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "no header, symbols first": each("{s},{i}"),
    "R": '"ensembl" "external_gene_name"\n' + each('"{n}" "{i}" "{s}"'),
    "GEO annot": "^Annotation\n#ID = ID\n!platform_table_begin\nID\tGene title\tGene symbol\tUniGene symbol\n"
    + each("{i}\t{d}\t{s}\tUG{n}")
    + "!platform_table_end\n",
    "Agilent": "#ID = probe\nID\tGENE\tGENE_NAME\tGENE_SYMBOL\n" + each("{i}\t{n}\t{d}\t{s}"),
    "Affymetrix ST": "ID\tgene_assignment\n" + each("{i}\tNM_{n} // {s} // {d} /// XM_{n} // {s} // {d}"),
    "BioMart": "Gene stable ID,Transcript stable ID,Gene type,Gene name,Gene description\n"
    + each("{i},ENST{n},protein_coding,{s},{d} [Source:HGNC]\n{i},ENST{n}0,protein_coding,{s},{d}"),
    "SGD": each("S0{n}\tORF\tVerified\t{i}\t{s}\t{a}\tchromosome 1\t{d}\nS1{n}\tCDS\t\t\t\t\t{i}\t"),
    "NCBI": "#tax_id\tGeneID\tSymbol\tLocusTag\tSynonyms\n" + each("9\t{n}\t{o}\t{i}\t{a}"),
    "GTF": "#!build\n" + each(GENE + 'gene_id "{i}.7"; gene_name "{o}";\n' + EXON + 'gene_id "{i}.7"; exon_number 1;'),
    "GTF of exons": each(EXON + 'gene_id "{i}"; transcript_id "T{n}"; gene_name "{s}";'),
    "GFF3": "##gff-version 3\n"
    + each(GENE + "ID=gene:{i};Name={s};Alias={a}\n" + RNA + "ID=transcript:T{n};Parent=gene:{i};Name={s}-201", ",")
    + "##FASTA\n>1\nACGT\n",
    "GFF3 of NCBI": each(GENE + "ID=gene-x{n};Dbxref=GeneID:{n}7;Name={o};locus_tag={i}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_symbols_and_is_recognised_in_a_drop(form):
    data = read_table(table(), annotation=file(FORMS[form]))
    assert data.names == NAMES
    assert np.array_equal(data.series[0], read_table(table()).series[0])
    assert kinds_of([file(FORMS[form])], IDS) == ["annotation"]


def test_transcripts_take_their_genes_symbol():
    assert read_table(table(["T1", "T2", "T3"]), layout="rows", annotation=file(FORMS["GFF3"])).names == NAMES[:3]


def test_data_that_go_by_symbols_keep_them_and_gain_ids():
    data = read_table(table(NAMES[:3]), annotation=file(PLAIN))
    assert data.names == NAMES[:3]
    assert parse_names([IDS[1], "aas3"], data.names).found == ["SWI5", "GCN4"]


def test_an_ambiguous_alias_never_matches_and_is_pointed_out():
    names = read_table(table(), annotation=file(PLAIN)).names
    match = parse_names(f"old5 {IDS[0]}.3 TWICE HALF ACE2 nothing", names)
    assert match.found == ["SWI5", "GCN4"]
    assert match.ambiguous == {"TWICE": ["GCN4", "CLN2"], "HALF": ["SWI5"], "ACE2": ["CLN2"]}
    assert "old5 as SWI5" in match.summary
    assert "Not in the data: nothing." in match.summary


def test_ids_and_aliases_serve_in_lists_and_known_networks_also_once_saved(tmp_path):
    write_result(infer(read_table(table(), annotation=file(PLAIN)), "pwgc"), tmp_path / "a.pwgc")
    data = load_analysis(tmp_path / "a.pwgc").data
    assert data.annotation["GCN4"].description == GENES[0][3]
    assert prepare(data, genes=[IDS[0], "OLD5"]).names == ["GCN4", "SWI5"]
    result = infer(data, "pwgc", regulators=["aas3", "HALF"])
    assert result.edges[["source", "target"]].to_numpy().tolist() == [["GCN4", "CLN2"]]
    assert any("several genes go by that name: HALF" in note for note in result.notes)
    for names in ((), data.names):
        judged = compare(result, read_network(file(f"AAS3\t{IDS[2]}\nTWICE\tSWI5\n"), names))
        assert judged.counts == {"right": 1, "reversed": 0, "wrong": 0, "missed": 0}
        assert "TWICE" in judged.notes[0]


def test_probes_of_one_symbol_follow_duplicates_and_a_probe_of_two_genes_is_neither():
    probes, symbols = ["1_at", "2_at", "3_at", "4_at"], ["GCN4", "GCN4", "SWI5 /// ACE2", "---"]
    platform = "ID\tGene Symbol\n" + "".join(f"{p}\t{s}\n" for p, s in zip(probes, symbols, strict=True))
    apart = read_table(table(probes), annotation=file(platform))
    assert apart.names == ["GCN4", "GCN4 (2)", "SWI5/ACE2", "4_at"]
    assert parse_names("gcn4 SWI5", apart.names).found == ["GCN4", "GCN4 (2)"]
    merged = read_table(table(probes), annotation=file(platform), duplicates="mean")
    assert np.allclose(merged.series[0][:, 0], apart.series[0][:, :2].mean(axis=1))
    assert parse_names("2_at", merged.names).found == ["GCN4"]


def test_a_column_of_the_data_file_is_offered_and_not_imposed():
    source = table(Symbol=[*NAMES[:3], ""])
    reading = explain_table(source, roles={"id": "name"})
    assert (reading.data.names, reading.data.notes[-1].remedies[0].options) == (IDS, {"symbol_column": "Symbol"})
    assert read_table(source, roles={"id": "name"}, symbol_column="symbol").names == NAMES


def test_a_few_genes_do_not_mislead_the_choice_of_columns_and_shared_controls_are_no_match():
    words = ["".join(letters) for letters in product("ABCDEFG", repeat=3)]
    features = "".join(f"S{n:09d}\tY{'AB'[n % 2]}L{n:03d}W\t{word}1\n" for n, word in enumerate(words))
    for ids in (["AAA1", "AAB1", "AAC1"], ["YAL000W", "YBL001W", "YAL002W"]):
        assert read_table(table(ids), annotation=file(features)).names == ["AAA1", "AAB1", "AAC1"]
    with pytest.raises(InputError, match="Only 1 of the data's 41 names"):
        read_table(table(["YAL000W", *words[:40]]), annotation=file(features))


def test_a_geo_file_names_its_platform():
    header, body = table().getvalue().decode().replace(",", "\t").split("\n", 1)
    text = f'!Series_platform_id\t"GPL90"\n!series_matrix_table_begin\n{header}\n{body}!series_matrix_table_end\n'
    assert "GPL90.annot.gz" in read_table(file(text)).notes[-1]


@pytest.mark.parametrize(
    ("text", "keywords", "cause"),
    [
        ("", {}, "holds no table"),
        ("id,symbol\nx1,ABC\n", {}, "None of the data's names"),
        (each("{i},0.{n}"), {}, "none looks like gene symbols"),
        (PLAIN, {"symbol_column": "name"}, "no column “name”"),
        (gzip.compress(FORMS["GTF"].encode())[:-20], {}, "cut short"),
    ],
)
def test_a_bad_annotation_is_refused_with_its_cause(text, keywords, cause):
    with pytest.raises(InputError, match=cause):
        read_table(table(), annotation=file(text), **keywords)


def test_the_command_line_takes_names_and_corrections(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_bytes(table().getvalue())
    (tmp_path / "names.tsv").write_text("id\tsymbol\tmine\n" + each("{i}\t{s}\tmy{n}"))
    flags = ["--annotation", "names.tsv", "--symbol-column", "3", "--regulators", IDS[0]]
    assert "\nmy1\tmy3\t" in CliRunner().invoke(main, ["infer", "data.csv", *flags]).stdout


def test_a_weight_is_no_part_of_a_genes_name():
    sets = file(f"set\t\t{IDS[0]},1.0\t{IDS[1]},0.25\t{IDS[2]},-3e-2\t{IDS[3]},1\n")
    assert read_table(table(), gene_sets=sets).gene_sets == {"set": IDS}
