import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from pwgc_core import Dataset, InputError, compare, infer, simulate
from pwgc_core.scoring.changes import edge_changes
from pwgc_core.scoring.curves import ranking_curves


def table(*rows):
    return pd.DataFrame(rows, columns=["source", "target", "sign"][: len(rows[0])])


@pytest.fixture(scope="module")
def chain():
    """a activates b, which represses c; d stands apart."""
    x = np.random.default_rng(0).normal(size=(400, 4))
    x[1:, 1] += 0.9 * x[:-1, 0]
    x[1:, 2] -= 0.9 * x[:-1, 1]
    result = infer(Dataset.from_arrays(x, list("abcd")), "pwgc", p_max=2, alpha=0.001)
    assert sorted(result.edges[["source", "target", "sign"]].values.tolist()) == [["a", "b", 1], ["b", "c", -1]]
    return result


@pytest.mark.parametrize("seed", range(25))
def test_curves_equal_scikit_learns_with_ties_and_untested_pairs(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(3, 15)
    off = ~np.eye(n, dtype=bool)
    truth = off & (rng.random((n, n)) < 0.3)
    truth[0, 1], truth[1, 0] = True, False
    scores = (rng.normal(size=(n, n)) + truth).round(seed % 3).astype(np.float32)
    scores[~off | (rng.random((n, n)) < 0.15)] = np.nan
    given = scores.copy()
    curves = ranking_curves(scores, *np.nonzero(truth), pairs=off.sum())

    y, ranked = truth[off], np.nan_to_num(scores[off].astype(float), nan=-99)
    assert curves.aupr == pytest.approx(metrics.average_precision_score(y, ranked))
    assert curves.auroc == pytest.approx(metrics.roc_auc_score(y, ranked))
    assert curves.chance == pytest.approx(y.mean())
    precision, recall, _ = metrics.precision_recall_curve(y, ranked)
    false_rate, true_rate, _ = metrics.roc_curve(y, ranked, drop_intermediate=False)
    assert points(curves.recall, curves.precision) <= points(recall, precision)
    assert points(curves.false_rate, curves.true_rate) <= points(false_rate, true_rate)
    np.testing.assert_array_equal(scores, given)


def points(x, y):
    return set(zip(x.round(9), y.round(9), strict=True))


@pytest.mark.parametrize("method", ["pwgc", "refined", "adalasso"])
@pytest.mark.parametrize("named_only", [False, True])
def test_scores_equal_scikit_learns(method, named_only):
    sim = simulate(n=14, length=70, topology="dag", q=0.25, seed=3)
    known = sim.edges.head(7)
    result = infer(sim.data, method, p_max=3)
    judged = compare(result, known, named_only=named_only)

    pairs = result.ranking()
    if named_only:
        pairs = pairs[pairs[["source", "target"]].isin({*known["source"], *known["target"]}).all(axis=1)]
        assert len(pairs) < 14 * 13
    index = pd.MultiIndex.from_frame(pairs[["source", "target"]])
    true, found = (index.isin(pd.MultiIndex.from_frame(t[["source", "target"]])) for t in (known, result.edges))
    assert judged.mcc == pytest.approx(metrics.matthews_corrcoef(true, found))
    assert judged.fdp == pytest.approx(1 - metrics.precision_score(true, found))
    assert judged.aupr == pytest.approx(metrics.average_precision_score(true, pairs["score"]))
    assert judged.auroc == pytest.approx(metrics.roc_auc_score(true, pairs["score"]))
    _, wrong, missed, right = metrics.confusion_matrix(true, found).ravel()
    counts = judged.counts
    assert (counts["right"], counts["wrong"] + counts["reversed"], counts["missed"]) == (right, wrong, missed)


def test_verdicts_fates_and_what_is_left_out(chain):
    judged = compare(chain, table(("a", "b", -1), ("c", "b", 1), ("a", "c", 1), ("a", "a", 1), ("a", "zz", 1)))
    assert {(a, b): rest for a, b, *rest in judged.edges.values} == {
        ("a", "b"): ["right", "kept"],
        ("b", "c"): ["reversed", "kept"],
        ("a", "c"): ["missed", "indirect"],
        ("c", "b"): ["missed", "not_significant"],
    }
    notes = " ".join(judged.notes)
    for words in ("1 known edge with an end", "1 known self-loop", "names 3 of 4", "agrees for 0 of 1"):
        assert words in notes
    assert "1 right, 1 reversed, 0 wrong, 2 missed" in str(judged)


def test_nothing_to_judge_gives_no_curve(chain):
    judged = compare(chain, table(("x", "y")), named_only=True)
    assert (judged.curves, judged.mcc, judged.fdp, len(judged.edges)) == (None, 0, 0, 0)
    assert np.isnan(judged.aupr)
    with pytest.raises(InputError, match="source and target"):
        compare(chain, [("a", "b")])


def test_changes_since_a_pinned_result(chain):
    changes = edge_changes(table(("b", "c", 1), ("a", "c", -1), ("gone", "a", 1)), chain)
    assert changes.values.tolist() == [
        ["a", "b", 1, "gained", "kept"],
        ["a", "c", -1, "lost", "indirect"],
        ["b", "c", -1, "flipped", "kept"],
        ["gone", "a", 1, "untested", "not_tested"],
    ]
    only_b = edge_changes(table(("b", "c", -1)), chain, sources=["b"], targets=["a", "b", "c"])
    assert only_b[["source", "change"]].values.tolist() == [["b", "same"], ["a", "untested"]]
    assert set(edge_changes(chain.edges, chain)["change"]) == {"same"}


def test_a_network_whose_regulators_are_not_in_the_data_is_refused_and_not_scored_as_all_wrong():
    result = infer(simulate(4, 60).data, "pwgc")
    with pytest.raises(InputError, match="none of its regulators"):
        compare(result, pd.DataFrame({"source": ["IHF", "NFKB"], "target": ["x1", "x2"]}))
