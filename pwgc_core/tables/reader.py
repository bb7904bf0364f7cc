"""Read a table of time series."""

from dataclasses import replace
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.tables.cells import read_cells


def read_table(source: Any) -> Dataset:
    """Read a table with variables in columns."""
    header, *rows = read_cells(source[0] if isinstance(source, list | tuple) else source)
    values = np.array([[float(cell or "nan") for cell in row] for row in rows])
    keep = [i for i, name in enumerate(header) if name.lower() not in ("time", "replicate", "experiment")]
    lower = [name.lower() for name in header]
    times = values[:, lower.index("time")] if "time" in lower else np.arange(len(values))
    cuts = np.flatnonzero(np.diff(times) <= 0) + 1
    data = Dataset.from_arrays(np.split(values[:, keep], cuts), [header[i] for i in keep])
    return replace(data, times=np.split(times.astype(float), cuts))
