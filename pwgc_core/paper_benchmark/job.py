"""A benchmark that runs in the background, so that a page can watch it and stop it."""

import logging
import weakref
from threading import Event, Thread

from pwgc_core.errors import InputError
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, Experiment
from pwgc_core.paper_benchmark.runs import Conditions, Score, Task, plan, run_benchmark


class Job:
    """Runs of one experiment. The work stops when the job is dropped, as it is after a visitor leaves.

    Its thread adds to `scores` and `errors`, and holds no reference to the job, which can therefore be collected.
    """

    def __init__(self, experiment: Experiment, runs: int, conditions: Conditions, earlier: "Job | None" = None) -> None:
        """Runs of an `earlier` job on the same cells are taken over, as far as they apply."""
        self.experiment, self.runs, self.conditions = experiment, runs, conditions
        self.total = len(experiment.cells) * len(experiment.methods) * runs
        scores = earlier.scores if earlier and earlier.conditions == conditions else []
        self.scores: list[Score] = [one for one in scores if one.method in experiment.methods and one.run <= runs]
        self.errors: list[str] = []
        self.stop_asked, self._thread = Event(), Thread()
        weakref.finalize(self, self.stop_asked.set)

    def start(self) -> None:
        """Start, or go on with the runs that a stop left undone."""
        if self.running:
            return
        tasks = plan(self.experiment.cells, self.experiment.methods, self.runs, {score.key for score in self.scores})
        self.stop_asked.clear()
        self.errors.clear()
        arguments = tasks, self.conditions, self.stop_asked, self.scores, self.errors
        self._thread = Thread(target=_work, args=arguments, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Give up the runs under way, and keep the finished ones."""
        self.stop_asked.set()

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


def _work(tasks: list[Task], conditions: Conditions, stop: Event, scores: list[Score], errors: list[str]) -> None:
    try:
        for finished in run_benchmark(tasks, conditions, stop=stop):
            scores.extend(finished)
    except InputError as error:
        errors.append(error.note)
    except Exception:  # nobody else would hear of it
        logging.getLogger("pwgc").exception("The benchmark failed")
        errors.append("A run failed inside pwgc. The details are in the terminal that started the app.")
