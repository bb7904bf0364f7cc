"""The nonlinear and state-space tests and repeated peeling, on simulated data. Prints Markdown tables.

Name the parts to run, or none for all: links, independent, speed, agreement, levels, noisy, rounds.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from pwgc_core import Dataset, compare, exact_pairwise, infer, simulate

Case = tuple[Dataset, pd.DataFrame]
Draw = Callable[[np.random.Generator, tuple[int, ...]], np.ndarray]

NOISES: dict[str, Draw] = {
    "normal": lambda rng, size: rng.standard_normal(size),
    "Student's t, 3 degrees": lambda rng, size: rng.standard_t(3, size),
    "Cauchy": lambda rng, size: rng.standard_cauchy(size),
    "log-normal": lambda rng, size: rng.lognormal(0, 1.5, size),
}
SHAPES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "x²": np.square,
    "abs(x)": np.abs,
    "bell, exp(−x²)": lambda x: np.exp(-(x**2)),
    "cos(1.5 x)": lambda x: np.cos(1.5 * x),
    "off-centre, abs(x − 0.5)": lambda x: np.abs(x - 0.5),
    "step at 0.5": lambda x: np.heaviside(x - 0.5, 0),
    "hinge, max(x, 0)": lambda x: np.maximum(x, 0),
    "linear": np.positive,
}


def shaped_tree(shape: str, seed: int, noise: str = "normal", n: int = 20, length: int = 300) -> Case:
    """A random tree with memory 0.4. Each link acts after 1 to 3 steps, and varies as much as normal noise would."""
    rng = np.random.default_rng(seed)
    edges = sorted(map(sorted, nx.from_prufer_sequence(rng.integers(n, size=n - 2).tolist()).edges))
    values = NOISES[noise](rng, (length + 100, n))
    for node in range(n):
        for source in (a for a, b in edges if b == node):
            effect, delay = SHAPES[shape](_standard(values[:, source])), rng.integers(1, 4)
            values[delay:, node] += rng.choice([-1, 1]) * _standard(effect)[:-delay]
        values[:, node] = lfilter([1], [1, -0.4], values[:, node])
    names, order = np.array([f"x{k}" for k in range(n)]), rng.permutation(n)
    truth = pd.DataFrame(names[edges], columns=["source", "target"])
    return Dataset.from_arrays(values[100:, order], names[order].tolist()), truth


def _standard(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / values.std()


def paper_system(seed: int, n: int, length: int, **options: Any) -> Case:
    made = simulate(n, length, seed=seed, **options)
    return made.data, made.edges


def arma(rng: np.random.Generator, length: int, n: int) -> np.ndarray:
    """Independent ARMA(2, 2) series, with poles and zeros uniform on ±0.95."""
    roots = rng.uniform(-0.95, 0.95, (n, 2, 2))
    return np.transpose([lfilter(*map(np.poly, both), rng.standard_normal(length + 200))[200:] for both in roots])


def mean_mcc(cases: list[Case], **settings: Any) -> str:
    return mean_and_error([compare(infer(data, **{"method": "pwgc"} | settings), truth).mcc for data, truth in cases])


def mean_and_error(found: list[float]) -> str:
    return f"{np.mean(found):.2f} ± {np.std(found, ddof=1) / np.sqrt(len(found)):.2f}".replace("-", "−")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*cells: object) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def links(seeds: Iterable[int]) -> None:
    heading("links", "MCC, exact", "MCC, nonlinear", "right edges with no sign")
    kinds = {shape: [shaped_tree(shape, seed) for seed in seeds] for shape in SHAPES}
    for shape in ("abs(x)", "linear"):
        kinds[f"{shape}, noise t₃"] = [shaped_tree(shape, seed, "Student's t, 3 degrees") for seed in seeds]
    for name in ("u-shaped", "threshold", "linear"):
        kinds[f'`simulate(links="{name}")`'] = [paper_system(seed, 20, 300, links=name) for seed in seeds]
    for name, cases in kinds.items():
        found = [(infer(data, test="nonlinear"), truth) for data, truth in cases]
        signs = pd.concat([result.edges.merge(truth.iloc[:, :2]) for result, truth in found]).sign
        row(
            name,
            mean_mcc(cases, test="exact"),
            mean_and_error([compare(*both).mcc for both in found]),
            f"{np.mean(signs == 0):.0%}",
        )


def independent(seeds: Iterable[int]) -> None:
    heading("30 independent series × 300", "edges, exact: mean (most)", "edges, nonlinear")
    size = 300, 30
    kinds: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
        f"AR(1) at 0.7, {name}": lambda rng, draw=draw: lfilter([1], [1, -0.7], draw(rng, size), axis=0)  # type: ignore[misc]
        for name, draw in NOISES.items()
    }
    kinds["exp of a normal AR(1)"] = lambda rng: np.exp(kinds["AR(1) at 0.7, normal"](rng))
    kinds["Poisson counts, mean 0.2"] = lambda rng: rng.poisson(0.2, size).astype(float)
    for name, make in kinds.items():
        sets = [make(np.random.default_rng(seed)) for seed in seeds]
        edges = (
            [len(infer(values, test=test).fit().model.sources) for values in sets] for test in ("exact", "nonlinear")
        )
        row(name, *(f"{np.mean(found):.2f} ({max(found)})" for found in edges))


def speed(seeds: Iterable[int]) -> None:
    heading("test", "variables × 300 points", "seconds", "CPU seconds")
    for test, n in (("nonlinear", 500), ("state-space", 200)):
        data = simulate(n, 300, links="u-shaped" if test == "nonlinear" else "linear").data
        started = time.perf_counter(), time.process_time()
        _ = infer(data, test=test).edges
        row(test, n, f"{time.perf_counter() - started[0]:.1f}", f"{time.process_time() - started[1]:.1f}")


def agreement(seeds: Iterable[int]) -> None:
    heading("T", "mean error of the statistic", "largest", "largest exact value")
    for length in (2_000, 20_000):
        systems = [simulate(6, length, order=2, seed=seed) for seed in seeds]
        exact = np.array([exact_pairwise(made.coefficients, made.noise)[~np.eye(6, dtype=bool)] for made in systems])
        errors = np.abs([infer(made.data, test="state-space").pairs().statistic for made in systems] - exact)
        row(f"{length:,}", f"{errors.mean():.4f}", f"{errors.max():.3f}", f"{exact.max():.2f}")


def levels(seeds: Iterable[int]) -> None:
    heading("T", "p < 0.05", "p < 0.01", "p < 0.001", "edges a run")
    for length in (60, 300, 2000):
        results = [infer(arma(np.random.default_rng(seed), length, 30), test="state-space") for seed in seeds]
        evidence = np.concatenate([result.evidence[~np.eye(30, dtype=bool)] for result in results])
        shares = (f"{np.mean(evidence > -np.log(level)):.4f}" for level in (0.05, 0.01, 0.001))
        row(f"{length:,}", *shares, f"{np.mean([len(result.edges) for result in results]):.2f}")


def noisy(seeds: Iterable[int]) -> None:
    def changed(seed: int, length: int, change: Callable[[np.ndarray], np.ndarray]) -> Case:
        data, truth = paper_system(seed, 20, length)
        return Dataset.from_arrays(change(data.series[0]), data.names), truth

    kinds: dict[str, Callable[[int, int], Case]] = {
        "as in the paper": lambda seed, length: paper_system(seed, 20, length),
        "moving average, 1 + 0.95 z⁻¹": lambda seed, length: changed(seed, length + 1, lambda x: x[1:] + 0.95 * x[:-1]),
        "measurement noise 0.5": lambda seed, length: paper_system(seed, 20, length, measurement_noise=0.5),
        "every third point": lambda seed, length: changed(seed, 3 * length, lambda x: x[::3]),
    }
    tests = "paper", "exact", "nonlinear", "state-space"
    heading("series", "T", *tests)
    for name, make in kinds.items():
        for length in (250, 1250):
            cases = [make(seed, length) for seed in seeds]
            row(name, f"{length:,}", *(mean_mcc(cases, test=test) for test in tests))


def rounds(seeds: Iterable[int]) -> None:
    heading("T", "graph", "1 round", "2", "3", "5", "conditional check")
    for length in (50, 250, 1250):
        for q in (None, 0.04, 0.08, 0.32):
            cases = [paper_system(seed, 50, length, topology="dag" if q else "scg", q=q) for seed in seeds]
            choices: list[dict[str, Any]] = [*({"rounds": number} for number in (1, 2, 3, 5)), {"method": "refined"}]
            found = (mean_mcc(cases, test="paper", p_max=10, **choice) for choice in choices)
            row(f"{length:,}", f"q = {q}" if q else "SCG", *found)


def main() -> None:
    parts = {part.__name__: part for part in (links, independent, speed, agreement, levels, noisy, rounds)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--runs", type=int, default=10)
    given = parser.parse_args()
    if unknown := set(given.parts) - parts.keys():
        parser.error(f"there is no part named {unknown.pop()}")
    for name in given.parts or parts:
        parts[name](range(100, 100 + given.runs))


if __name__ == "__main__":
    main()
