"""Which genes respond, and when."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.notes import Note
from pwgc_core.preparation import samples
from pwgc_core.preparation.timing import choose_series
from pwgc_core.response.curves import p_values_of_change, timing
from pwgc_core.response.experiment import Experiment, choose_experiment, with_unit
from pwgc_core.response.moderated import q_values
from pwgc_core.response.rhythm import choose_period
from pwgc_core.runtime.parallel import one_blas_thread
from pwgc_core.text import count


@dataclass(frozen=True, eq=False)
class Responses:
    """The `table` that `responses` gives, with what was asked and what there is to know."""

    table: pd.DataFrame
    condition: str
    versus: str | None
    period: float | None
    time_unit: str
    is_replicated: bool
    notes: list[str]

    def as_table(self) -> pd.DataFrame:
        """A copy of the `table`, with the rest in its ``attrs``."""
        table = self.table.copy()
        table.attrs = {name: value for name, value in vars(self).items() if name != "table"}
        return table

    def with_unit(self, time: float) -> str:
        return with_unit(time, self.time_unit)

    def moment(self, time: float) -> str:
        """Such as "30 min"; or "time 30", as a bare number could be taken for a level."""
        return self.with_unit(time) if self.time_unit else f"time {self.with_unit(time)}"

    def summary(self, alpha: float) -> str:
        """Such as "1,240 of 6,178 genes respond."."""
        found = int((self.table["q_value"] <= alpha).sum())
        verb = "respond" if self.period is None else "cycle"
        verb, how = (verb, "") if self.versus is None else ("differ", f" between {self.condition} and {self.versus}")
        how += "" if self.period is None else f" with a period of {self.with_unit(self.period)}"
        return f"{found:,} of {count(len(self.table), 'gene')} {verb}{'s' if found == 1 else ''}{how}."


@dataclass(frozen=True, eq=False)
class GeneTests:
    """`variance` is that of each usable gene's noise."""

    experiment: Experiment
    responses: Responses
    variance: np.ndarray

    @property
    def period(self) -> float | None:
        return self.responses.period


def responses(
    data: Any,
    condition: str | None = None,
    versus: str | None = None,
    *,
    period: float | str | None = "auto",
    series: Sequence[str] | None = None,
    leave_out: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Test each gene for a change over time, or for a course that differs from that in another condition.

    Args:
        data: A `Dataset`. Counts and other levels are put on a log scale.
        condition: The one to analyse, if the data hold several.
        versus: Another condition to compare it with, such as an untreated control or the wild type.
        period: Of a rhythm, in the unit of the times; ``"auto"`` to look for one that many genes share; or None.
        series, leave_out: As for `prepare`. Give them here, since `prepare` would fill a sample that is left out, and
            so pass off an estimate as a replicate.

    Returns:
        One row a gene, clearest first: gene, p_value, q_value, log2_change (at its peak), onset (when it reaches half
        of that) and peak. For a rhythm also period, phase and amplitude. ``attrs`` holds the `notes` and the `period`.

    Raises:
        InputError: If the data hold several conditions and none is chosen, or too few samples.
    """
    experiment = choose_experiment(choose_samples(data, series, leave_out), condition, versus)
    table = fit_genes(experiment, period).responses.as_table()
    # So that `write_result` can find the same samples again.
    table.attrs |= {key: value for key, value in (("series", series), ("leave_out", leave_out)) if value is not None}
    return table


def choose_samples(data: Any, series: Sequence[str] | None = None, leave_out: Sequence[str] | None = None) -> Dataset:
    """Only these `series`, with gaps for the samples to `leave_out`."""
    data = data if isinstance(data, Dataset) else Dataset.from_arrays(data)
    data = data if leave_out is None else samples.leave_out(data, leave_out)
    return data if series is None else choose_series(data, series)


def fit_genes(experiment: Experiment, period: object) -> GeneTests:
    data, usable = experiment.data, experiment.usable
    with one_blas_thread():
        found, notes = choose_period(experiment, period)
        test = p_values_of_change(experiment, experiment.values[:, usable], found, trend=True)
        columns = {"p_value": test.p_value, "q_value": q_values(test.p_value)} | timing(
            experiment, experiment.filled, found
        )
    table = pd.DataFrame(columns, index=np.flatnonzero(usable)).reindex(range(len(usable)))
    table = table.fillna({"p_value": 1.0, "q_value": 1.0})
    table.insert(0, "gene", list(data.names))
    table = table.sort_values("p_value", kind="stable", ignore_index=True)
    about = experiment.condition, experiment.versus, found, data.time_unit, experiment.is_replicated
    said = [*experiment.notes, *notes, *_test_notes(experiment, found)]
    return GeneTests(experiment, Responses(table, *about, said), np.maximum(test.variance, 1e-12))


def _test_notes(experiment: Experiment, period: float | None) -> list[Note]:
    if experiment.is_replicated:
        return []
    curve = "a cosine" if period else "a smooth curve"
    text = (
        f"With one replicate, each gene was tested by how well it follows {curve}. A brief pulse can be missed, and a "
        "drift of the culture cannot be told from a response, so the q-values of genes and regulators are optimistic."
    )
    return [Note("one_replicate", text, severity="warning")]
