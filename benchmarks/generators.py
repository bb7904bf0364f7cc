"""Simulated experiments with a known network, on which the constants of the Bayesian method were chosen.

Each returns a `Case`. The linear ones are autoregressions; the kinetic ones integrate Hill kinetics in real time.
"""

from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.signal import lfilter

from pwgc_core import Dataset, simulate

COURSES = ("trend", "cycle", "response", "mixed")
_BURN_IN = 30


class Case(NamedTuple):
    """Data, the true [source, target] matrix, and the names that the user would list as regulators."""

    data: Dataset
    truth: np.ndarray
    regulators: list[str] | None = None


def courses(kind: str, n: int, length: int, rng: np.random.Generator, most_cycles: float) -> np.ndarray:
    """A (time × gene) curve of unit spread for each gene."""
    if kind == "mixed":
        each = np.stack([courses(one, n, length, rng, most_cycles) for one in COURSES[:-1]])
        return each[rng.integers(len(each), size=n), :, np.arange(n)].T
    time = np.linspace(0, 1, length)[:, None]
    if kind == "trend":
        curves = time ** rng.uniform(0.5, 2, n)
    elif kind == "cycle":
        cycles = rng.uniform(1, most_cycles) * rng.uniform(0.9, 1.1, n)
        curves = np.sin(2 * np.pi * (cycles * time + rng.random(n)))
    else:
        curves = np.exp(-(((time - rng.uniform(0.1, 0.9, n)) / rng.uniform(0.08, 0.25, n)) ** 2) / 2)
    return (curves - curves.mean(axis=0)) / curves.std(axis=0) * rng.choice([-1, 1], n)


def tree(n: int, rng: np.random.Generator, regulators: int) -> np.ndarray:
    """Each gene but the first has one regulator among those before it, and among the first `regulators`."""
    links = np.zeros((n, n), bool)
    links[rng.integers(np.minimum(np.arange(1, n), regulators)), np.arange(1, n)] = True
    return links


def linear(
    replicates: int,
    length: int,
    seed: int,
    *,
    n: int = 100,
    linked: bool = True,
    course: str | None = None,
    driver: str | None = None,
    amplitude: tuple[float, float] = (0.5, 3),
    noise: float = 0.5,
    same_step: bool = False,
    trajectories: bool = True,
    hubs: int = 0,
) -> Case:
    """A tree, or unconnected genes, with own lags of 0.2 to 0.6 and links of ±0.6 to 0.9.

    On odd seeds the `course` drives the genes and passes downstream; on even ones it is added to the measurements.
    A `driver` is an unmeasured "regulator" of most genes, or an "artefact" that shifts whole samples.
    Without `trajectories`, each sample comes from another run. With `hubs`, only so many genes regulate.
    """
    rng = np.random.default_rng([seed, replicates, length])
    truth = tree(n, rng, hubs or n) & linked
    parent = truth.argmax(axis=0)
    link = truth.any(axis=0) * rng.uniform(0.6, 0.9, n) * rng.choice([-1, 1], n)
    own = rng.uniform(0.2, 0.6, n)
    shape = np.zeros((length, n))
    if course:
        shape = courses(course, n, length, rng, max(2, length / 10)) * rng.uniform(*amplitude, n)
    loading = rng.uniform(0.5, 1.2, n) * rng.choice([-1, 1], n) * (rng.random(n) < rng.uniform(0.4, 1.3))

    def run() -> np.ndarray:
        shocks = rng.standard_normal((_BURN_IN + length, n))
        if seed % 2:
            shocks += np.vstack([shape[:1].repeat(_BURN_IN, 0), shape]) * (1 - own)
        hidden = lfilter([1], [1, -0.7], rng.standard_normal(len(shocks)))
        if driver == "regulator":
            shocks += hidden[:, None] * loading
        for t in range(1, len(shocks)):
            shocks[t] += own * shocks[t - 1] + (0 if same_step else link * shocks[t - 1, parent])
            for gene in range(n if same_step else 0):
                shocks[t, gene] += link[gene] * (1 - own[gene]) * shocks[t, parent[gene]]
        values = shocks[_BURN_IN:] + (0 if seed % 2 else shape) + noise * rng.standard_normal((length, n))
        return values + (driver == "artefact") * rng.standard_normal((length, 1)) * abs(loading)

    series = [run() if trajectories else np.array([run()[t] for t in range(length)]) for _ in range(replicates)]
    return Case(Dataset.from_arrays(series), truth)


def smooth(replicates: int, length: int, seed: int, *, n: int = 100, course: str = "mixed", drift: float = 0) -> Case:
    """Unconnected genes whose courses dwarf the noise. With `drift`, the replicates run at different speeds."""
    rng = np.random.default_rng([seed, replicates, length])
    fine = courses(course, n, 10 * length, rng, most_cycles=max(2, length / 10)) * rng.uniform(3, 20, n)
    series = []
    for speed, size in 1 + drift * rng.uniform(-1, 1, (replicates, 2)):
        at = np.linspace(0, (len(fine) - 1) * speed / (1 + drift), length).astype(int)
        series.append(size * fine[at] + rng.standard_normal((length, n)))
    return Case(Dataset.from_arrays(series), np.zeros((n, n), bool))


def warped(replicates: int, length: int, seed: int, *, n: int = 100, course: str = "mixed") -> Case:
    """As `smooth`, but each replicate also starts late and changes pace, and each gene's size varies between them.

    On odd seeds the times are uneven, and the noise lingers.
    """
    rng = np.random.default_rng([seed, replicates, length, n])
    fine = courses(course, n, 2000, rng, most_cycles=max(2, length / 10)) * rng.uniform(3, 20, n)
    times, series = np.linspace(0, 1, length) ** (1 + 0.8 * (seed % 2)), []
    for speed, onset, bend in rng.uniform(-1, 1, (replicates, 3)) * (0.15, 0.05, 0.02):
        own_times = np.clip(((1 + speed) * times + onset + bend * np.sin(2 * np.pi * times) + 0.05) / 1.3, 0, 1)
        noise = lfilter([1], [1, -0.5 * (seed % 2)], rng.standard_normal((length, n)), axis=0)
        series.append(fine[np.rint(own_times * 1999).astype(int)] * rng.normal(1, 0.05, n) + noise)
    return Case(Dataset.from_arrays(series, times=[times * length] * replicates), np.zeros((n, n), bool))


def sparse_counts(replicates: int, length: int, seed: int, n: int = 600) -> Case:
    """Independent negative binomial counts; a third of the genes are mostly zero."""
    rng = np.random.default_rng([seed, length])
    mean = np.where(np.arange(n) % 3, np.exp(rng.uniform(1, 7, n)), rng.uniform(0.02, 0.4, n))
    series = [rng.poisson(mean * rng.gamma(3, 1 / 3, (length, n))).astype(float) for _ in range(replicates)]
    for values in series:  # some of the rare genes come in bursts
        values[:, ::6] *= rng.integers(1, 60, values[:, ::6].shape)
    return Case(Dataset.from_arrays(series), np.zeros((n, n), bool))


def unrelated_sparse_counts(replicates: int, length: int, seed: int, n: int = 600) -> Case:
    """Each replicate is other `sparse_counts`, so a gene may burst in one and be silent in the rest."""
    series = [sparse_counts(1, length, 10 * seed + k, n).data.series[0] for k in range(replicates)]
    return Case(Dataset.from_arrays(series), np.zeros((n, n), bool))


def damped_cycle(seed: int, n: int = 9, length: int = 47) -> Case:
    """Unconnected genes that share one fading cycle, each at its own phase, as a synchronised culture does."""
    rng = np.random.default_rng([seed, n, length])
    time = np.linspace(0, 1, length)[:, None]
    cycle = np.exp(-rng.uniform(0.5, 2) * time) * np.cos(2 * np.pi * (rng.uniform(2.5, 4) * time + rng.random(n)))
    noise = lfilter([1], [1, -(0, 0.3, 0.6)[seed % 3]], rng.standard_normal((length, n)), axis=0)
    values = cycle * rng.uniform(0.6, 1.4, n) * rng.choice([3, 6, 12]) + noise
    return Case(Dataset.from_arrays([values]), np.zeros((n, n), bool))


def unrelated_levels(replicates: int, length: int, seed: int, n: int = 600) -> Case:
    """Independent counts whose mean is drawn afresh in each replicate; on odd seeds, some means are near zero."""
    rng = np.random.default_rng([seed, length])
    means = np.exp(rng.uniform(-2 if seed % 2 else 1, 7, (replicates, 1, n)))
    series = rng.poisson(means * rng.gamma(10, 1 / 10, (replicates, length, n))).astype(float)
    return Case(Dataset.from_arrays(list(series)), np.zeros((n, n), bool))


def heavy_tails(replicates: int, length: int, seed: int, n: int = 100) -> Case:
    """Independent genes whose shocks are Student's t with 1 to 3 degrees of freedom; on odd seeds they linger."""
    shocks = np.random.default_rng([seed, length]).standard_t(1 + seed % 3, (replicates, length, n))
    series = lfilter([1], [1, -0.6 * (seed % 2)], shocks, axis=1)
    return Case(Dataset.from_arrays(list(series)), np.zeros((n, n), bool))


def unequal_noise(replicates: int, length: int, seed: int, n: int = 100) -> Case:
    """White noise whose size differs from replicate to replicate, gene by gene, typically twofold."""
    rng = np.random.default_rng([seed, length])
    series = rng.standard_normal((replicates, length, n)) * rng.lognormal(0, 0.7, (replicates, 1, n))
    return Case(Dataset.from_arrays(list(series)), np.zeros((n, n), bool))


def second_probe(case: Case, seed: int, noise: float = 0.01) -> Case:
    """The same with a noisy copy of the gene that has most targets, as a last gene with the same true edges."""
    rng, hub = np.random.default_rng(seed), case.truth.sum(axis=1).argmax()
    spread = noise * np.concatenate(case.data.series)[:, hub].std()
    series = [np.c_[x, x[:, hub] + spread * rng.standard_normal(len(x))] for x in case.data.series]
    genes = np.r_[np.arange(len(case.truth)), hub]
    data = Dataset.from_arrays(series, [*case.data.names, "probe"], times=case.data.times)
    return Case(data, case.truth[np.ix_(genes, genes)])


def paper(topology: str, length: int, seed: int, n: int = 50) -> Case:
    """One of the paper's systems."""
    simulation = simulate(n, length, topology, q=0.08 if topology == "dag" else None, seed=seed)
    graph = nx.DiGraph(zip(simulation.edges["source"], simulation.edges["target"], strict=True))
    graph.add_nodes_from(simulation.data.names)
    return Case(simulation.data, nx.to_numpy_array(graph, simulation.data.names, dtype=bool, weight=None))


def kinetic(design: str, seed: int, n: int = 100) -> Case:
    """mRNA and protein with Hill kinetics, hubs, several regulators to a gene, and noise of both kinds.

    Designs: "perturbed", 10 series of 21 points in which a third of the genes are shifted for the first half;
    "relaxing", 20 series from random starts; "stimulus", 3 replicates of counts at uneven times, regulators listed.
    """
    rng = np.random.default_rng([seed, n])
    regulators = max(4, n // 4)
    weight = rng.pareto(1.2, regulators) + 0.3
    truth = np.zeros((n, n), bool)
    for gene in range(n):
        number = min(rng.poisson(0.9) + (gene >= regulators), regulators)
        truth[rng.choice(regulators, number, replace=False, p=weight / weight.sum()), gene] = True
    np.fill_diagonal(truth, False)
    sources, targets = truth.nonzero()
    half, steep = rng.uniform(0.15, 0.7, len(sources)), rng.uniform(1, 4, len(sources))
    activates, leak = rng.random(len(sources)) < 0.6, rng.uniform(0.05, 0.6, len(sources))
    decay, turnover = np.log(2) / rng.uniform(0.3, 1.2, (2, n))

    series_count = {"perturbed": 10, "relaxing": 20, "stimulus": 3}[design]
    times = np.array([0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12]) if design == "stimulus" else np.arange(21.0)
    times = times / (5 if design == "relaxing" else 1)
    shift = rng.uniform(-0.6, 0.6, (series_count, n)) * (rng.random((series_count, n)) < 1 / 3)
    if design == "stimulus":
        shift = np.tile(rng.uniform(-0.6, 0.9, n) * (np.arange(n) < regulators), (series_count, 1))
    intrinsic = {"perturbed": 0.06, "relaxing": 0.0, "stimulus": 0.15}[design]

    rna, protein, dt = np.full((series_count, n), 0.5), np.full((series_count, n), 0.5), 0.05
    kept, wanted = [], set(np.round(times / dt).astype(int))
    for tick in range(-200, max(wanted) + 1):
        if tick == 0 and design == "relaxing":
            rna, protein = (rng.random((series_count, n)),) * 2
        if tick in wanted:
            kept.append(rna)
        bound = 1 / (1 + (half / (protein[:, sources] + 1e-9)) ** steep)
        made = np.ones((n, series_count))
        np.multiply.at(made, targets, (leak + (1 - leak) * np.where(activates, bound, 1 - bound)).T)
        made = made.T * np.where(truth.any(axis=0), 1, 0.55)
        if design != "relaxing" and 0 <= tick * dt < times[-1] / 2:
            made = np.maximum(made + shift, 0.02)
        shocks = intrinsic * np.sqrt(decay * (made + rna) * dt) * rng.standard_normal(rna.shape)
        rna, protein = np.abs(rna + decay * (made - rna) * dt + shocks), protein + turnover * (rna - protein) * dt
    levels = np.stack(kept, axis=1)
    if design == "stimulus":
        depth = rng.uniform(0.7, 1.4, (*levels.shape[:2], 1)) * np.exp(rng.uniform(4, 8, n))
        levels = rng.poisson(levels * depth * rng.gamma(200, 1 / 200, levels.shape))
    else:
        levels = np.abs(levels * np.exp(0.08 * rng.standard_normal(levels.shape)) + rng.normal(0, 0.025, levels.shape))
    data = Dataset.from_arrays(list(levels), times=[times] * series_count)
    return Case(data, truth, data.names[:regulators] if design == "stimulus" else None)
