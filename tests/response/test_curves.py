import numpy as np
from scipy.signal import lfilter

from pwgc_core import responses


def test_a_long_stationary_series_does_not_respond():
    rng = np.random.default_rng(0)
    values = lfilter([1], [1, -0.7], rng.standard_normal((150, 100)), axis=0)
    values[75:, 0] += 8
    assert list(responses(values).query("q_value <= 0.05").gene) == ["x1"]
