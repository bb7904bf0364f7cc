"""Pick out some of a result's genes, so that a check of large data stays quick."""

from dataclasses import replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.result import Result


def spread_sample(items: np.ndarray, most: int) -> np.ndarray:
    """All `items`, or `most` of them in their order, always the same ones."""
    if len(items) <= most:
        return items
    return items[np.sort(np.random.default_rng(0).choice(len(items), most, replace=False))]


def part_of(result: Result, genes: np.ndarray) -> Dataset:
    """The data of some `genes` alone, joined by a listed regulator if they hold none."""
    data, sources = result.data, result.regulators
    genes = np.union1d(genes, [] if np.isin(genes, sources).any() else sources[:1]).astype(int)
    return replace(data, names=[data.names[gene] for gene in genes], series=[x[:, genes] for x in data.series])
