"""Tables that `read_table` reads back: the values, a sample sheet and a template."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.tables.times import UNIT

SHEET_COLUMNS = ("sample", "time", "replicate", "condition")


def table_text(data: Dataset, delimiter: str = ",") -> str:
    """CSV with genes in columns, after a column for the series and one for the time."""
    time = f"time ({data.time_unit})" if data.time_unit else "time"
    rows = (
        [_inert(label), f"{t:.12g}", *("" if value != value else repr(value + 0.0) for value in row.tolist())]
        for label, times, values in zip(data.labels, data.times, data.series, strict=True)
        for t, row in zip(times, values, strict=True)
    )
    return _csv(["series", time, *map(_inert, data.names)], rows, delimiter)


def table_and_sheet(data: Dataset) -> tuple[str, str]:
    """TSV with genes in rows, and the sample sheet that gives each column's time, replicate and condition."""
    samples = []
    for label, times, condition, replicate in zip(
        data.labels, data.times, data.factors["condition"], data.factors["replicate"], strict=True
    ):
        is_alone = len(data.conditions[condition]) == 1
        moments = [f"{time:.12g} {data.time_unit}".strip() for time in times]
        samples += [(f"{label} at {moment}", moment, "" if is_alone else replicate, condition) for moment in moments]
    rows = (
        [name, *("" if value != value else repr(value) for value in row.tolist())]
        for name, row in zip(data.names, np.concatenate(data.series).T, strict=True)
    )
    return _csv(["gene", *(sample[0] for sample in samples)], rows, "\t"), _csv(SHEET_COLUMNS, samples, "\t")


def sample_sheet_text(samples: Iterable[Sequence[str]], delimiter: str = ",") -> str:
    """CSV of (sample, time, replicate, condition) rows."""
    return _csv(SHEET_COLUMNS, (map(_inert, row) for row in samples), delimiter)


def template_text() -> str:
    """An empty table to fill in: genes in rows, with time and replicate in the headings."""
    headings = [f"{hour}h_rep{replicate}" for replicate in (1, 2) for hour in range(0, 24, 2)]
    return _csv(["gene", *headings], ([name] + [""] * len(headings) for name in ("geneA", "geneB", "geneC")))


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    is_time = re.fullmatch(rf"-[\d.]+ ?({UNIT})?", text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not is_time else text


def _csv(header: Sequence[str], rows: Iterable[Iterable[str]], delimiter: str = ",") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()
