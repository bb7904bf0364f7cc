"""Simulate systems, give each method the same data, and score what it finds."""

import math
import time
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.pairwise.all_pairs import PairTests, run_pair_tests
from pwgc_core.inference.peeling.paths import as_pairs
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.refit import Model, refit_pairs
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import worded
from pwgc_core.paper_benchmark.designs import BASELINE, REPEATED, ROUNDS, TREE, Cell, Experiment
from pwgc_core.runtime.background import Status, Stopped
from pwgc_core.runtime.parallel import Progress, run_tasks
from pwgc_core.scoring.metrics import Confusion
from pwgc_core.simulation.random_systems import TABLE_RADIUS, check_departures, simulate
from pwgc_core.simulation.system import System

HELD_OUT = 1000


@dataclass(frozen=True)
class Conditions:
    """What runs must share to be pooled. The defaults are the paper's."""

    seed: int = 0
    alpha: float = 0.05
    p_max: int = 10
    test: str = "paper"
    radius: float = TABLE_RADIUS
    links: str = "linear"
    measurement_noise: float = 0.0

    def __post_init__(self) -> None:
        _ = self.settings  # checks them before any work is done
        check_departures(self.links, self.measurement_noise)

    @property
    def settings(self) -> Settings:
        return Settings("pwgc", alpha=self.alpha, p_max=self.p_max, test=self.test)

    @property
    def as_published(self) -> bool:
        return replace(self, seed=0) == Conditions()


class Task(NamedTuple):
    """One simulation, and the methods still to be tried on it."""

    cell: Cell
    run: int
    methods: tuple[str, ...]


class Score(NamedTuple):
    """One method on one simulation. If it declined, the figures are NaN and `note` says why."""

    cell: Cell
    run: int
    method: str
    mcc: float = math.nan
    fdp: float = math.nan
    lre: float = math.nan
    seconds: float = math.nan
    note: str = ""

    @property
    def key(self) -> tuple[Cell, int, str]:
        return self.cell, self.run, self.method


def within(scores: list[Score], experiment: Experiment, runs: int) -> list[Score]:
    """Those of the `scores` that belong to the experiment's first so many `runs`."""
    cells, methods = experiment.cells, experiment.methods
    return [score for score in scores if score.cell in cells and score.method in methods and score.run <= runs]


def plan(cells: Sequence[Cell], methods: Sequence[str], runs: int, done: Container[object] = ()) -> list[Task]:
    """The tasks whose keys are not `done`. Every cell gets its first run before any gets a second."""
    tasks = (
        Task(cell, run, tuple(method for method in methods if (cell, run, method) not in done))
        for run in range(1, runs + 1)
        for cell in cells
    )
    return [task for task in tasks if task.methods]


def run_benchmark(
    tasks: Sequence[Task], conditions: Conditions, *, stop: Event | None = None, client: Any = None
) -> Iterator[list[Score]]:
    """Yield each task's scores as it finishes, until all are done or `stop` is set."""
    shared = conditions, stop if client is None else None  # an Event cannot travel to a cluster
    with suppress(Stopped):
        for _, scores in run_tasks(_run, shared, tasks, client=client):
            yield scores
            if stop and stop.is_set():
                return


def draw(cell: Cell, run: int, conditions: Conditions) -> tuple[System, Dataset, np.ndarray]:
    """A run's system, the data that the methods see, and the later points on which they predict.

    The seed leaves out the length, so a longer series continues a shorter one, and curves against T are smooth.
    """
    identity = [conditions.seed, run, cell.n, *cell.graph.encode()]
    seed = int(np.random.SeedSequence(identity).generate_state(1, np.uint64)[0])
    topology = "scg" if cell.graph == TREE else "dag"
    drawn = simulate(
        cell.n,
        cell.length + HELD_OUT,
        topology,
        q=cell.q,
        radius=conditions.radius,
        links=conditions.links,
        measurement_noise=conditions.measurement_noise,
        seed=seed,
    )
    seen, later = np.split(drawn.data.series[0], [cell.length])
    return drawn.system, Dataset.from_arrays(seen), later


def log_relative_error(model: Model, seen: np.ndarray, later: np.ndarray, noise: np.ndarray) -> float:
    """LRE: ln tr of the one-step error covariance on `later`, over ln tr of the noise covariance.

    The model is of `seen` standardised, so its errors are scaled back to the units of the noise.
    """
    centre, scale = seen.mean(axis=0), seen.std(axis=0)
    errors = model.residuals([(later - centre) / scale])[0] * scale
    return math.log(np.mean(errors**2, axis=0).sum()) / math.log(noise.sum())


def _run(shared: tuple[Conditions, Event | None], task: Task) -> list[Score]:
    conditions, stop = shared
    progress = Status(stop or Event()).progress
    progress(0, "Simulating")
    system, data, later = draw(task.cell, task.run, conditions)
    truth = {edge for edge in as_pairs((system.sources, system.targets)) if edge[0] != edge[1]}
    started = time.perf_counter()
    try:
        tests = run_pair_tests(data, conditions.settings, progress=progress)
    except InputError as error:  # such as a series too short for this test
        return [Score(task.cell, task.run, method, note=worded(error)) for method in task.methods]
    testing = time.perf_counter() - started
    scores = []
    for method in task.methods:
        started = time.perf_counter()
        try:
            model = _fit(method, tests, conditions.settings, progress)
        except InputError as error:
            scores.append(Score(task.cell, task.run, method, note=worded(error)))
            continue
        seconds = time.perf_counter() - started + (testing if method not in METHODS or METHODS[method].peels else 0)
        counts = Confusion.of(set(as_pairs((model.sources, model.targets))), truth, task.cell.n * (task.cell.n - 1))
        lre = log_relative_error(model, data.series[0], later, system.noise)
        scores.append(Score(task.cell, task.run, method, counts.mcc, counts.fdp, lre, round(seconds, 4)))
    return scores


def _fit(method: str, tests: PairTests, settings: Settings, progress: Progress) -> Model:
    if method == REPEATED:
        return decide(tests, replace(settings, rounds=ROUNDS), progress=progress).fit().model
    if method != BASELINE:
        return decide(tests, replace(settings, method=method), progress=progress).fit().model
    # The baseline keeps every pair that passes PWGC's threshold, and is fitted as PWGC's edges are.
    sources, targets = np.nonzero(tests.evidence >= decide(tests, settings, progress=progress).threshold.evidence)
    return refit_pairs(tests, sources, targets, tests.statistics(sources, targets).order)
