"""Natural cubic splines of one variable, as columns of a regression."""

import numpy as np

# The straight line and three bends: enough for a step, a U or an S, and few enough for 30 samples.
WIDTH = 4


def spline_basis(values: np.ndarray, width: int = WIDTH) -> np.ndarray:
    """[sample, width] columns, uncorrelated and of unit variance; the first is the straight line.

    Knots stand at quantiles, and the curves run straight past the outer ones. Columns that a variable with few
    distinct values cannot fill are 0.
    """
    levels = np.linspace(0.05, 0.95, width + 1)
    knots = np.quantile(values, levels)
    if np.diff(knots).min() <= 1e-9:  # many ties, such as zero counts
        knots = np.quantile(np.unique(values), levels)
    if np.diff(knots).min() <= 0:
        return np.zeros((len(values), width))
    cubes = np.maximum(values[:, None] - knots, 0) ** 3
    ramps = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    found = extend(np.full((len(values), 1), len(values) ** -0.5), np.c_[values, ramps[:, :-1] - ramps[:, -1:]])
    return np.pad(found, ((0, 0), (0, width - found.shape[1]))) * np.sqrt(len(values))


def extend(basis: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns for what each of `columns` in turn adds to an orthonormal `basis`, if anything."""
    sizes = np.linalg.norm(columns, axis=0)
    for _ in range(2):  # the second pass restores the orthogonality that rounding costs
        columns = columns - basis @ (basis.T @ columns)
    while True:
        found, triangle = np.linalg.qr(columns)
        diagonal = triangle.diagonal()
        spent = np.flatnonzero(np.abs(diagonal) <= 1e-7 * sizes[: len(diagonal)])
        if len(spent) == 0:
            return found * np.sign(diagonal)
        columns, sizes = np.delete(columns, spent[0], axis=1), np.delete(sizes, spent[0])
