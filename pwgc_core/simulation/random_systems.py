"""The paper's random systems: trees and directed acyclic graphs with random filters."""

import math
from dataclasses import replace
from numbers import Real

import networkx as nx
import numpy as np

from pwgc_core.errors import InputError, whole_number
from pwgc_core.notes import Note
from pwgc_core.runtime.memory import require_memory
from pwgc_core.simulation.links import LINKS
from pwgc_core.simulation.system import Simulation, System

TOPOLOGIES = ("scg", "dag")
# The paper's text gives 0.75, but its table came from this radius.
TABLE_RADIUS = math.sqrt(0.75)
REAL_ROOT_RANGE = 0.75


def simulate(
    n: int = 50,
    length: int = 250,
    topology: str = "scg",
    *,
    q: float | None = None,
    order: int = 5,
    radius: float = TABLE_RADIUS,
    replicates: int = 1,
    links: str = "linear",
    measurement_noise: float = 0.0,
    seed: int | None = 0,
) -> Simulation:
    """Draw a random system as the paper does, and simulate it.

    Args:
        n: The number of variables.
        length: Time points in each series, the paper's T.
        topology: ``"scg"`` for a random tree, or ``"dag"`` for a graph in which each edge has chance `q`.
        q: For ``"dag"``; by default 2 / n, which gives as many edges as a tree.
        order: The number of lags in each filter.
        radius: The filters' complex roots are uniform on a disc of this radius.
        replicates: The number of independent series.
        links: How a target responds to its source: ``"linear"``, ``"u-shaped"``, ``"threshold"`` or ``"saturating"``.
        measurement_noise: White noise added to the finished series, in standard deviations of each variable.
        seed: The same seed gives the same system, whatever the length. None draws a fresh one.
    """
    for name, value, least in (("n", n, 2), ("length", length, 2), ("order", order, 1), ("replicates", replicates, 1)):
        whole_number(name, value, least)
    if seed is not None:
        whole_number("seed", seed, 0)
    if topology not in TOPOLOGIES:
        raise InputError(f"topology is {topology!r}. Choose one of: {', '.join(TOPOLOGIES)}.")
    if q is not None and (not isinstance(q, Real) or not 0 <= q <= 1):
        raise InputError(f"q is {q!r}. Give the chance of an edge, between 0 and 1.")
    if q is not None and topology == "scg":
        raise InputError("q applies to the topology 'dag' only. Choose that, or leave q out.")
    if not isinstance(radius, Real) or not 0 < radius < 1:
        raise InputError(f"radius is {radius!r}. Give a number between 0 and 1, which keeps the system stable.")
    check_departures(links, measurement_noise)
    q = 2 / n if q is None else q
    needed = 24 * n * (length + 500) * replicates + q * n * n * (200 + 40 * order)
    require_memory(needed, "This simulation", "Lower n, the length or q.")

    rng = np.random.default_rng(seed)
    system = replace(random_system(n, topology, q, order, radius, rng), links=links)
    try:
        with np.errstate(all="ignore"):
            data = system.sample(length, rng, replicates=replicates)
            if measurement_noise:
                spread = measurement_noise * np.concatenate(data.series).std(axis=0)
                data = replace(data, series=[x + spread * rng.standard_normal(x.shape) for x in data.series])
        if not all(np.isfinite(values).all() for values in data.series):
            raise InputError
    except InputError:
        raise InputError(
            "The values overflow: each edge amplifies, and the paths are long. Lower q or n.", code="overflow"
        ) from None
    graph = "a random tree (strongly causal)" if topology == "scg" else f"a random acyclic graph with q = {q:.3g}"
    if links != "linear":
        graph += f", {links} links"
    if measurement_noise:
        graph += f", measurement noise {measurement_noise:g}"
    note = Note("simulated", f"Simulated from {graph}, order {order}, seed {seed}.")
    return Simulation(replace(data, notes=[note]), system)


def check_departures(links: str, measurement_noise: float) -> None:
    """Check the two ways in which a simulation can depart from the paper's."""
    if not isinstance(links, str) or links not in LINKS:
        raise InputError(f"links is {links!r}. Choose one of: {', '.join(LINKS)}.")
    if not isinstance(measurement_noise, Real) or not 0 <= measurement_noise <= 100:
        raise InputError(
            f"measurement_noise is {measurement_noise!r}. Give a number from 0 to 100, in standard deviations of each "
            "variable, such as 0.5."
        )


def random_system(n: int, topology: str, q: float, order: int, radius: float, rng: np.random.Generator) -> System:
    """Edges run from lower to higher index; the labels are then shuffled so that order gives nothing away."""
    if topology == "scg":
        graph = nx.from_prufer_sequence(rng.integers(n, size=n - 2).tolist())
    else:
        graph = nx.fast_gnp_random_graph(n, q, seed=int(rng.integers(2**32)))
    ends = np.array(sorted([sorted(edge) for edge in graph.edges] + [[node, node] for node in range(n)]))
    sources, targets = rng.permutation(n)[ends].T
    filters = random_filters(len(ends), order, radius, rng)
    noise = 0.5 + rng.exponential(0.5, n)
    return System([f"x{i}" for i in range(1, n + 1)], sources, targets, filters, noise)


def random_filters(number: int, order: int, radius: float, rng: np.random.Generator) -> np.ndarray:
    """Minus the coefficients of monic polynomials with conjugate roots, and one real root if `order` is odd."""
    shape = (order // 2, number)
    pairs = radius * np.sqrt(rng.random(shape)) * np.exp(2j * np.pi * rng.random(shape))
    real = rng.uniform(-REAL_ROOT_RANGE, REAL_ROOT_RANGE, (order % 2, number))
    polynomial = np.zeros((order + 1, number), complex)
    polynomial[0] = 1
    for root in (*pairs, *pairs.conj(), *real):
        polynomial[1:] -= root * polynomial[:-1]
    return -polynomial[1:].real.T
