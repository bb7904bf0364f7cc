import numpy as np
import pytest

from pwgc_core.theory.comparisons import COMPARISONS, curved_link, flat_transcript, shared_timing

TIMING, CURVED = COMPARISONS["timing"].knobs, COMPARISONS["curved"].knobs


@pytest.mark.parametrize("replicates", TIMING[1].values)
def test_only_a_response_fools_the_test_and_only_while_its_course_is_left_in(replicates):
    (quiet, _), _ = shared_timing(0, replicates).outcomes.values()
    (plain, remark), (adjusted, _) = shared_timing(TIMING[0].start, replicates).outcomes.values()
    assert quiet.edges == adjusted.edges == [(2, 3)]
    assert plain.wrong and "fooled" in remark.headline


def test_only_the_nonlinear_test_finds_a_u():
    (linear, _), (nonlinear, remark) = curved_link(*(knob.start for knob in CURVED)).outcomes.values()
    assert linear.edges == [(1, 2)] and nonlinear.edges == [(0, 1), (1, 2)]
    assert "no sign" in remark.text
    for length in CURVED[1].values:
        assert "misses" in curved_link(1.0, length).outcomes["The linear test"][1].headline
    (_, linear), (_, nonlinear) = curved_link(0.0, 200).outcomes.values()
    assert "finds" in linear.headline and "activator" in nonlinear.text


def test_a_flat_transcript_hides_a_regulator_from_pair_tests_but_not_from_its_targets():
    (flat, missed), (courses, shown) = flat_transcript(0.0).outcomes.values()
    assert flat.edges == [(1, 2), (1, 3)] and "none of" in missed.headline and missed.good is False
    correlation = np.corrcoef(courses["Protein 1"][:, :-2].ravel(), courses["Targets"][:, 2:].ravel())[0, 1]
    assert correlation > 0.9 and f"is {correlation:.2f}" in shown.text
    (plain, found), _ = flat_transcript(1.0).outcomes.values()
    assert plain.edges == [(0, 1), (0, 2), (0, 3)] and found.good and "wrongly" not in found.text
