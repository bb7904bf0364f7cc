"""The data object that every stage reads."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pwgc_core.errors import InputError
from pwgc_core.genes import Gene, Names
from pwgc_core.notes import Note, without
from pwgc_core.scales import SCALES, guess_scale, scale_note
from pwgc_core.text import count, listing

if TYPE_CHECKING:
    import pandas as pd

# The end of "wt rep 2", "on3", "mouse B" or "run_IV".
_REPLICATE_MARK = re.compile(r"[\W_]*(rep\w*?)?[\W_]*(\d+|(?<![a-z])([a-z]|[ivx]+))$", re.IGNORECASE)


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Variables measured over time, in one or more series (replicates).

    Treat it as read-only: each stage returns a new one. Build one with `read_table` or `from_arrays`.

    Attributes:
        names: The variables' names, unique.
        series: One (time × variable) float array for each replicate. A gap is NaN.
        times: The ascending times of each series.
        labels: A name for each series.
        notes: What was guessed or changed on the way here, in sentences.
        time_unit: The unit of `times`, such as ``"min"``; empty if unknown.
        set_aside: Variables that preparation took out, each with its cause (``"it is constant"``).
        annotation: For each name, its `id`, `symbol`, `description`, `other_ids` and `aliases`, if those were read.
        gene_sets: The members of each gene set, by name.
        groups: The genes that each group stands for, the most typical first.
        factors: The columns of `design` but for the label, each with a value for every series.
        scale: What the values are, as a key of `SCALES`.
        pooled: Whether series with different time steps were put together on purpose, so that `prepare` keeps them all.
    """

    names: list[str]
    series: list[np.ndarray]
    times: list[np.ndarray]
    labels: list[str]
    notes: list[str] = field(default_factory=list)
    time_unit: str = ""
    set_aside: dict[str, str] = field(default_factory=dict)
    annotation: dict[str, Gene] = field(default_factory=dict)
    gene_sets: dict[str, list[str]] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)
    factors: dict[str, list[str]] = field(default_factory=dict)
    scale: str = ""
    pooled: bool = False

    def __post_init__(self) -> None:
        if not self.factors:
            object.__setattr__(self, "factors", _factors_of(self.labels))
        if any(len(column) != len(self.series) for column in (self.labels, *self.factors.values())):
            raise InputError("The design needs one row for each series.")
        if not self.scale:
            object.__setattr__(self, "scale", guess_scale(self.series))
        if self.annotation and getattr(self.names, "annotation", None) is not self.annotation:
            object.__setattr__(self, "names", Names(self.names, self.annotation))

    @classmethod
    def from_arrays(
        cls,
        series: ArrayLike | Sequence[ArrayLike],
        names: Iterable[object] | None = None,
        *,
        times: Sequence[ArrayLike] | None = None,
        labels: Iterable[object] | None = None,
        conditions: Iterable[object] | None = None,
    ) -> Dataset:
        """Wrap one (time × variable) array or DataFrame, or a list of them, one for each replicate.

        `conditions` names the condition of each. Without it, `labels` that differ only in a last number or letter
        are replicates of one condition.

        >>> Dataset.from_arrays([np.zeros((12, 3)), np.ones((12, 3))])
        <Dataset: 3 variables, 2 series of 12 time points>
        """
        tables = _as_tables(series)
        if hasattr(tables[0], "columns"):
            tables = [_aligned(table, tables[0].columns) for table in tables]
            names = tables[0].columns if names is None else names
        arrays = [_as_numbers(table, number) for number, table in enumerate(tables, 1)]
        widths = sorted({array.shape[1] for array in arrays})
        if len(widths) > 1:
            raise InputError(
                f"The series have different numbers of columns ({listing([str(w) for w in widths])}). "
                "Give every replicate the same variables, with time down the rows."
            )
        factors = {} if conditions is None else with_replicates(_texts(conditions, "condition", len(arrays)))
        return cls(
            names=_unique_names(names, widths[0], "x", "variable"),
            series=arrays,
            times=_as_times(times, arrays),
            labels=_unique_names(labels, len(arrays), "series ", "series"),
            factors=factors,
        )

    @property
    def design(self) -> pd.DataFrame:
        """One row for each series: its label, condition, replicate and any other factors."""
        import pandas as pd

        return pd.DataFrame({"label": self.labels, **self.factors})

    @property
    def conditions(self) -> dict[str, list[int]]:
        """The positions of each condition's series."""
        found: dict[str, list[int]] = {}
        for position, condition in enumerate(self.factors["condition"]):
            found.setdefault(condition, []).append(position)
        return found

    def with_design(
        self, design: pd.DataFrame | Mapping[str, Iterable[object]] | None = None, *, scale: str | None = None
    ) -> Dataset:
        """The same values, with a corrected `design`, or `scale`, or both.

        The table has a row for each series and a column ``condition``. Its rows are matched by ``label`` if it has
        that column. Replicates that it does not tell apart are numbered, and its other columns are kept as factors.

        >>> Dataset.from_arrays(np.zeros((3, 12, 2))).with_design({"condition": ["wt", "wt", "ko"]}).conditions
        {'wt': [0, 1], 'ko': [2]}
        """
        data = self
        if scale is not None:
            if scale not in list(SCALES):
                raise InputError(f"scale must be one of {', '.join(SCALES)}, not {scale!r}. read_table also takes ct.")
            notes = [*without(data.notes, "scale", "scale_given"), scale_note(scale, is_given=True)]
            data = replace(data, scale=scale, notes=notes)
        if design is not None:
            note = Note("design_given", "The conditions and replicates were set by hand.")
            notes = [*without(data.notes, "design_guessed", "design_given"), note]
            data = replace(data, factors=_given_factors(design, self.labels), notes=notes)
        return data

    def take(self, positions: Sequence[int], **changes: Any) -> Dataset:
        """Only the series at these `positions`, with their rows of the design, and any other `changes`."""
        parts = {name: [getattr(self, name)[k] for k in positions] for name in ("series", "times", "labels")}
        factors = {name: [column[k] for k in positions] for name, column in self.factors.items()}
        return replace(self, **{**parts, "factors": factors, **changes})

    @property
    def lengths(self) -> list[int]:
        """The number of time points in each series."""
        return [len(values) for values in self.series]

    def describe(self, noun: str = "variable") -> str:
        """Its size in words: ``"8 genes, 4 series of 50 time points"``."""
        variables = count(len(self.names), noun)
        shortest, longest = min(self.lengths), max(self.lengths)
        if len(self.series) == 1:
            return f"{variables}, {count(longest, 'time point')}, one series"
        least = "" if shortest == longest else f"{shortest:,} to "
        return f"{variables}, {len(self.series):,} series of {least}{count(longest, 'time point')}"

    def __repr__(self) -> str:
        return f"<Dataset: {self.describe()}>"


def with_replicates(conditions: list[str], replicates: Sequence[str] = ()) -> dict[str, list[str]]:
    """The first two factors. A condition's series are numbered unless `replicates` names each of them differently."""
    names = list(replicates) or [""] * len(conditions)
    uses = Counter(zip(conditions, names, strict=True))
    unnamed = {condition for (condition, name), number in uses.items() if number > 1 or not name}
    seen = Counter[str]()
    for position, condition in enumerate(conditions):
        seen[condition] += 1
        if condition in unnamed:
            names[position] = str(seen[condition])
    return {"condition": conditions, "replicate": names}


def _factors_of(labels: Sequence[str]) -> dict[str, list[str]]:
    """For arrays and old saved files, which came with labels alone. Nothing else reads a design out of labels."""
    stems = [_REPLICATE_MARK.sub("", label) for label in labels]
    return with_replicates(stems if len(set(stems)) > 1 else [""] * len(stems))


def _given_factors(design: Any, labels: list[str]) -> dict[str, list[str]]:
    if not hasattr(design, "items") or "condition" not in design:
        raise InputError("The design must be a table with a column “condition”, as `data.design` is.")
    columns = {str(name): _texts(cells, str(name), len(labels)) for name, cells in design.items()}
    row_of = {label: row for row, label in enumerate(columns.pop("label", labels))}
    if absent := [label for label in labels if label not in row_of]:
        raise InputError(f"The design has no row labelled {listing(absent)}. Give one for each series.")
    factors = {name: [cells[row_of[label]] for label in labels] for name, cells in columns.items()}
    return with_replicates(factors.pop("condition"), factors.pop("replicate", ())) | factors


def _texts(cells: Iterable[object], noun: str, size: int) -> list[str]:
    """A column of the design, with blanks for missing cells."""
    import pandas as pd

    column = pd.Series(list(cells) if pd.api.types.is_list_like(cells) else [cells], dtype=object)
    if len(column) != size:
        raise InputError(f"Got {count(len(column), noun)} for {size:,} series. Give one each.")
    return ["" if is_blank else str(cell).strip() for cell, is_blank in zip(column, column.isna(), strict=True)]


def _as_tables(series: Any) -> list[Any]:
    try:
        is_stack = series.ndim == 3 if hasattr(series, "ndim") else np.ndim(series[0]) == 2
    except (TypeError, IndexError, KeyError, ValueError):
        is_stack = None
    if is_stack is None or isinstance(series, str | bytes) or (is_stack and len(series) == 0):
        raise InputError(
            "Expected a (time × variable) array or DataFrame, or a list of them. To read a file, call read_table first."
        )
    return list(series) if is_stack else [series]


def _aligned(table: Any, columns: Any) -> Any:
    """Replicates given as DataFrames are matched by column name, never by position."""
    if not hasattr(table, "columns") or list(table.columns) == list(columns):
        return table
    if Counter(table.columns) != Counter(columns) or not columns.is_unique:
        raise InputError("The DataFrames have different column names. Give every replicate the same columns.")
    return table[columns]


def _as_numbers(table: Any, number: int) -> np.ndarray:
    try:
        if hasattr(table, "columns"):
            table = table.to_numpy(dtype=float, na_value=np.nan)
        array = np.array(table, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"Series {number} is not a table of numbers ({error}). "
            "Remove text columns and use NaN for gaps, or let read_table read the file."
        ) from None
    if array.ndim != 2 or array.size == 0:
        raise InputError(
            f"Series {number} has shape {array.shape}. Give a table with time down the rows "
            "and one column for each variable."
        )
    if np.isinf(array).any():
        row, column = np.argwhere(np.isinf(array))[0] + 1
        raise InputError(
            f"Series {number} holds an infinite value in row {row}, column {column}. "
            "Replace it with a number, or with NaN to mark a gap."
        )
    return array


def _as_times(times: Sequence[ArrayLike] | None, arrays: list[np.ndarray]) -> list[np.ndarray]:
    if times is None:
        return [np.arange(len(array), dtype=float) for array in arrays]
    problem = InputError("times needs one list of ascending numbers for each series, as long as that series.")
    try:
        given = [np.array(t, dtype=float) for t in times]
    except (TypeError, ValueError):
        raise problem from None
    if [t.shape for t in given] != [(len(array),) for array in arrays]:
        raise problem
    if not all(np.isfinite(t).all() and (np.diff(t) > 0).all() for t in given):
        raise problem
    return given


def _unique_names(given: Iterable[object] | None, size: int, prefix: str, noun: str) -> list[str]:
    if given is None:
        return [f"{prefix}{i}" for i in range(1, size + 1)]
    names = [str(name) for name in given]
    if len(names) != size:
        raise InputError(f"Got {count(len(names), noun + ' name')} where {size:,} are needed. Give one each.")
    repeated = [name for name, uses in Counter(names).items() if uses > 1]
    if repeated:
        raise InputError(f"These {noun} names occur more than once: {listing(repeated)}. Make them unique.")
    return names
