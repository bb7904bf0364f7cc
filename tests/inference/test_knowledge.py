import numpy as np
import pandas as pd
import pytest

from pwgc_core import Dataset, InputError, infer, prepare
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import coded

METHODS = {
    "bayes": {"method": "bayes"},
    "pwgc": {"method": "pwgc"},
    "exact": {"test": "exact"},
    "nonlinear": {"test": "nonlinear"},
    "state-space": {"test": "state-space"},
    "rounds": {"rounds": 3},
    "refined": {"method": "refined"},
    "adalasso": {"method": "adalasso"},
}
WITH_LOOPS = ["bayes", "rounds", "refined", "adalasso"]
LOOP = [("A", "B"), ("B", "C"), ("C", "A")]


@pytest.fixture(scope="module")
def chain():
    """A → B → C; D is a noisy probe of A, and E is alone."""
    values = np.random.default_rng(0).normal(size=(400, 5))
    values[1:, 1] += 0.9 * values[:-1, 0]
    values[1:, 2] += 0.9 * values[:-1, 1]
    values[:, 3] = values[:, 0] + 0.5 * values[:, 3]
    return Dataset.from_arrays(pd.DataFrame(values, columns=list("ABCDE")))


def fates(result):
    return {row.source + row.target: row.fate for row in result.edges.itertuples()}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_obeys(chain, name):
    assert {"AB", "BC"} <= fates(infer(chain, p_max=2, **METHODS[name])).keys()
    result = infer(chain, p_max=2, forbid=[("B", "C")], require=[("E", "A")], **METHODS[name])
    found = fates(result)
    assert next(iter(found.items())) == ("EA", "required") and "BC" not in found
    assert "AC" in found  # with B ruled out, its own regulator stands in
    assert result.edges.loc[0, "order"] >= 1 and result.edges.loc[0, "weight"] != 0
    assert result.explain("E", "A").text.startswith("E → A is required: you put it")
    assert result.explain("B", "C").text.startswith("B → C is forbidden: you ruled it out")
    pairs = result.pairs().set_index(["source", "target"])["fate"]
    assert (pairs["E", "A"], pairs["B", "C"]) == ("required", "forbidden")
    assert all(result.explain(*pair).fate == fate for pair, fate in pairs.items())
    ranked = result.ranking()
    assert len(ranked) == 18 and {"EA", "BC"}.isdisjoint(ranked["source"] + ranked["target"])
    assert "E → A" in coded(result.notes, "required_edges")[0] and "(E → A) was required" in result.description[-2]


@pytest.mark.parametrize("name", WITH_LOOPS)
def test_others_must_explain_themselves_beside_a_required_edge(chain, name):
    """Once A may not regulate B, its probe D does; once A must, D has nothing to add."""
    assert "DB" in fates(infer(chain, p_max=2, forbid=[("A", "B")], **METHODS[name]))
    if name != "rounds":  # whose first round judges pairs alone
        assert "DB" not in fates(infer(chain, p_max=2, require=[("A", "B")], **METHODS[name]))


def test_the_lasso_does_not_shrink_a_required_edge(chain):
    fit = infer(chain, "adalasso", p_max=1, require=[("E", "C")]).fit()
    into, (values,) = fit.model.targets == 2, fit.tests.series
    used = [*fit.model.sources[into], *[2] * bool(fit.model.own[2, 0])]
    expected = np.linalg.lstsq(np.c_[values[:-1, used], np.ones(399)], values[1:, 2])[0]
    assert used[:2] == [1, 4] and fit.model.coefficients[into, 0] == pytest.approx(expected[:2])


def test_a_required_edge_beats_its_reverse(chain):
    turned = infer(chain, "pwgc", p_max=2, require=[("B", "A")])
    assert turned.explain("A", "B").fate == "bidirectional" and "you required B → A" in turned.explain("A", "B").text
    assert turned.layer[1] < turned.layer[0]


def test_a_candidate_that_would_double_a_required_path_says_so(chain):
    reason = infer(chain, "pwgc", p_max=2, require=[("A", "E"), ("B", "E")]).explain("A", "B")
    assert reason.text.endswith("with the required B → E it would make A → B → E, a second path beside A → E.")
    assert (reason.fate, reason.path, reason.ancestor) == ("indirect", None, None)


@pytest.mark.parametrize("name", WITH_LOOPS)
def test_a_loop_is_held_by_a_method_that_can_in_whatever_order_it_is_listed(chain, name):
    result, turned = (infer(chain, p_max=2, require=loop, **METHODS[name]) for loop in (LOOP, LOOP[::-1]))
    assert [fates(result)[a + b] for a, b in LOOP] == ["required"] * 3
    pd.testing.assert_frame_equal(result.edges, turned.edges)


@pytest.mark.parametrize("name", ["pwgc", *WITH_LOOPS])
def test_a_required_regulator_need_not_be_listed(chain, name):
    result = infer(chain, p_max=2, regulators=["B"], require=[("A", "B")], **METHODS[name])
    assert fates(result)["AB"] == "required" and result.edges.loc[0, "sign"] == 1


@pytest.mark.parametrize("name", ["pwgc", *WITH_LOOPS])
def test_a_what_if_on_shared_pair_tests_equals_a_fresh_run_and_leaves_no_trace(chain, name):
    plain, lists = infer(chain, p_max=2, **METHODS[name]), {"forbid": [("A", "B")], "require": [("E", "C")]}
    for chosen in (lists, {}):
        again = decide(plain.fit().tests, Settings(**vars(plain.settings) | chosen))
        pd.testing.assert_frame_equal(again.edges, infer(chain, p_max=2, **METHODS[name], **chosen).edges)


@pytest.mark.parametrize(
    ("lists", "words"),
    [
        ({"forbid": [("a", "B")]}, "a → B cannot be forbidden: There is no variable named 'a'. Did you mean A?"),
        ({"require": [("A", "Z")]}, "A → Z cannot be required: There is no variable named 'Z'"),
        ({"forbid": [("A", "B")], "require": [["A", "B"]]}, "both forbidden and required"),
        ({"require": [("A", "A")]}, "own past"),
        ({"require": LOOP}, "C → A cannot be required: the required edges would make the loop A → B → C → A"),
        ({"require": [("A", "B"), ("B", "A")]}, "the loop A → B → A"),
        ({"require": [*LOOP[:2], ("A", "C")]}, "the two paths A → B → C and A → C"),
        *(({"forbid": bad}, "list of") for bad in ("AB", ("A", "B"), ["AB"], [("A", "B", "C")], [{"A", "B"}], 3, [3])),
    ],
)
def test_lists_that_cannot_be_obeyed_are_refused(chain, lists, words):
    with pytest.raises(InputError, match=words):
        infer(chain, "pwgc", **lists)


def test_more_required_regulators_than_the_time_points_carry_are_refused():
    data = Dataset.from_arrays(np.random.default_rng(0).normal(size=(9, 6)))
    edges = [(name, data.names[0]) for name in data.names[1:]]
    assert infer(data, "refined", require=edges[:3]).required.sum() == 3
    with pytest.raises(InputError, match="only 3 required regulators"):
        infer(data, "refined", require=edges)


def test_in_the_app_a_pair_that_cannot_be_obeyed_lies_idle_with_a_warning(chain):
    fewer = prepare(chain, genes=["A", "B", "C"])
    with pytest.raises(InputError, match="E → A cannot be required: There is no variable named 'E' in use"):
        infer(fewer, "pwgc", require=[("E", "A")])
    tests = infer(fewer, "pwgc", forbid=[("D", "A")]).fit().tests
    result = decide(tests, Settings(require=[("E", "A"), *LOOP]))
    assert result.settings.require == (("E", "A"), *LOOP) and result.knowledge.require == tuple(LOOP[:2])
    (note,) = coded(result.notes, "idle_choices")
    assert note.severity == "warning" and "E was set aside" in note and "the loop A → B → C → A" in note
    assert "You required it, but" in result.explain("C", "A").text
