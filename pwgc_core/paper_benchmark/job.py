"""A benchmark that runs in the background, so that a page can watch it and stop it."""

import logging
import threading
import weakref
from dataclasses import dataclass, field

from pwgc_core.errors import InputError
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, Experiment
from pwgc_core.paper_benchmark.runs import Conditions, Score, Task, plan, run_benchmark


@dataclass
class _Shared:
    """All that the thread holds. It has no reference to its `Job`, which can therefore be collected."""

    scores: list[Score] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)
    error: str = ""


class Job:
    """Runs of one experiment. The work stops when the job is dropped, as it is after a visitor leaves."""

    def __init__(self, experiment: Experiment, runs: int, conditions: Conditions, earlier: "Job | None" = None) -> None:
        """Runs of an `earlier` job on the same cells are taken over, as far as they apply."""
        self.experiment, self.runs, self.conditions = experiment, runs, conditions
        self.total = len(experiment.cells) * len(experiment.methods) * runs
        scores = earlier.scores if earlier and earlier.conditions == conditions else []
        self._shared = _Shared([score for score in scores if score.method in experiment.methods and score.run <= runs])
        self._thread = threading.Thread()
        weakref.finalize(self, self._shared.stop.set)

    def start(self) -> None:
        """Start, or go on with the runs that a stop left undone."""
        if self.running:
            return
        tasks = plan(self.experiment.cells, self.experiment.methods, self.runs, {score.key for score in self.scores})
        self._shared.stop.clear()
        self._shared.error = ""
        self._thread = threading.Thread(target=_work, args=(self._shared, tasks, self.conditions), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Give up the runs under way, and keep the finished ones."""
        self._shared.stop.set()

    def command(self, output: str) -> str:
        """The command line that makes the same runs."""
        name = next(key for key, usual in EXPERIMENTS.items() if usual.title == self.experiment.title)
        methods = " ".join(f"--method {method}" for method in self.experiment.methods)
        usual = vars(Conditions(self.conditions.seed))
        changed = {key: value for key, value in vars(self.conditions).items() if value != usual[key]}
        flags = "".join(f" --{key.replace('_', '-')} {value}" for key, value in changed.items())
        return f"pwgc benchmark {name} {methods} --runs {self.runs} --seed {self.conditions.seed}{flags} -o {output}"

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def stopping(self) -> bool:
        return self.running and self._shared.stop.is_set()

    @property
    def scores(self) -> list[Score]:
        return list(self._shared.scores)

    @property
    def error(self) -> str:
        return self._shared.error


def _work(shared: _Shared, tasks: list[Task], conditions: Conditions) -> None:
    try:
        for scores in run_benchmark(tasks, conditions, stop=shared.stop):
            shared.scores.extend(scores)
    except InputError as error:
        shared.error = str(error)
    except Exception:  # nobody else would hear of it
        logging.getLogger("pwgc").exception("The benchmark failed")
        shared.error = "A run failed inside pwgc. The details are in the terminal that started the app."
