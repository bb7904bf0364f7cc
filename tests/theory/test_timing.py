import pytest

from pwgc_core.theory.timing import KNOBS, compare_tests


@pytest.mark.parametrize("replicates", KNOBS[1].values)
def test_only_a_response_fools_the_test_and_only_while_its_course_is_left_in(replicates):
    quiet, stimulated = compare_tests(0, replicates), compare_tests(KNOBS[0].start, replicates)
    assert quiet.study("none").edges == stimulated.study("course").edges == [(2, 3)]
    assert stimulated.study("none").wrong and "fooled" in stimulated.remark("none").headline
