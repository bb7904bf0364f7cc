"""Repeat a result's analysis on other series, whatever its method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from pwgc_core.dataset import Dataset
from pwgc_core.inference.pairwise.all_pairs import PairTests, run_pair_tests
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.cluster import connected
from pwgc_core.runtime.parallel import Progress, one_blas_thread, run_tasks

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# With more variables than this, whole runs side by side would each hold too large an n × n matrix.
_SIDE_BY_SIDE_HERE = 1500
_SIDE_BY_SIDE_ON_CLUSTER = 5000


@dataclass(frozen=True)
class Runner:
    """Runs the two stages of an analysis. One that takes long reports as it goes, and so can be stopped."""

    progress: Progress | None = None
    client: Any = None

    def tests(self, data: Dataset, settings: Settings) -> PairTests:
        return run_pair_tests(data, settings, progress=self._between(0, 0.5), client=self.client)

    def decide(self, tests: PairTests, settings: Settings) -> Result:
        return decide(tests, settings, progress=self._between(0.5, 1), client=self.client)

    def rerun(self, data: Dataset, settings: Settings) -> Result:
        """Analyse the same variables with other values. Nothing is prepared again, so positions still match."""
        return self.decide(self.tests(data, settings), settings)

    def _between(self, start: float, stop: float) -> Progress | None:
        report = self.progress
        return None if report is None else lambda share, doing: report(start + share * (stop - start), doing)


def rerun_settings(result: Result) -> Settings:
    """The result's own. A model that fits the course itself can go on where its pair tests have no room for one."""
    own_course = result.method.allows_for_course and result.settings.adjust == "course"
    return replace(result.settings, adjust="auto") if own_course else result.settings


def uses_times(result: Result) -> bool:
    """Whether the analysis depends on when each sample was taken, and on which series are replicates."""
    return result.method.allows_for_course or result.fit().tests.course is not None


def repeat(
    run: Callable[[Shared, Task, Runner], Outcome],
    shared: Shared,
    tasks: Sequence[Task],
    *,
    variables: int,
    doing: str,
    progress: Progress | None,
    client: Any,
) -> list[Outcome]:
    """``run(shared, task, runner)`` for each task, in order.

    Small analyses run side by side. Large ones take turns, and share out their pair tests instead.
    """
    with connected(client) as dask, one_blas_thread():
        if variables <= (_SIDE_BY_SIDE_HERE if dask is None else _SIDE_BY_SIDE_ON_CLUSTER):
            numbered = list(enumerate(tasks))
            done = run_tasks(_run_whole, (run, shared), numbered, client=dask, progress=progress, doing=doing)
            outcomes = {number: outcome for (number, _), outcome in done}
            return [outcomes[number] for number in range(len(tasks))]

        furthest = 0.0

        def report(number: int, share: float, _: str) -> None:
            nonlocal furthest
            furthest = max(furthest, (number + share) / len(tasks))  # each stage counts from 0 again
            if progress:
                progress(furthest, doing)

        return [run(shared, task, Runner(partial(report, number), dask)) for number, task in enumerate(tasks)]


def _run_whole(job: tuple[Callable[..., Outcome], Any], numbered: tuple[int, Any]) -> Outcome:
    run, shared = job
    return run(shared, numbered[1], Runner())
