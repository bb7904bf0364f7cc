"""Genes that the data cannot tell apart, such as two probes of one gene."""

from functools import reduce

import numpy as np

from pwgc_core.inference.linear import dot, unit, without
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.terms import Terms
from pwgc_core.runtime.parallel import map_chunks


def find_twins(terms: Terms, listed: np.ndarray) -> np.ndarray:
    """For each gene, the one that stands for it and its twins: the first of them, or the first that is listed."""
    n, order = len(listed), np.argsort(~listed, kind="stable")
    rows = terms.seen(np.concatenate([terms.earlier[:, :2], terms.response[:, None]], axis=1))[order].swapaxes(0, 1)
    levels, innovations = unit(terms.shapes[order, 0]), unit(reduce(without, rows[:-1], rows[-1]))
    # In a short series, the correlation must also be beyond what any of so many pairs reaches by chance.
    least = max(HYPER.twins[1] ** 2, -np.expm1(-2 * (2 * np.log(n) + 3) / terms.steps.dof))

    def earlier_twins(part: slice) -> np.ndarray:
        alike = np.square(innovations[part] @ innovations[: part.stop].T) > least
        later, first = np.divmod(np.flatnonzero(alike), part.stop) + np.array([[part.start], [0]])
        return np.c_[later, first][(first < later) & (np.abs(dot(levels[later], levels[first])) > HYPER.twins[0])]

    heads = np.arange(n)
    for later, first in order[np.concatenate(map_chunks(earlier_twins, n, max(1, 2**20 // n)))].tolist():
        if heads[later] == later and heads[first] == first:
            heads[later] = first
    return heads
