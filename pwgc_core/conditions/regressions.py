"""Many small regressions at once: a genome has hundreds of thousands, too many to fit one by one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pwgc_core.conditions.fluctuations import Fluctuations
from pwgc_core.runtime.parallel import Progress, chunks, run_tasks

# A regressor with a smaller sum of squares left adds nothing.
COLLINEAR = 1e-8
_BATCH = 2**19  # numbers


class Regressions(NamedTuple):
    """Each regresses a target on some terms. A term is a variable's first few lags; one with no lags is absent."""

    targets: np.ndarray
    variables: np.ndarray  # [regression, term]
    lags: np.ndarray

    @classmethod
    def on_nothing(cls, targets: np.ndarray) -> "Regressions":
        return cls(targets, *np.zeros((2, len(targets), 0), np.int32))

    def take(self, which: np.ndarray | list[int]) -> "Regressions":
        return Regressions(*(column[which] for column in self))

    def ending_with(self, sources: np.ndarray, lags: np.ndarray | int) -> "Regressions":
        """With a source each as the last term, and nowhere else."""
        others = np.where(self.variables == sources[:, None], 0, self.lags)
        last = np.broadcast_to(lags, len(sources))
        return Regressions(self.targets, np.c_[self.variables, sources], np.c_[others, last])

    def rows(self, side: Fluctuations) -> np.ndarray:
        """[regression, row, sample]: each term's lags, and then the target. All must have equally many lags in all."""
        regression, term, lag = np.nonzero(np.arange(side.order) < self.lags[..., None])
        variables, lags = (index.reshape(len(self.targets), -1) for index in (self.variables[regression, term], lag))
        return side.lagged[np.c_[variables, self.targets], np.c_[lags + 1, np.zeros_like(self.targets)]]

    def in_batches(
        self,
        work: Callable[["Regressions", np.ndarray], None],
        row_size: int,
        progress: Progress | None = None,
        doing: str = "",
    ) -> None:
        """Call ``work(batch, its places)`` in threads. A batch has equally many lags in all, and in its last term.

        `row_size` is how many numbers the work holds for each of the `rows`.
        """
        shapes, batches = self.lags.sum(axis=1) * 2**16 + self.lags[:, -1], []
        for shape in np.unique(shapes):
            alike = np.flatnonzero(shapes == shape)
            most = max(_BATCH // (row_size * (1 + shape // 2**16)), 1)
            batches += [alike[chunk] for chunk in chunks(len(alike), most)]
        list(
            run_tasks(lambda _, places: work(self.take(places), places), None, batches, progress=progress, doing=doing)
        )


def gram_of(rows: np.ndarray) -> np.ndarray:
    """[row, row, regression]: the products of each regression's rows."""
    return np.ascontiguousarray((rows @ rows.mT).transpose(1, 2, 0))


def regress_out(gram: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The products of what the first `count` rows leave of the others, and the rank of those first rows."""
    rank = np.zeros(gram.shape[2:], int)
    for _ in range(count):
        adds = gram[0, 0] > COLLINEAR
        gram = gram[1:, 1:] - gram[1:, :1] * (gram[0, 1:] / np.where(adds, gram[0, 0], np.inf))
        rank += adds
    return gram, rank
