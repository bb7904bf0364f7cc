"""False edges among independent series: python benchmarks/noise.py"""

import numpy as np
from scipy.signal import lfilter

from pwgc_core import infer

METHODS = ("pwgc", "refined")
NULL_RUNS = 40


def on_noise() -> None:
    print(f"Mean edges among 100 independent series, {NULL_RUNS} runs\n| series | method | 12 | 24 | 50 | 150 |")
    for kind, memory in (("white", 0.0), ("AR(1) at 0.8", 0.8)):
        for method in METHODS:
            means = [
                np.mean([len(infer(noise(length, memory, seed), method).edges) for seed in range(NULL_RUNS)])
                for length in (12, 24, 50, 150)
            ]
            print(f"| {kind} | {method} | {' | '.join(f'{mean:.2f}' for mean in means)} |", flush=True)


def noise(length: int, memory: float, seed: int) -> np.ndarray:
    shocks = np.random.default_rng([seed, length]).standard_normal((length + 100, 100))
    return lfilter([1], [1, -memory], shocks, axis=0)[100:]


if __name__ == "__main__":
    on_noise()
