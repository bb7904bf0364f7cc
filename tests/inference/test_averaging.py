from itertools import combinations

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from pwgc_core.inference.averaging import Regressions, average, prune
from pwgc_core.inference.linear import Kernel, unit

SLOTS = np.array([0, 0, 1, 1, 2, 3])  # three regulators, and one other column
STEPS = 25


def problem(seed):
    rng = np.random.default_rng(seed)
    columns = unit(rng.standard_normal((3, 6, STEPS)) + 0.7 * rng.standard_normal((3, 1, STEPS)))
    response = unit(0.5 * columns[:, 0] + 0.5 * columns[:, 3] + 0.15 * rng.standard_normal((3, STEPS)))
    entry = np.c_[rng.uniform(-2, 0, (3, 3)), np.zeros(3)]
    arrays = columns, response, rng.uniform(-1, 1, (3, 6)), rng.uniform(0.02, 0.2, (3, 6))
    rest = entry, np.array([0.5, -0.5, 0.2, -np.inf]), np.full(3, STEPS)
    return Regressions(*(a.astype(np.float32) for a in arrays), SLOTS, *(a.astype(np.float32) for a in rest))


def log_posterior(given, target, model):
    """From the covariance of the response, with the noise's variance integrated out."""
    model, y = list(model), given.response[target].astype(float)
    x = given.columns[target, model].astype(float)
    covariance = np.eye(STEPS) + x.T / given.ridge[target, model] @ x
    regulators = sorted(set(SLOTS[model]) - {3})
    prior = given.log_odds[target, model].sum() + given.entry[target, regulators].sum()
    prior += given.size_odds[: len(regulators)].sum()
    return prior - np.linalg.slogdet(covariance)[1] / 2 - STEPS / 2 * np.log(y @ np.linalg.solve(covariance, y))


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_beam_equals_the_sum_over_all_models(seed):
    given = problem(seed)
    found = average(given, width=20, depth=6)
    models = [model for size in range(7) for model in combinations(range(6), size)]
    for target in range(3):
        weight = np.exp([log_posterior(given, target, model) for model in models])
        share = weight / weight.sum()
        slots = [set(SLOTS[list(model)]) - {3} for model in models]
        assert found.log_likelihood[target] == pytest.approx(np.log(weight.sum()), abs=0.01)
        assert found.columns[target] == pytest.approx(share @ [np.isin(range(6), m) for m in models], abs=0.01)
        assert found.regulators[target] == pytest.approx(share @ [[k in s for k in range(3)] for s in slots], abs=0.01)
        assert found.sizes[target] == pytest.approx(np.bincount(list(map(len, slots)), share), abs=0.01)
        assert set(found.best[target]) - {-1} == set(models[share.argmax()])


@pytest.mark.parametrize("seed", range(4))
def test_pruning_improves_the_full_model_and_solves_what_is_left(seed):
    given = problem(seed)
    best, slopes, residual = prune(given, np.tile(np.arange(6), (3, 1)))
    for target, model in enumerate(best):
        kept = model[model >= 0]
        assert log_posterior(given, target, kept) > log_posterior(given, target, range(6))
        x, y = given.columns[target, kept], given.response[target]
        ridge = np.linalg.solve(x @ x.T + np.diag(given.ridge[target, kept]), x @ y)
        assert slopes[target, model >= 0] == pytest.approx(ridge, abs=1e-4)
        assert residual[target] == pytest.approx(y - ridge @ x, abs=1e-4)


def test_a_kernel_whitens_and_scores_as_its_dense_covariance_does():
    rng = np.random.default_rng(0)
    kernel, (response, own) = Kernel.of(rng.standard_normal((3, 12))), rng.standard_normal((2, 1, 12))
    covariance = np.eye(12) + 2.5 * kernel.features.T @ kernel.features
    root = kernel.whiten(np.eye(12)[None], np.array([2.5]))[0]
    assert root @ root.T == pytest.approx(np.linalg.inv(covariance))

    def integrated(cov):
        """Over the slope on `own`, and over the noise's scale, of which centring has taken one degree of freedom."""
        slopes, scales = np.linspace(-6, 6, 401), np.geomspace(0.2, 8, 200)
        errors = response - slopes[:, None] * own
        return np.log(sum(s * multivariate_normal(cov=s**2 * cov).pdf(errors).sum() for s in scales))

    without, given = kernel.log_likelihood(np.stack([own, response], axis=1), np.array([0, 2.5]))[0]
    assert given - without == pytest.approx(integrated(covariance) - integrated(np.eye(12)), abs=0.01)
