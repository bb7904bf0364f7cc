import io

import numpy as np
import pytest

from pwgc_core import Dataset, InputError, infer
from pwgc_core.tables.regulators import describe_match, read_regulators
from tests.checks.examples import pairs, simulated

NAMES = ["lexA", "recA", "heat shock 70", "007", "1"]


@pytest.mark.parametrize(
    ("content", "found", "unknown"),
    [
        (b"lexA\r\nRECA\r\nlexB\r\n", ["lexA", "recA"], ["lexB"]),
        (b"lexA, heat shock 70, 007", ["lexA", "heat shock 70", "007"], []),
        (b"lexA recA\n", ["lexA", "recA"], []),
        ("lexA\nrecA\n".encode("utf-16"), ["lexA", "recA"], []),
        (b"b4043\tlexA\tSOS repressor\nb2699\trecA\trecombinase\nb3357\tcrp\tactivator\n", ["lexA", "recA"], ["crp"]),
        (b"family,gene\nS24,lexA\nCRP,crp\nRecA-like,recA\n", ["lexA", "recA"], ["crp"]),
        (b"Gene name\nlexA\nrecA\ncrp\n", ["lexA", "recA"], ["crp"]),
        (b"lexA,recA\n007,crp\n", ["lexA", "recA", "007"], ["crp"]),
    ],
)
def test_a_list_or_a_table_is_matched(content, found, unknown):
    match = read_regulators(io.BytesIO(content), NAMES)
    assert (match.found, match.unknown) == (found, unknown)


@pytest.mark.parametrize("content", [b"", b" \n,\n", b"\x89PNG\r\n\x1a\n" + bytes(range(256))])
def test_a_file_without_names_is_refused(content):
    with pytest.raises(InputError):
        read_regulators(io.BytesIO(content), NAMES)


def test_the_summary_tells_absent_from_left_out():
    assert describe_match(["lexA", "recA", "lexB"], NAMES, ["lexA", "007"]) == (
        "2 of 3 names matched. Not in the data: lexB. Matched, but left out by preparation: recA."
    )


def test_a_list_limits_the_tests_and_the_burden():
    result, _ = simulated("white", 1, 24)
    listed = infer(result.data, "pwgc", regulators=["x1", "x2", "absent"])
    assert listed.threshold.tested == 2 * 19 and listed.explain("x3", "x1").fate == "not_tested"
    assert listed.threshold.evidence < result.threshold.evidence
    assert any("2 of 3 listed regulators matched" in note for note in listed.notes)
    assert {
        source for source, _ in pairs(infer(simulated("tree", 4, 20)[0].data, "pwgc", regulators=["x1"]).edges)
    } == {"x1"}


def test_infer_matches_regulators_in_another_letter_case_and_says_so():
    data = Dataset.from_arrays(np.random.default_rng(0).normal(size=(20, 4)), ["Myc", "Jun", "dl", "Dl"])
    result = infer(data, "pwgc", regulators=["MYC", "dl"])
    assert "Tested 6 ordered pairs" in " ".join(result.notes)
    assert "Matched in another letter case: MYC as Myc." in " ".join(result.notes)
