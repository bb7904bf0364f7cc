import re
from itertools import product

import numpy as np
import pytest

from pwgc_core.figures.learn.panels import comparison_panels
from pwgc_core.inference.pairwise.splines import spline_basis
from pwgc_core.theory.comparisons import COMPARISONS, curved_link, flat_transcript
from tests.theory.test_lessons import quoted, words

TIMING, CURVED = COMPARISONS["timing"].knobs, COMPARISONS["curved"].knobs


def seen(name, *values):
    """For each test, its remark and the links in its picture, each as "right", "wrong" or "missed"."""
    lesson = COMPARISONS[name]
    found = lesson.compare(*values)
    pictures = comparison_panels(found, lesson.places).split("<figure")[2:]
    for picture, (_, remark) in zip(pictures, found.outcomes.values(), strict=True):
        drawn = dict(re.findall(r'data-link="(\d-\d)" data-kind="(\w+)"', picture))
        said = words([remark])
        assert quoted(said) <= drawn.keys()
        assert {link for link in drawn if drawn[link] == "wrong"} <= quoted(said)
        yield said, drawn


def test_shared_timing_is_told_as_it_is_drawn_at_every_setting():
    for response, replicates in product(*(knob.values for knob in TIMING)):
        (plain, drawn), (adjusted, cleared) = seen("timing", response, replicates)
        assert ("fooled" in plain) == ("wrong" in drawn.values()) == (response >= 3)
        assert "only the real edge" in adjusted and cleared == {"3-4": "right"}


@pytest.mark.parametrize("bend", CURVED[0].values)
def test_a_bent_link_is_told_as_it_is_drawn_at_every_setting(bend):
    lengths = CURVED[1].values
    linear, nonlinear = zip(*(seen("curved", bend, length) for length in lengths), strict=True)
    for said, drawn in linear + nonlinear:
        assert said.startswith("It finds 1 → 2" if drawn["1-2"] == "right" else "It misses 1 → 2")
    found = [drawn["1-2"] == "right" for _, drawn in linear]
    enough = next((length for k, length in enumerate(lengths) if all(found[k:])), None)
    claim = "do not help" if enough is None else "at every length" if all(found) else f"from {enough:,} on"
    assert all(claim in said for said, _ in linear) and any(found) == (bend < 1)

    series = curved_link(bend, 50).series[0]
    basis = spline_basis(series[:-1, 0])
    curve = (basis @ basis.T @ series[1:, 1])[np.argsort(series[:-1, 0])]
    assert all(drawn["1-2"] == "right" for _, drawn in nonlinear)
    assert "curve turns" not in nonlinear[0][0] or 0 < curve.argmin() < len(curve) - 1
    assert bend > 0.3 or all("an activator" in said for said, _ in nonlinear)
    assert bend < 0.7 or all("no sign" in said for said, _ in nonlinear)


def test_a_flat_transcript_is_told_as_it_is_drawn_at_every_setting():
    for shown in COMPARISONS["flat"].knobs[0].values:
        (said, drawn), _ = seen("flat", shown)
        kinds = list(drawn.values())
        assert f"finds {kinds.count('right') or 'none'} of" in said and ("no false" in said) != ("wrong" in kinds)


def test_a_flat_transcript_hides_a_regulator_from_pair_tests_but_not_from_its_targets():
    (flat, missed), (courses, shown) = flat_transcript(0.0).outcomes.values()
    assert flat.edges == [(1, 2), (1, 3)] and "none of" in missed.headline and missed.good is False
    correlation = np.corrcoef(courses["Protein 1"][:, :-2].ravel(), courses["Targets"][:, 2:].ravel())[0, 1]
    assert correlation > 0.9 and f"is {correlation:.2f}" in shown.text
    (plain, found), _ = flat_transcript(1.0).outcomes.values()
    assert plain.edges == [(0, 1), (0, 2), (0, 3)] and found.good and "wrongly" not in found.text
