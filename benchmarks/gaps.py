"""Edges found among 100 independent series with 5% gaps, where every edge is false. Prints a Markdown table."""

import argparse

import numpy as np

from pwgc_core import infer


def independent(rng: np.random.Generator, length: int, memory: float) -> np.ndarray:
    """First-order autoregressions, each started in its stationary state."""
    values = rng.standard_normal((length, 100))
    values[0] /= np.sqrt(1 - memory**2)
    for t in range(1, length):
        values[t] += memory * values[t - 1]
    return values


def mean_edges(length: int, memory: float, gaps: str, method: str, runs: int) -> float:
    edges = 0
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        values = independent(rng, length, memory)
        if gaps == "scattered":
            values[rng.random(values.shape) < 0.05] = np.nan
        elif gaps == "failed samples":
            values[rng.choice(np.arange(1, length - 1), round(0.05 * length), replace=False)] = np.nan
        edges += len(infer(values, method=method).edges)
    return edges / runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--method", default="pwgc")
    given = parser.parse_args()
    kinds = ("no gaps", "scattered", "failed samples")
    print(f"| points | series | {' | '.join(kinds)} |\n|---|---|---|---|---|")
    for length in (18, 48):
        for name, memory in (("white", 0.0), ("AR(1) at 0.8", 0.8)):
            means = [f"{mean_edges(length, memory, kind, given.method, given.runs):.2f}" for kind in kinds]
            print(f"| {length} | {name} | {' | '.join(means)} |", flush=True)


if __name__ == "__main__":
    main()
