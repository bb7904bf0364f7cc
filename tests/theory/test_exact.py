import doctest
from itertools import permutations

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

from pwgc_core import InputError
from pwgc_core.theory import exact, wiring
from pwgc_core.theory.exact import exact_pairwise


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (wiring.diamond(), {(1, 2): 0.494696, (2, 4): 0.227217, (1, 4): 0}),
        (wiring.lag_cancellation(), {(2, 3): 0.363668, (1, 3): 0}),
        (wiring.fork(memory=0), {(2, 3): 0, (3, 2): 0}),
        (wiring.fork(memory=0.7), {(1, 2): 0.624674, (2, 3): 0.042435, (3, 2): 0.042435}),
        (wiring.six_nodes(), {(4, 5): 0.029095, (5, 4): 0.028027, (5, 6): 0.235921, (6, 5): 0.000922}),
    ],
)
def test_the_papers_examples(system, expected):
    values = exact_pairwise(system.coefficients, np.ones(system.genes))
    for (source, target), value in expected.items():
        assert values[source - 1, target - 1] == (pytest.approx(value, abs=1e-6) if value else 0)


def by_long_autoregression(coefficients, covariance, order=70):
    """The same values from the Yule-Walker equations on exact autocovariances."""
    lags, n, _ = coefficients.shape
    step = np.vstack([np.hstack([matrix.T for matrix in coefficients]), np.eye(n * (lags - 1), n * lags)])
    state = solve_discrete_lyapunov(step, np.pad(covariance, (0, n * (lags - 1))))
    ahead = np.array([(np.linalg.matrix_power(step, k) @ state)[:n, :n] for k in range(order + 1)])
    both_ways = np.concatenate([ahead[:0:-1].transpose(0, 2, 1), ahead])
    gaps = np.arange(order + 1)
    joint = both_ways[order + gaps - gaps[:, None]]  # [i, j] is E x(t - i) x(t - j)'

    def error(*seen):
        blocks = joint[:, :, seen][..., seen].transpose(0, 2, 1, 3).reshape(len(seen) * (order + 1), -1)
        past = slice(len(seen), None)
        return blocks[0, 0] - blocks[0, past] @ np.linalg.solve(blocks[past, past], blocks[past, 0])

    values = np.zeros((n, n))
    for source, target in permutations(range(n), 2):
        values[source, target] = np.log(error(target) / error(target, source))
    return values


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_a_long_autoregression(seed):
    rng = np.random.default_rng(seed)
    shape = 1 + seed % 3, 5, 5
    coefficients = rng.uniform(-0.4, 0.4, shape) * (rng.random(shape[1:]) < (0.2, 0.6)[seed // 3])
    mixing = np.eye(5) + seed % 2 * rng.uniform(-0.4, 0.4, (5, 5))
    covariance = mixing @ np.diag(rng.uniform(0.5, 3, 5)) @ mixing.T
    expected = by_long_autoregression(coefficients, covariance)
    assert expected.max() > 0.01
    noise = covariance if seed % 2 else np.diag(covariance)
    np.testing.assert_allclose(exact_pairwise(coefficients, noise), expected, rtol=0, atol=1e-9)


def test_units_and_the_form_of_the_noise_change_nothing():
    coefficients = wiring.six_nodes().coefficients
    expected, units = exact_pairwise(coefficients, 1), np.logspace(-9, 9, 6)
    for noise in (units**2, np.diag(units**2)):
        np.testing.assert_allclose(exact_pairwise(coefficients * units / units[:, None], noise), expected, atol=1e-12)


def test_a_chain_of_great_gain_has_no_backward_relation():
    values = exact_pairwise([0.99 * np.eye(8) + 2 * np.eye(8, k=1)], 1)
    assert np.array_equal(values > 0, np.triu(np.ones((8, 8), bool), 1))


def test_the_docstring_and_the_smallest_system():
    assert doctest.testmod(exact) == (0, 1)
    assert exact_pairwise([[[0.5]]], [2]).tolist() == [[0]]


PAIR = [[[0.5, 0.3], [0, 0.5]]]


@pytest.mark.parametrize(
    ("coefficients", "noise", "message"),
    [
        (PAIR[0], 1, r"shape \(2, 2\).*\[matrix\]"),
        (np.zeros((1, 2, 3)), 1, "needs"),
        (np.zeros((0, 2, 2)), 1, "needs"),
        ([[[0, 1], [0]]], 1, "rows of equal length"),
        ("text", 1, "real numbers"),
        (np.array(PAIR) * 1j, 1, "real numbers"),
        ([[[np.nan]]], 1, "missing or infinite"),
        (PAIR, None, "noise holds a missing"),
        (PAIR, [1, 1, 1], "Give 2 variances"),
        (PAIR, [1, 0], "variance of 0"),
        (PAIR, [[1, 0.5], [0, 1]], "not symmetric"),
        (PAIR, [[1, 1], [1, 1]], "not positive definite"),
        ([[[0.5, 0.3], [0, 1]]], 1, r"unstable \(spectral radius 1;.*variable 1 "),
        ([[[0, 2], [2, 0]]], 1, r"unstable \(spectral radius 2;.*variables 0 and 1 "),
        ([[[0.7]], [[0.3]]], 1, "unstable"),
        ([[[0.5, 1e200], [0, 0.5]]], 1, "floating point"),
    ],
)
def test_bad_input_is_explained(coefficients, noise, message):
    with pytest.raises(InputError, match=message):
        exact_pairwise(coefficients, noise)
