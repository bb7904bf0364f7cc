"""A gene circuit with Hill kinetics, for data that are not linear."""

from collections.abc import Sequence

import numpy as np

_SUBSTEPS = 10
_BURN_IN = 30


def simulate_circuit(
    n: int,
    edges: Sequence[tuple[int, int, int]],
    length: int,
    rng: np.random.Generator,
    *,
    decay: float = 0.7,
    bursts: float | np.ndarray = 0.25,
    measurement_noise: float = 0.03,
    stimulus: np.ndarray | None = None,
) -> np.ndarray:
    """One replicate's (time × gene) levels, near 1, for `edges` given as (source, target, sign).

    Each gene is made at a rate that is the product of a Hill function for each regulator, as it was half a time
    step ago, and decays at rate `decay` a step. `bursts` is the noise of expression itself, which passes
    downstream; `measurement_noise` does not. Both are relative to the level. A (time × gene) `stimulus` multiplies
    the rates from each time point to the next.
    """
    sources, targets, signs = np.array(edges).T
    delay, dt = _SUBSTEPS // 2, 1 / _SUBSTEPS
    levels = np.ones(((_BURN_IN + length) * _SUBSTEPS, n))
    for t in range(delay + 1, len(levels)):
        step = (t - 1) // _SUBSTEPS - _BURN_IN
        rate = np.ones(n) if stimulus is None or step < 0 else stimulus[step].copy()
        np.multiply.at(rate, targets, 0.2 + 1.6 / (1 + levels[t - 1 - delay, sources] ** (-3.0 * signs)))
        drifted = levels[t - 1] + decay * (rate - levels[t - 1]) * dt
        levels[t] = drifted * np.exp(bursts * np.sqrt(dt) * rng.standard_normal(n) - bursts**2 * dt / 2)
    measured = levels[_BURN_IN * _SUBSTEPS :: _SUBSTEPS]
    return measured * np.exp(measurement_noise * rng.standard_normal(measured.shape))
