"""Two sides of one small network, each under a response of its own."""

import numpy as np

from pwgc_core import Dataset

NAMES = list("abcdefgh")
LINKS = {("a", "b"): 0.8, ("b", "c"): -0.8, ("a", "d"): 0.8, ("e", "f"): 0.8, ("f", "g"): 0.8}
CHANGED = LINKS | {("b", "c"): 0, ("e", "h"): 0.9}


def side(links, seed, replicates=5, length=24, spread=0.0, condition=""):
    rng = np.random.default_rng(seed)
    response = 4 * np.sin(np.linspace(0, 5, length)[:, None] + rng.uniform(0, 6, len(NAMES)))
    series = []
    for _ in range(replicates):
        weights = 0.3 * np.eye(len(NAMES))
        for (source, target), weight in links.items():
            weights[NAMES.index(source), NAMES.index(target)] = weight + spread * rng.standard_normal()
        values = rng.standard_normal((length, len(NAMES)))
        for t in range(1, length):
            values[t] += values[t - 1] @ weights
        series.append(values + response)
    return Dataset.from_arrays(series, NAMES, labels=[f"{condition} rep {k + 1}".strip() for k in range(replicates)])


def verdicts(found):
    """The links that are not undecided."""
    return {(row.source, row.target): row.verdict for row in found.edges.itertuples() if row.verdict != "undecided"}


EXPECTED = dict.fromkeys(LINKS, "shared") | {("b", "c"): "first", ("e", "h"): "second"}


def table(*sides):
    """As CSV, with a column of conditions."""
    rows = [",".join(["condition", "replicate", "time", *NAMES])]
    for data in sides:
        for label, values in zip(data.labels, data.series, strict=True):
            condition, replicate = label.split(" rep ")
            rows += [",".join([condition, replicate, str(t), *map(str, row)]) for t, row in enumerate(values)]
    return "\n".join(rows)
