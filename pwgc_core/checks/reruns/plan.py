"""Plan the long checks, run them in turn, and estimate how long they take."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pwgc_core.checks.assumptions.patterns import Patterns
from pwgc_core.checks.reruns.control import shuffled_control
from pwgc_core.checks.reruns.resampling import why_not_resampled
from pwgc_core.checks.reruns.runner import rerun_settings
from pwgc_core.checks.reruns.stability import edge_stability
from pwgc_core.checks.reruns.sweep import settings_sweep
from pwgc_core.checks.subsets import part_of, spread_sample
from pwgc_core.errors import InputError, whole_number
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.result import Result
from pwgc_core.runtime.parallel import Progress

# Shuffles and resamples, for ever more costly analyses: past 300 variables, past 1,500, and with a model to fit.
_USUAL = ((20, 50), (10, 20), (5, 10), (3, 5))


class Step(NamedTuple):
    """A check that waits for `progress` and `client`, and how many analyses it takes."""

    run: Callable[..., Any]
    analyses: int
    doing: str


def plan(
    result: Result,
    patterns: Patterns,
    *,
    grid: tuple[list[float], list[int]] | None,
    shuffles: int | None = None,
    resamples: int | None = None,
    seed: int = 0,
) -> tuple[dict[str, Step], dict[str, str]]:
    """The checks to run, named as in `CheckReport`, and the reasons for those that cannot be."""
    n, modelled = len(result.data.names), result.graded
    usual_shuffles, usual_resamples = _USUAL[(n > 300) + (n > 1500) + modelled]
    shuffles = whole_number("shuffles", usual_shuffles if shuffles is None else shuffles, 0)
    resamples = whole_number("resamples", usual_resamples if resamples is None else resamples, 0)
    seed = whole_number("seed", seed, 0)
    if resamples == 1:
        raise InputError("resamples is 1, which cannot measure stability. Give 2 or more, or 0 to skip it.")
    steps, skipped = {}, {}
    if shuffles:
        steps["control"] = Step(partial(shuffled_control, result, patterns, shuffles, seed), shuffles, "Shuffling")
    if resamples and (reason := why_not_resampled(result)):
        skipped["stability"] = reason
    elif resamples:
        steps["stability"] = Step(partial(edge_stability, result, resamples, seed), resamples, "Resampling")
    if grid:
        # Each further alpha reuses the pair tests, and any model.
        analyses = len(grid[1]) if modelled else len(grid[1]) * (len(grid[0]) + 1) // 2
        steps["sweep"] = Step(partial(settings_sweep, result, *grid), analyses, "Trying other settings")
    return steps, skipped


def run_steps(steps: dict[str, Step], progress: Progress | None, client: Any = None) -> Iterator[tuple[str, Any]]:
    """Yield each step's name and outcome in turn, with one measure of progress for them all."""
    total, done, furthest = sum(step.analyses for step in steps.values()), 0, 0.0

    def report(share: float, _: str) -> None:
        nonlocal furthest
        furthest = max(furthest, (done + share * step.analyses) / total)  # each stage of an analysis counts from 0
        if progress:
            progress(furthest, step.doing)

    for name, step in steps.items():
        yield name, step.run(progress=report, client=client)
        done += step.analyses


def seconds_per_run(result: Result) -> float:
    """Roughly how long one analysis like this takes here, from timing it on some of the variables."""
    n = len(result.data.names)

    def timed(most: int, whole: bool) -> tuple[float, float]:
        data, settings = part_of(result, spread_sample(np.arange(n), most)), rerun_settings(result)
        start = time.perf_counter()
        tests = run_pair_tests(data, settings)
        if whole:
            decide(tests, settings)
        return time.perf_counter() - start, max(result.threshold.tested, 1) / max(tests.tested, 1)

    seconds, _ = timed(40, whole=True)
    if n <= 40:
        return seconds
    # Testing grows with the pairs; the rest, roughly, with the variables.
    testing, scale = timed(350, whole=False)
    return seconds * n / 40 + testing * scale
