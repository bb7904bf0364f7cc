"""Would the edges use longer delays than p_max allows?"""

from dataclasses import dataclass

import numpy as np

from pwgc_core.checks.assumptions.prevalence import Scores
from pwgc_core.checks.assumptions.residuals import Regressions, f_test, least_squares_residuals
from pwgc_core.checks.subsets import spread_sample
from pwgc_core.inference.lags import largest_order, sample_count, windows

_MOST_EDGES = 100


@dataclass(frozen=True, eq=False)
class Delays:
    """Up to 100 edges, each refitted with more and more lags of its source, given the rest of its target's model.

    Attributes:
        edges: Their positions in the result's model.
        bic: [edge, lags from 0], relative to no lags. All orders are fitted to the same samples.
        scores: Whether the lags past p_max add something, by an F test and by BIC.
    """

    edges: np.ndarray
    bic: np.ndarray
    scores: Scores

    @property
    def best(self) -> np.ndarray:
        """The order that BIC prefers for each edge."""
        return self.bic[:, 1:].argmin(axis=1) + 1


def longer_delays(regressions: Regressions) -> Delays:
    """Try up to twice p_max, as far as the series can carry it."""
    tests, model = regressions.tests, regressions.model
    lengths, p_max = tests.data.lengths, tests.p_max
    longest = max(p_max, min(max(2 * p_max, p_max + 3), largest_order(lengths), max(lengths) // 3))
    samples, course = sample_count(lengths, longest), regressions.course(longest)
    edges, curves, p_values = [], [], []
    for edge in spread_sample(np.arange(len(model.sources)), int(np.clip(1e5 // samples, 20, _MOST_EDGES))):
        source = model.sources[edge]
        values, design = map(course.remove, regressions.columns(model.targets[edge], longest, without=source))
        dof = samples - course.dof - design.shape[1] - longest
        if dof < 3:
            continue
        lags = windows([series[:, [source]] for series in tests.series], longest)[0, 1:].T
        rest = least_squares_residuals(np.column_stack([values, course.remove(lags)]), design)
        errors = [least_squares_residuals(rest[:, 0], rest[:, 1 : order + 1]) for order in range(longest + 1)]
        squares = np.array([error @ error for error in errors])
        if squares[-1] > 1e-10 * samples:
            edges.append(edge)
            free = samples - course.dof
            curves.append(free * np.log(squares / squares[0]) + np.arange(longest + 1) * np.log(free))
            extra = longest - p_max
            p_values.append(f_test(errors[p_max], errors[-1], extra, dof)[0] if extra else np.nan)
    bic = np.reshape(curves, (-1, longest + 1))
    return Delays(np.array(edges, int), bic, Scores(np.array(p_values), bic.argmin(axis=1) > p_max))
