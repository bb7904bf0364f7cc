import io

import pandas as pd
import pytest

from pwgc_core import InputError, read_network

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
        ("b4043,b4058\n", "names b4043 and b4058.*same kind of name"),
        (",lexA,uvrA\nlexA,0,1\nuvrA,0,0\n", "looks like a matrix"),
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
