"""Every run that the app has finished. A choice only picks among them, so changing it loses none."""

import json
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pwgc_core.errors import InputError
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, METHODS, Experiment
from pwgc_core.paper_benchmark.record import add_scores, read_scores, stamp, start_record
from pwgc_core.paper_benchmark.runs import Conditions, Score
from pwgc_core.runtime.files import write_file


class Choice(NamedTuple):
    """One of the `EXPERIMENTS` by name, and how to run it."""

    name: str = "table"
    methods: tuple[str, ...] = ("pairwise", "pwgc")
    runs: int = 3
    conditions: Conditions = Conditions()

    @property
    def experiment(self) -> Experiment:
        return replace(EXPERIMENTS[self.name], methods=self.methods)


class KeptRuns:
    """In memory and, given a `folder`, in a file for each `Conditions`. `problem` says why that failed, if it did."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder, self.problem = folder, ""
        self._scores: dict[Conditions, list[Score]] = {}
        self._lock = threading.RLock()

    def scores(self, conditions: Conditions) -> list[Score]:
        with self._lock:
            if conditions not in self._scores:
                self._scores[conditions] = []
                if self.folder:
                    with self._noting_problem():
                        self._scores[conditions] = read_scores(_file(self.folder, conditions), conditions)
            return list(self._scores[conditions])

    def add(self, scores: list[Score], conditions: Conditions) -> None:
        with self._lock:
            known = {score.key for score in self.scores(conditions)}  # another tab may run the same
            self._scores[conditions] += (new := [score for score in scores if score.key not in known])
            if self.folder:
                with self._noting_problem():
                    add_scores(_file(self.folder, conditions), new, conditions)

    def remember(self, choice: Choice) -> None:
        """Make it the `last_choice`, and its file ready for runs."""
        if self.folder:
            with self._lock, self._noting_problem():
                for folder in (self.folder.parent, self.folder):
                    folder.mkdir(0o700, parents=True, exist_ok=True)
                start_record(_file(self.folder, choice.conditions), choice.conditions)
                write_file(self.folder / "choice.json", json.dumps(choice, default=vars).encode())

    def last_choice(self) -> Choice:
        """The last that was run or shown, or else the usual."""
        if self.folder:
            with suppress(OSError, ValueError, TypeError):
                name, methods, runs, conditions = json.loads((self.folder / "choice.json").read_bytes())
                if name in EXPERIMENTS and set(methods) <= METHODS.keys():
                    return Choice(name, tuple(methods), int(runs), Conditions(**conditions))
        return Choice()

    @contextmanager
    def _noting_problem(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            self.problem = str(error)


def _file(folder: Path, conditions: Conditions) -> Path:
    """The name follows from all that runs must share, the release among it."""
    return folder / f"runs_{zlib.crc32(repr(stamp(conditions)).encode()):08x}.tsv"
