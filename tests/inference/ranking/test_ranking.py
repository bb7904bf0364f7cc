from itertools import combinations

import numpy as np
import pytest
from scipy.special import logsumexp
from sklearn.metrics import average_precision_score

from pwgc_core import InputError, infer, simulate
from pwgc_core.inference.ranking import kinetics
from pwgc_core.inference.ranking.scores import best_pairs


def test_the_kinetic_model_with_a_wide_enough_beam_equals_enumeration():
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((8, 20)) + rng.standard_normal(20)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    y, columns = rows[0], rows[1:]  # its own past, one regulator's three shapes, and three interventions
    given = kinetics._Columns(rows[:1], rows[1:2], rows[None, 2:5], rows[5:])
    probability, log_likelihood = kinetics._average(
        (given, np.zeros((1, 1), int), np.full((1, 1), -2), 25), slice(0, 1)
    )
    variance = 20 * np.r_[1, [kinetics.SLAB_VARIANCE] * 6]
    log_odds = np.r_[0, [-2] * 3, [np.log(kinetics.EXPECTED_INTERVENTIONS / 3)] * 3]
    models, scores = [[0, *rest] for size in range(7) for rest in combinations(range(1, 7), size)], []
    for model in models:
        covariance = np.eye(20) + columns[model].T * variance[model] @ columns[model]
        fit = -np.linalg.slogdet(covariance)[1] / 2 - 19 / 2 * np.log(y @ np.linalg.solve(covariance, y))
        scores.append(fit + log_odds[model].sum())
    expected = np.exp(scores - logsumexp(scores)) @ [len({1, 2, 3} & set(model)) for model in models]
    assert expected < 1 and (probability[0, 0], log_likelihood[0]) == pytest.approx((expected, logsumexp(scores)), 1e-5)


def test_genes_that_are_only_treated_together_rank_below_a_real_edge():
    rng = np.random.default_rng(0)
    x = 0.3 * rng.standard_normal((4, 30, 6))
    x[0, 1:15, :2] += 3
    for t in range(1, 30):
        x[:, t] += np.array([0.1, 0.7, 0.3, 0.3, 0.3, 0.3]) * x[:, t - 1]
        x[:, t, 3] += 0.5 * x[:, t - 1, 2]
    result = infer(x, "pwgc")
    assert result.evidence[0, 1] > result.evidence[2, 3]
    assert result.ranking(1).iloc[0, :2].tolist() == ["x3", "x4"]


@pytest.mark.parametrize("pairs", [60_000, 0])
def test_the_ranking_finds_a_linear_network_with_all_or_few_candidates(pairs, monkeypatch):
    monkeypatch.setattr(kinetics, "_PAIRS", pairs)
    sim = simulate(25, 200, "dag", q=0.15, seed=1)
    ranking = infer(sim.data, "refined").ranking()
    assert len(ranking) == 600 and ranking.score.is_monotonic_decreasing
    is_edge = ranking.merge(sim.edges, how="left").sign.notna()
    assert average_precision_score(is_edge, ranking.score) > 0.95


def test_only_listed_regulators_are_ranked():
    result = infer(simulate(8, 40, seed=0).data, "pwgc", regulators=["x3"])
    assert result.ranking().source.tolist() == ["x3"] * 7
    with pytest.raises(InputError, match="whole number"):
        result.ranking(0)


@pytest.mark.parametrize("top", [1, 7, 90])
def test_best_pairs_equal_a_stable_sort(top):
    scores = np.random.default_rng(0).integers(0, 9, (10, 10)).astype(np.float32)
    np.fill_diagonal(scores, np.nan)
    sources, targets = best_pairs(scores, top)
    assert (10 * sources + targets).tolist() == np.argsort(-scores.ravel(), kind="stable")[:top].tolist()
