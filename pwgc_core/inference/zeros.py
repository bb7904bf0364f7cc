"""Genes that are zero in most samples. Two of them that burst in neighbouring samples look like a perfect edge."""

import numpy as np

from pwgc_core.dataset import Dataset

# With fewer samples above zero, any edge would rest on one or two of them.
LEAST_VALUES = 5


def informative_samples(data: Dataset, genes: slice | list[int] = slice(None)) -> np.ndarray:
    """For each gene, the samples that differ from its median, which after any transform is what was zero."""
    values = np.concatenate([series[:, genes] for series in data.series])
    return np.count_nonzero(values != np.median(values, axis=0), axis=0)


def mostly_zero(data: Dataset, genes: slice | list[int] = slice(None)) -> np.ndarray:
    """Whether each gene has one value in more than half of the samples."""
    return informative_samples(data, genes) < sum(data.lengths) / 2


def too_few_values(data: Dataset) -> np.ndarray:
    """Whether each gene is mostly zero, and has too few other samples to support an edge."""
    return informative_samples(data) < min(LEAST_VALUES, sum(data.lengths) / 2)
