from pwgc_core.theory.curved import KNOBS, compare_tests


def test_the_lesson_does_what_it_says():
    start = compare_tests(*(knob.start for knob in KNOBS))
    assert start.study("exact").edges == [(1, 2)] and start.study("nonlinear").edges == [(0, 1), (1, 2)]
    assert "no sign" in start.remark("nonlinear").text
    for length in KNOBS[1].values:
        assert "misses" in compare_tests(1.0, length).remark("exact").headline
    straight = compare_tests(0.0, 200)
    assert "finds" in straight.remark("exact").headline and "activator" in straight.remark("nonlinear").text
