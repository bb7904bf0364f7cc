"""Accuracy on public data, and false edges on noise: python benchmarks/accuracy.py [DATA_FOLDER]

The public data are looked for in ../shared/data, and left out if absent.
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from sklearn.metrics import average_precision_score

from pwgc_core import Dataset, compare, infer, read_network, read_table

DATA = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared" / "data"
METHODS = ("pwgc", "refined")
NULL_RUNS = 40


def public_cases() -> dict[str, tuple[Path, Path]]:
    """Each case's time series and known network."""
    cases = {}
    for size in (10, 100):
        for number in range(1, 6):
            cases[f"DREAM4 size {size}, network {number}"] = (
                DATA / f"insilico_size{size}_{number}_timeseries.tsv",
                DATA / f"DREAM4_GoldStandard_InSilico_Size{size}_{number}.tsv",
            )
    cases["SOS"] = DATA / "sos_4experiments.csv", DATA / "sos_goldstandard.tsv"
    cases["HeLa"] = DATA / "whitfield_shojaie_timeseries.tsv", DATA / "whitfield_shojaie_goldstandard.tsv"
    return {name: files for name, files in cases.items() if files[0].is_file()}


def on_public_data() -> None:
    print("| data | chance | AUPR, pair tests alone | AUPR | AUPR, refined | MCC | MCC, refined | seconds, refined |")
    for name, (series, network) in public_cases().items():
        data = read_table(series)
        known = read_network(network, data.names)
        results = [infer(data, method) for method in METHODS]
        judged = [compare(result, known) for result in results]
        pairs = results[0].pairs()
        is_edge = pairs.set_index(["source", "target"]).index.isin(known.set_index(["source", "target"]).index)
        plain = average_precision_score(is_edge, -pairs["p_value"].fillna(1))
        scores = [is_edge.mean(), plain, *(one.aupr for one in judged), *(one.mcc for one in judged), seconds(data)]
        print(f"| {name} | {' | '.join(f'{score:.2f}' for score in scores)} |", flush=True)


def seconds(data: Dataset) -> float:
    """The median time of the refined method, edge table and ranking included."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        result = infer(data, "refined")
        _ = result.edges, result.ranking()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def on_noise() -> None:
    print(f"\nMean edges among 100 independent series, {NULL_RUNS} runs\n| series | method | 12 | 24 | 50 | 150 |")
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
    on_public_data()
    on_noise()
