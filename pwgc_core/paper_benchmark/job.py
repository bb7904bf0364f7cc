"""A benchmark that runs in the background, so that a page can watch it and stop it."""

from functools import partial

from pwgc_core.paper_benchmark.kept import Choice, KeptRuns
from pwgc_core.paper_benchmark.runs import Conditions, Score, Task, plan, run_benchmark, within
from pwgc_core.runtime.background import Background, Status


class Job(Background):
    """The runs that a `choice` asks for. Each is added to `kept` as it finishes."""

    def __init__(self, choice: Choice, kept: KeptRuns) -> None:
        super().__init__()
        self.choice, self.kept, self.experiment = choice, kept, choice.experiment
        self.total = len(self.experiment.cells) * len(choice.methods) * choice.runs

    @property
    def scores(self) -> list[Score]:
        """Those of its runs that have finished, in this job or in any earlier one."""
        return within(self.kept.scores(self.choice.conditions), self.experiment, self.choice.runs)

    def start(self) -> None:
        """Start, or go on with the runs that a stop left undone."""
        if self.running:
            return
        tasks = plan(self.experiment.cells, self.choice.methods, self.choice.runs, {score.key for score in self.scores})
        self.kept.remember(self.choice)
        self.launch(partial(_work, tasks, self.choice.conditions, self.kept))

    def command(self, output: str) -> str:
        """The command line that makes the same runs."""
        name, methods, runs, conditions = self.choice
        changed = {key: value for key, value in vars(conditions).items() if value != getattr(Conditions, key)}
        flags = [f"--method {method}" for method in methods]
        flags += [f"--{key.replace('_', '-')} {value}" for key, value in changed.items()]
        return f"pwgc benchmark {name} {' '.join(flags)} --runs {runs} -o {output}"


def _work(tasks: list[Task], conditions: Conditions, kept: KeptRuns, status: Status) -> None:
    for finished in run_benchmark(tasks, conditions, stop=status.stop):
        kept.add(finished, conditions)
