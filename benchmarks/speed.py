"""Time inference against its floor and at the size of a genome: python benchmarks/speed.py [DATA_FOLDER]

The public data (filt0.9Data.txt) are looked for in ../shared/data, and left out if absent.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from statsmodels.tsa.stattools import grangercausalitytests

from pwgc_core import infer, read_table, simulate

DATA = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared" / "data"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def against_the_floor(n: int = 1500, length: int = 500, p_max: int = 10) -> None:
    data = simulate(n, length, seed=0).data
    x = data.series[0]
    jobs: dict[str, Callable[[], object]] = {
        "floor: covariance products": lambda: [x[lag:].T @ x[: length - lag] for lag in range(p_max + 1)],
        "paper's test, to the edge table": lambda: infer(data, test="paper", p_max=p_max).edges,
        "exact test, to the edge table": lambda: infer(data, test="exact", p_max=p_max).edges,
    }
    print(f"n = {n}, T = {length}, p_max = {p_max}; median of 5 after a first run")
    times = {name: np.median([seconds(job) for _ in range(6)][1:]) for name, job in jobs.items()}
    pairs = [np.random.default_rng(k).choice(n, 2, replace=False) for k in range(30)]
    with redirect_stdout(None):
        sample = seconds(lambda: [grangercausalitytests(x[:, pair], p_max) for pair in pairs])
    times["statsmodels, from 30 pairs"] = sample / len(pairs) * n * (n - 1)
    floor = next(iter(times.values()))
    for name, taken in times.items():
        print(f"  {name}: {taken:.2f} s, {taken / floor:,.1f} x floor")


def whole_run(case: tuple[int | Path, str, int]) -> str:
    """One job in a fresh process, so that its peak memory is its own."""
    source, method, hidden = case
    if isinstance(source, Path):
        data, name, p_max = read_table(source), source.name, None
    else:
        # Each gene follows a hidden driver, at once or late. With five drivers, millions of pairs become edges.
        rng = np.random.default_rng(0)
        drivers = lfilter([1], [1, -0.8], rng.standard_normal((49, hidden)), axis=0)
        followed = np.hstack([drivers[1:], drivers[:-1]])[:, rng.integers(2 * hidden, size=source)]
        data = followed + 0.3 * rng.standard_normal((48, source))
        name, p_max = f"{source:,} simulated genes x 48 points, {hidden} drivers", 2
    start = time.perf_counter()
    result = infer(data, method, p_max=p_max)
    edges, taken = len(result.edges), time.perf_counter() - start
    explaining = seconds(lambda: result.explain(*result.edges.iloc[-1, :2]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    ranking = seconds(lambda: result.ranking(1000))
    return (
        f"{name}, {method}: {taken:.1f} s ({taken / result.tests.tested * 1e9:.0f} ns a pair), {peak:.2f} GiB, "
        f"{edges:,} edges; explain {explaining:.2f} s; ranking {ranking:.1f} s more"
    )


if __name__ == "__main__":
    against_the_floor()
    cases: list[tuple[int | Path, str, int]] = [(n, "pwgc", 500) for n in (5000, 10_000, 20_000)]
    cases.append((20_000, "pwgc", 5))
    if (hela := DATA / "filt0.9Data.txt").is_file():
        cases += [(hela, "pwgc", 0), (hela, "refined", 0)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for line in pool.map(whole_run, cases):
            print(line, flush=True)
