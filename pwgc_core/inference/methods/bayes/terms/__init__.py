"""The columns that a target's regression may hold."""

from dataclasses import dataclass, replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import standardise
from pwgc_core.inference.linear import dot, standard, unit, without
from pwgc_core.inference.methods.bayes.terms.courses import Courses, fit_courses
from pwgc_core.inference.methods.bayes.terms.factors import leave_one_out
from pwgc_core.inference.methods.bayes.terms.scales import normal_scores, spiky, stabilised
from pwgc_core.inference.methods.bayes.terms.steps import Steps, fit_steps, needs_history
from pwgc_core.inference.ranking.kinetics import HALF_SATURATION, LAG_WEIGHTS, rescaled

_MOST_INTERVENTIONS = 256
# A second own lag stands in for measurement noise, and is offered whatever p_max from this many steps on.
_SECOND_LAG_FROM = 60


@dataclass(frozen=True, eq=False)
class Terms:
    """Single-precision arrays whose last axis is the step. Levels are in standard deviations.

    Attributes:
        sparse, informative: By gene, whether it is mostly zero or moves in a few bursts, and how many samples count.
        response, own: [gene], its level after each step and before it. `own` is in every model.
        shapes: [gene, shape], how it may act as a regulator: at each lag, and then by a weighted mean of its recent
            levels, through each Hill curve and linearly.
        removed: [gene], what `without_timing` took out of its first shape.
        lags: The number of shapes that are lags.
        earlier: [gene, lag - 2], its own further lags.
        factors: [gene, 2 × factor], each unmeasured factor's change and then each one's level.
        interventions, ends: Each step intervention, and at which time point of its series it ends.
    """

    steps: Steps
    courses: Courses
    sparse: np.ndarray
    informative: np.ndarray
    response: np.ndarray
    own: np.ndarray
    shapes: np.ndarray
    removed: np.ndarray
    lags: int
    earlier: np.ndarray
    factors: np.ndarray
    interventions: np.ndarray
    ends: np.ndarray

    def dof(self, targets: np.ndarray | slice, inflation: float) -> np.ndarray:
        """The degrees of freedom after tempering. A sparse target's other samples count only as far as these."""
        return (np.minimum(self.steps.dof, 2 * self.informative[targets]) / inflation).astype(np.float32)

    def innovations(self, genes: np.ndarray, with_course: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What a gene's last value and its course leave of it, and that last value as its regression sees it."""
        both = self.courses.whiten(np.stack([self.response[genes], self.own[genes]], axis=1), genes, with_course)
        return without(both[:, 0], both[:, 1]), both[:, 1]

    def without_timing(self) -> "Terms":
        """Let the courses dominate: regulators act by their fluctuations alone."""
        shapes, courses = self.courses.fluctuations(self.shapes, self.steps), replace(self.courses, dominant=True)
        removed = self.shapes[:, 0] - shapes[:, 0]
        return replace(self, shapes=shapes, removed=removed, courses=courses, factors=self.factors[:, :0])

    def with_factors(self, loadings: np.ndarray, unexplained: np.ndarray | None = None) -> "Terms":
        """Offer each target the factors with these [factor, gene] loadings.

        A factor's change is read from what the regulators leave `unexplained`, or else from what a gene's past leaves.
        """
        genes = np.arange(len(self.own))
        both = self.courses.whiten(np.stack([self.response, self.own], axis=1), genes, np.ones(len(genes), bool))
        slope = dot(both[:, 0], both[:, 1]) / np.maximum(dot(both[:, 1], both[:, 1]), 1e-12)
        noise = np.maximum(np.linalg.norm(without(both[:, 0], both[:, 1]), axis=1, keepdims=True), 1e-4)
        change = (self.response - slope[:, None] * self.own) / noise if unexplained is None else unit(unexplained)
        parts = [leave_one_out(loadings, rows) for rows in (change, self.own / noise)]
        return replace(self, factors=unit(np.concatenate(parts, axis=1)).astype(np.float32))


def levels(data: Dataset, genes: np.ndarray, mostly_zero: np.ndarray) -> np.ndarray:
    """[gene, sample], standardised over all series."""
    values = np.concatenate(standardise([series[:, genes] for series in data.series])).T.copy()
    if mostly_zero.any():
        values[mostly_zero] = normal_scores(values[mostly_zero])
    return values


def build_terms(data: Dataset, values: np.ndarray, informative: np.ndarray, p_max: int) -> Terms:
    """Everything but the factors, which are found in the residuals."""
    mostly_zero = informative < values.shape[1] / 2
    if (ranked := spiky(values) & ~mostly_zero).any():
        values = np.where(ranked[:, None], normal_scores(values), values)
    steps = Steps.of(data, p_max if p_max > 1 and needs_history(data, values, p_max) else 1)
    targets = np.where(mostly_zero[:, None], values, stabilised(values, steps.now))
    steps = fit_steps(steps, targets[~mostly_zero] if not mostly_zero.all() else targets)
    response = steps.response(targets)
    own = _orthogonal_lags(steps, targets, max(p_max, 1 + (len(steps.now) >= _SECOND_LAG_FROM)))
    courses = fit_courses(steps, values, response, own[:, 0].astype(float))

    recent = rescaled(np.sum([w * steps.lagged(values, lag) for lag, w in enumerate(LAG_WEIGHTS[:p_max], 1)], axis=0))
    curves = [recent**2 / (recent**2 + half**2) for half in HALF_SATURATION] + [recent] * (p_max > 1)
    kinetic = steps.term(standard(np.stack(curves, axis=1))).astype(np.float32)
    shapes = np.concatenate([_orthogonal_lags(steps, values, p_max), kinetic], axis=1)

    spacing = -(-len(steps.now) // _MOST_INTERVENTIONS)
    last = np.flatnonzero((steps.now - steps.start) % spacing == 0)[:_MOST_INTERVENTIONS]
    shifted = (steps.series == steps.series[last, None]) & (steps.now <= steps.now[last, None])
    terms = Terms(
        steps=steps,
        courses=courses,
        sparse=mostly_zero,
        informative=informative,
        response=response.astype(np.float32),
        own=own[:, 0],
        shapes=shapes,
        removed=np.zeros_like(shapes[:, 0]),
        lags=p_max,
        earlier=own[:, 1:],
        factors=own[:, :0],
        interventions=steps.term(shifted).astype(np.float32),
        ends=np.unique((steps.now - steps.start)[last], return_inverse=True)[1],
    )
    # Normal innovations have an effective sample size of a third of the steps. Bursts leave far less.
    innovations = unit(terms.innovations(np.arange(len(values)), np.ones(len(values), bool))[0].astype(float))
    effective = 1 / np.maximum((innovations**4).sum(axis=1), 1e-9)
    bursty = effective < len(steps.now) / 9
    terms = terms.without_timing() if courses.dominant else terms
    return replace(
        terms, sparse=mostly_zero | bursty, informative=np.minimum(informative, np.where(bursty, 2 * effective, np.inf))
    )


def _orthogonal_lags(steps: Steps, values: np.ndarray, lags: int) -> np.ndarray:
    """Each lag less what the nearer ones tell of it, so that a search which adds one at a time sees its worth."""
    found = np.empty((len(values), lags, len(steps.now)), np.float32)
    for lag in range(lags):
        column = steps.term(steps.lagged(values, lag + 1))
        for nearer in range(lag):
            column = without(column, found[:, nearer])
        found[:, lag] = column
    return found
