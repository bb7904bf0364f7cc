import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pwgc_core import Dataset, InputError, read_network
from pwgc_core.genes import Gene
from pwgc_core.scoring.known import in_data_names, likely_cause

NAMES = ["lexA", "uvrA", "recA", "β-cat 1", "007", "=1+1", "NA"]
PLAIN = [["lexA", "uvrA"], ["recA", "lexA"]]
SIGNED = [["lexA", "uvrA", -1], ["recA", "lexA", 1]]


def read(text, names=NAMES):
    return read_network(io.BytesIO(text.encode()), names).values.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lexA\tuvrA\nrecA\tlexA\n", PLAIN),
        ("lexA uvrA\r\nrecA lexA", PLAIN),
        ("# from a paper\nLEXA,UVRA\nreca,lexa\nLEXA,UVRA\n", PLAIN),
        ("lexA\tuvrA\t1\nrecA\tlexA\t1\nuvrA\trecA\t0\n", PLAIN),  # DREAM
        ("Gene1,Gene2,Type\nlexA,uvrA,-\nrecA,lexA,+\n", SIGNED),  # BEELINE
        ("lexA\trepresses\tuvrA\nrecA\tactivates\tlexA\n007\n", SIGNED),  # SIF
        ("lexA pd uvrA\nrecA pd lexA\n", PLAIN),
        ("lexA pd uvrA recA\n007\n", [["lexA", "uvrA"], ["lexA", "recA"]]),
        ("Target gene;Regulator;Effect\nuvrA;lexA;repression\nlexA;recA;activation\n", SIGNED),
        ('"from" "to"\n"1" "lexA" "uvrA"\n"2" "recA" "lexA"\n', PLAIN),  # R
        ("Quelle,Ziel\nlexA,uvrA\nrecA,lexA\n", PLAIN),
        ("lexA,uvrA,-0.4\nrecA,lexA,2\n", SIGNED),
        ("lexA\tuvrA\tRepression\t123;456\nrecA\tlexA\tActivation\t789\n", SIGNED),  # TRRUST
        ("lexA -| uvrA\nrecA -> lexA\n", SIGNED),
        ("lexA,uvrA,+\nlexA,uvrA,-\nrecA,lexA,+\n", [["lexA", "uvrA", 0], ["recA", "lexA", 1]]),
        ("source,target\nβ-cat 1,007\n'=1+1,NA\n", [["β-cat 1", "007"], ["=1+1", "NA"]]),
        ("lexA\tuvrA", PLAIN[:1]),
    ],
)
def test_forms(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("header", "row", "end"),
    [
        ("lexA,recA,gene", "{values},{gene}", ""),
        (",gene,lexA,recA", "{n},{gene},{values}", ""),
        ("gene,lexA,recA", "{n},{gene},{values}", ""),
        ("id,symbol,lexA,recA,remark", "b400{n},{gene},{values},some words", ""),
        ("gene,lexA,recA,Sum", "{gene},{values},1", "Total,2,2,4"),
    ],
)
def test_a_matrix_may_have_its_names_anywhere_and_totals(header, row, end):
    rows = {"uvrA": "-1,0", "lexA": "0,1", "007": "1,0", "recA": "0,-1"}
    lines = [row.format(n=n, gene=gene, values=values) for n, (gene, values) in enumerate(rows.items(), 1)]
    assert read("\n".join([header, *lines, end])) == [*SIGNED, ["lexA", "007", 1], ["recA", "recA", -1]]


def test_numbered_variables_are_names():
    names = ["1", "2", "3"]
    assert read("1\t2\t1\n2\t3\t1\n3\t1\t0\n", names) == [["1", "2"], ["2", "3"]]
    assert read("1\t2\t1\n2\t9\t1\n", names) == [["1", "2"], ["2", "9"]]
    assert read("1\t2\t1\n3\t2\t1\n", []) == [["1", "2"], ["3", "2"]]


def test_workbook(tmp_path):
    pd.DataFrame(SIGNED, columns=["TF", "Target", "Sign"]).to_excel(tmp_path / "known.xlsx", index=False)
    assert read_network(tmp_path / "known.xlsx", NAMES).values.tolist() == SIGNED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no edges|empty"),
        ("lexA\nuvrA\n", "no edges"),
        ("source,target\n", "no edges"),
        ("lexA\tuvrA\t0\n", "0 in the third column"),
        ("b4043,b4058\n", "names b4058.*IDs and the other symbols"),
        ("gene,lexA,recA\nuvrA,1,0\n007,0,maybe\nNA,0,1\n", "text among its numbers"),
        ("Myc,Cdk4\n", "another organism"),
        (",lexA,uvrA\nlexA,0,1\nuvrA,0,0\n", "square matrix.*top left cell"),
        ("gene,t0,t1,t2\nlexA,1.5,2,0\nuvrA,3,4,5\n", "table of measurements"),
        ("gene,0,5,10\nlexA,1.5,2,0\nuvrA,3,4,5\n", "table of measurements"),
        ("T1,IHF,G1,uvrA,+\nT2,Fis,G2,lexA,-\n", "which columns.*head them"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("name", "edges"),
    [("DREAM4_GoldStandard_InSilico_Size10_1.tsv", 15), ("DREAM4_GoldStandard_InSilico_Size100_1.tsv", 176)],
)
def test_public_gold_standards(shared, name, edges):
    assert read_network(shared / "data" / name).shape == (edges, 2)


def notes(text, names=NAMES):
    return {note.code: note for note in read_network(io.BytesIO(text.encode()), names).attrs["notes"]}


REFERENCES = ";".join(map(str, range(1000, 1030)))
OMNIPATH = (
    "source\ttarget\tsource_genesymbol\ttarget_genesymbol\tis_directed\tis_stimulation\tis_inhibition\t"
    "consensus_direction\tconsensus_stimulation\tconsensus_inhibition\n"
    "P1\tP2\tlexA\tuvrA\tTrue\tTrue\tTrue\tTrue\tFalse\tTrue\n"
    "P3\tP1\trecA\tlexA\tTrue\tTrue\tFalse\tFalse\tFalse\tFalse\n"
)
REGULONDB = (
    "# License, and the columns:\n# (1) regulatorId\n"
    "1)regulatorId\t2)regulatorName\t3)RegulatorGeneName\t4)regulatedId\t5)regulatedName\t6)function\t7)confidenceLevel\n"
    "R1\tLexA\tlexA\tG1\tuvrA\t-\tS\nR2\tIHF\tihfA;ihfB\tG1\tuvrA\t+\tW\nR3\tH-NS\thns\tG2\trecA\t-+\tC\n"
    "R3\tH-NS\thns\tG2\trecA\t+\tC\nR4\tppGpp\t\tG2\trecA\t?\tW\n"
)


@pytest.mark.parametrize("names", [NAMES, []])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("source,target,weight\nlexA,uvrA,-1\nrecA,lexA,1\n", SIGNED),  # CollecTRI
        (f"source,target,weight,PMID\nlexA,uvrA,-1,{REFERENCES}\nrecA,lexA,1,{REFERENCES}\n", SIGNED),
        ("tf,confidence,target,mor\nlexA,A,uvrA,-1\nrecA,B,lexA,1\n", SIGNED),  # DoRothEA
        (OMNIPATH, SIGNED),
        ("source,target,is_stimulation,is_inhibition\nlexA,uvrA,0,1\nrecA,lexA,1,0\n", SIGNED),
        (f"lexA\tuvrA\tUnknown\t{REFERENCES}\nlexA\tuvrA\tRepression\t1\nrecA\tlexA\tActivation\t2\n", SIGNED),
        ("lexA\tuvrA\t123\tRepression\nrecA\tlexA\t456\tActivation\n", SIGNED),
        ("TF,Target,Type,Role\nlexA,uvrA,direct,repressor\nrecA,lexA,direct,activator\n", SIGNED),
        ("Table S1,,\nby us,2020,\nTF,Target,Sign\nlexA,uvrA,-\nrecA,lexA,+\n", SIGNED),
        ("source,target,weight\nlexA,uvrA,0.3\nrecA,lexA,1\n", PLAIN),
        ("TF,target,score,PMID,strand\nlexA,uvrA,-3.2,1,-\nrecA,lexA,2,2,+\n", PLAIN),
        ("Gene\tTF\nuvrA\tlexA\nlexA\trecA\n", PLAIN),
        ("Source,TF,Target\nChIP,lexA,uvrA\nChIP,recA,lexA\n", PLAIN),
        ("cause,effect\nlexA,uvrA\nrecA,lexA\n", PLAIN),
        ("von,nach,Wert\nlexA,uvrA,1\nrecA,lexA,1\nrecA,uvrA,0\n", PLAIN),
        ('"","regulatoryGene","targetGene","weight"\n"1","lexA","uvrA",0.3\n"2","recA","lexA",0.2\n', PLAIN),
        ("TF\tTarget\nlexA|lexA\tuvrA\nrecA\tlexA\n", PLAIN),
        ("lexA\tna\tuvrA\trecA\nrecA\tna\tlexA\n", [PLAIN[0], ["lexA", "recA"], PLAIN[1]]),  # GMT
        ("lexA\tlexA\tuvrA\trecA\nrecA\trecA\tlexA\n", [PLAIN[0], ["lexA", "recA"], PLAIN[1]]),
        (">  MI threshold\t0\nlexA\tuvrA\t0.4\trecA\t0.3\nrecA\tlexA\t0.5\n", [PLAIN[0], ["lexA", "recA"], PLAIN[1]]),
        ("\tlexA\trecA\nuvrA\t-1\t0\nlexA\t0\t1\n007\t0\t0\n", SIGNED),  # the Inferelator's
        ("lexA\trecA\nuvrA\t1\t0\nlexA\t0\t1\n007\t0\t0\n", PLAIN),  # from R
        (",uvrA,lexA,007\nlexA,1,0,0\nrecA,0,1,0\n", PLAIN),
        ("regulator,uvrA,lexA\nlexA,1,0\nrecA,0,1\n", PLAIN),
        ("target,lexA,recA\nuvrA,1,0\nlexA,0,1\n", PLAIN),
    ],
)
def test_downloads_read_with_or_without_the_data(text, expected, names):
    assert read(text, names) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("T1\tLexA\tG1\tuvrA\t-\tStrong\nT2\tRecA\tG2\tlexA\t+\tWeak\n", SIGNED),
        ("T1\tLexA\tlexA\tG1\tuvrA\t-\nT2\tRecA\trecA\tG2\tlexA\t+\n", SIGNED),
        ("lexA\tLexA1\tuvrA\tUvrA1\t-\nrecA\tRecA1\tlexA\tLexA1\t+\n", SIGNED),
        ("1,lexA,uvrA\n2,recA,lexA\n", PLAIN),
        ("lexA,uvrA,recA,007\nrecA,lexA\n", [PLAIN[0], ["lexA", "recA"], ["lexA", "007"], PLAIN[1]]),
        (",uvrA,lexA\nIHF,1,0\nAP1,0,1\n", [["IHF", "uvrA"], ["AP1", "lexA"]]),
        ("IHF,uvrA\nAP1,lexA\n", [["IHF", "uvrA"], ["AP1", "lexA"]]),
    ],
)
def test_the_datas_names_choose_the_columns(text, expected):
    assert read(text) == expected


def test_regulondb_keeps_complexes_and_says_what_it_took():
    names = [*NAMES, "hns", "ihfA", "ihfB"]
    assert read(REGULONDB, names) == [
        ["lexA", "uvrA", -1],
        ["IHF", "uvrA", 1],
        ["hns", "recA", 0],
        ["ppGpp", "recA", 0],
    ]
    assert read(REGULONDB, [])[0] == ["LexA", "uvrA", -1]
    assert read(REGULONDB, ["G1"])[0] == ["LexA", "G1", -1]
    said = notes(REGULONDB, names)
    assert all(label in said["network_columns"] for label in ("RegulatorGeneName", "regulatedName", "function"))
    assert "1 activating, 1 repressing, 2 of unknown sign" in said["network_edges"]
    assert "for 4 of 4 edges, and the regulator too for 2" in said["network_matched"]
    assert {note.severity for note in said.values()} == {"info"}


def test_yeastracts_proteins_are_their_genes():
    assert read("Yap1p;TRX2\nMsn2p;YAP1\n", ["YAP1", "TRX2"]) == [["YAP1", "TRX2"], ["Msn2p", "YAP1"]]


def test_a_gmts_description_is_no_sign_and_no_target(tmp_path):
    (path := tmp_path / "sets.gmt").write_text("lexA_TARGET_GENES\tinduced genes\tuvrA\nrecA\tuvrA\tlexA\n")
    assert read_network(path).values.tolist() == PLAIN


def test_a_human_network_serves_mouse_data_with_a_warning():
    assert read("MYC,CDK4\n", ["Myc", "Cdk4"]) == [["Myc", "Cdk4"]]
    assert notes("MYC,CDK4\n", ["Myc", "Cdk4"])["network_case"].severity == "warning"


def test_few_matches_have_a_likely_cause():
    ids, symbols = [f"ENSG{n:011}" for n in range(9)], [f"Abc{n}" for n in range(9)]
    assert likely_cause(symbols, symbols[:2]) == ""
    assert "IDs and the other symbols" in likely_cause(ids, symbols)
    assert "two organisms" in likely_cause(ids, [name.replace("G", "MUSG") for name in ids])
    said = notes("".join(f"Myc,{name}\n" for name in [*symbols, "lexA"]))["network_matched"]
    assert said.severity == "warning"
    assert "another organism" in said


def test_a_table_takes_the_datas_names():
    data = Dataset.from_arrays(np.arange(20.0).reshape(10, 2), names=["Myc", "Cdk4"])
    edges = pd.DataFrame({"source": ["MYC", "Myc", "AP1"], "target": ["CDK4", "ID4", "Myc"], "sign": [None, -1, 2]})
    assert in_data_names(edges, data)[0]["target"].tolist() == ["Cdk4", "ID4", "Myc"]
    table, said = in_data_names(edges, replace(data, annotation={"Cdk4": Gene("ID4", "Cdk4")}))
    assert table.values.tolist() == [["Myc", "Cdk4", -1], ["AP1", "Myc", 1]]
    assert [note.code for note in said] == ["network_spelling"]


def test_zeros_that_may_mean_no_edge_are_pointed_out():
    assert read("TF,Gene,score\nlexA,uvrA,1\nrecA,lexA,0\n") == PLAIN[:1]
    assert read(text := "source,target,curated\nlexA,uvrA,1\nrecA,lexA,0\n") == PLAIN
    assert notes(text)["network_columns"].severity == "warning"
