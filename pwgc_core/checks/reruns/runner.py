"""Repeat a result's analysis on other series, whatever its method."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from pwgc_core.dataset import Dataset
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.parallel import Progress, one_blas_thread, run_tasks, stage

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# With more variables than this, whole runs side by side would each hold too large an n × n matrix.
_SIDE_BY_SIDE_HERE = 1500
_SIDE_BY_SIDE_ON_CLUSTER = 5000


@dataclass(frozen=True)
class Runner:
    """Runs analyses with these `settings`. Nothing is prepared again, so the variables keep their positions."""

    settings: Settings
    progress: Progress | None = None
    client: Any = None

    def results(self, data: Dataset, alphas: Sequence[float] = (), **changes: Any) -> Iterator[Result]:
        """A result for each of the `alphas`, or else for the settings' own, from one round of pair tests."""
        settings = replace(self.settings, **changes)
        tests = run_pair_tests(data, settings, progress=stage(self.progress, 0, 2), client=self.client)
        for alpha in alphas or [settings.alpha]:
            yield decide(tests, replace(settings, alpha=alpha), progress=stage(self.progress, 1, 2), client=self.client)


def rerun_settings(result: Result) -> Settings:
    """The result's own. A model that fits the course itself can go on where its pair tests have no room for one."""
    own_course = result.method.allows_for_course and result.settings.adjust == "course"
    return replace(result.settings, adjust="auto") if own_course else result.settings


def repeat(
    result: Result,
    run: Callable[[Task, Runner], Outcome],
    tasks: Sequence[Task],
    progress: Progress | None,
    client: Any,
) -> list[Outcome]:
    """``run(task, runner)`` for each task, in order. `client` is a connected one, if any.

    Small analyses run side by side. Large ones take turns, share out their pair tests, and report as they go.
    """
    settings = rerun_settings(result)
    with one_blas_thread():
        if len(result.data.names) > (_SIDE_BY_SIDE_HERE if client is None else _SIDE_BY_SIDE_ON_CLUSTER):
            return [run(task, Runner(settings, stage(progress, k, len(tasks)), client)) for k, task in enumerate(tasks)]
        shared = run, tasks, Runner(settings)
        outcomes = dict(run_tasks(_run_one, shared, range(len(tasks)), client=client, progress=progress))
        return [outcomes[number] for number in range(len(tasks))]


def _run_one(shared: tuple[Callable[[Task, Runner], Outcome], Sequence[Task], Runner], number: int) -> Outcome:
    run, tasks, runner = shared
    return run(tasks[number], runner)
