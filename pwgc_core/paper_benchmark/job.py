"""A benchmark that runs in the background, so that a page can watch it and stop it."""

import logging
import weakref
from threading import Event, Thread

from pwgc_core.errors import InputError
from pwgc_core.paper_benchmark.kept import Choice, KeptRuns
from pwgc_core.paper_benchmark.runs import Conditions, Score, Task, plan, run_benchmark


class Job:
    """The runs that a `choice` asks for. The work stops when the job is dropped, as it is after a visitor leaves.

    Its thread adds to `kept` and `errors`, and holds no reference to the job, which can therefore be collected.
    """

    def __init__(self, choice: Choice, kept: KeptRuns) -> None:
        self.choice, self.kept, self.experiment = choice, kept, choice.experiment
        self.total = len(self.experiment.cells) * len(choice.methods) * choice.runs
        self.errors: list[str] = []
        self.stop_asked, self._thread = Event(), Thread()
        weakref.finalize(self, self.stop_asked.set)

    @property
    def scores(self) -> list[Score]:
        """Those of its runs that have finished, in this job or in any earlier one."""
        cells, (_, methods, runs, conditions) = self.experiment.cells, self.choice
        finished = self.kept.scores(conditions)
        return [score for score in finished if score.cell in cells and score.method in methods and score.run <= runs]

    def start(self) -> None:
        """Start, or go on with the runs that a stop left undone."""
        if self.running:
            return
        tasks = plan(self.experiment.cells, self.choice.methods, self.choice.runs, {score.key for score in self.scores})
        self.stop_asked.clear()
        self.errors.clear()
        self.kept.remember(self.choice)
        arguments = tasks, self.choice.conditions, self.stop_asked, self.kept, self.errors
        self._thread = Thread(target=_work, args=arguments, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Give up the runs under way, and keep the finished ones."""
        self.stop_asked.set()

    def command(self, output: str) -> str:
        """The command line that makes the same runs."""
        name, methods, runs, conditions = self.choice
        changed = {key: value for key, value in vars(conditions).items() if value != getattr(Conditions, key)}
        flags = [f"--method {method}" for method in methods]
        flags += [f"--{key.replace('_', '-')} {value}" for key, value in changed.items()]
        return f"pwgc benchmark {name} {' '.join(flags)} --runs {runs} -o {output}"

    @property
    def running(self) -> bool:
        return self._thread.is_alive()


def _work(tasks: list[Task], conditions: Conditions, stop: Event, kept: KeptRuns, errors: list[str]) -> None:
    try:
        for finished in run_benchmark(tasks, conditions, stop=stop):
            kept.add(finished, conditions)
    except InputError as error:
        errors.append(error.note)
    except Exception:  # nobody else would hear of it
        logging.getLogger("pwgc").exception("The benchmark failed")
        errors.append("A run failed inside pwgc. The details are in the terminal that started the app.")
