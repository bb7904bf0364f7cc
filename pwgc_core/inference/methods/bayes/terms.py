"""The columns that a target's regression may hold."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, softmax

from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import default_order, standardise
from pwgc_core.inference.linear import mixture_weights, standard, unit, without
from pwgc_core.inference.methods.bayes.alignment import aligned
from pwgc_core.inference.methods.bayes.courses import Courses, fit_courses
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.steps import Steps, fit_steps, needs_history
from pwgc_core.inference.ranking import kinetics
from pwgc_core.inference.zeros import informative_samples, mostly_zero


@dataclass(frozen=True, eq=False)
class Terms:
    """Single-precision arrays whose last axis is the step. Levels are in standard deviations.

    Attributes:
        response, own, earlier: [gene], its level after each step and before it; and [gene, lag - 2], its further lags.
        shapes, shape_odds: [gene, shape], how it may act as a regulator, and the odds of each before any are learnt:
            at each lag; and by a mean of its recent levels, through each Hill curve and linearly.
        fluctuations: The `shapes` without the gene's course, as far as other genes' courses are like it.
        informative: [gene], the samples in which it is not zero.
        interventions, ends: Each step intervention, and at which time point of its series it ends.
    """

    steps: Steps
    courses: Courses
    response: np.ndarray
    own: np.ndarray
    earlier: np.ndarray
    shapes: np.ndarray
    shape_odds: np.ndarray
    fluctuations: np.ndarray
    informative: np.ndarray
    interventions: np.ndarray
    ends: np.ndarray

    def seen(self, rows: np.ndarray, targets: np.ndarray | slice = slice(None)) -> np.ndarray:
        """[target, column, step]: what each target's course and last value, which are in all its models, leave."""
        own = self.courses.whiten(self.own[targets, None].astype(rows.dtype), targets)
        return without(self.courses.whiten(rows, targets), own)

    def innovations(self, targets: np.ndarray | slice = slice(None)) -> np.ndarray:
        """What they leave of the response."""
        return self.seen(self.response[targets, None], targets)[:, 0]

    def beside(self, explained: np.ndarray) -> "Terms":
        """With each course chosen again, beside the part of the response that is otherwise `explained`."""
        rows = np.stack([self.own, self.earlier[:, 0], self.response - explained], axis=1, dtype=float)
        return replace(self, courses=Courses.choose(self.courses.kernels, self.courses.offered, rows))

    def within_step(self, residuals: np.ndarray) -> "Terms":
        """The terms of a regression of these residuals on each other."""
        left, none = unit(residuals), replace(self.courses, amplitude=np.zeros(len(residuals)))
        shapes, others = (left[:, None], np.ones(1), left[:, None]), (self.interventions[:0], self.ends[:0])
        return Terms(self.steps, none, left, 0 * left, self.earlier[:, :0], *shapes, self.informative, *others)


def levels(data: Dataset, genes: np.ndarray) -> np.ndarray:
    """[gene, sample], standardised over all series."""
    return np.concatenate(standardise([series[:, genes] for series in data.series])).T.copy()


def delays(data: Dataset, p_max: int) -> int:
    """The longest delay in the model, in steps."""
    return max(p_max, min(HYPER.delays, int(np.median(data.lengths)) // 4))


def build_terms(data: Dataset, genes: np.ndarray, p_max: int) -> Terms:
    """Everything but the unmeasured factors, which are found in the residuals."""
    values, sparse, lags = levels(data, genes), mostly_zero(data)[genes], delays(data, p_max)
    if sparse.any():
        values[sparse] = _normal_scores(values[sparse])
    values = aligned(data, values)
    history = min(lags, default_order(data.lengths))
    steps = Steps.of(data, history if history > 1 and needs_history(data, values, history) else 1)
    targets = np.where(sparse[:, None], values, stabilised(values, steps.now))
    steps = fit_steps(steps, targets if sparse.all() else targets[~sparse])
    own = steps.autoregression(targets, max(lags, 2))
    courses, strong = fit_courses(steps, own[:, [0, 1, -1]])

    recent = kinetics.rescaled(steps.lagged(values, 1) + HYPER.memory * steps.lagged(values, 2))
    curves = np.stack([*(recent**2 / (recent**2 + half**2) for half in kinetics.HALF_SATURATION), recent], axis=1)
    shapes = np.concatenate([steps.lags(values, lags), steps.term(standard(curves))], axis=1, dtype=np.float32)
    spacing = -(-len(steps.now) // kinetics.MOST_INTERVENTIONS)
    last = np.flatnonzero((steps.now - steps.start) % spacing == 0)[: kinetics.MOST_INTERVENTIONS]
    shifted = (steps.series == steps.series[last, None]) & (steps.now <= steps.now[last, None])
    own = own.astype(np.float32)
    return Terms(
        steps=steps,
        courses=courses,
        response=own[:, -1],
        own=own[:, 0],
        earlier=own[:, 1:-1],
        shapes=shapes,
        shape_odds=np.r_[0.5 ** np.arange(1, lags + 1), HYPER.hill_odds, HYPER.hill_odds, 0.1],
        fluctuations=courses.whiten(strong.whiten(shapes)),
        informative=informative_samples(data)[genes],
        interventions=steps.term(shifted).astype(np.float32),
        ends=np.unique((steps.now - steps.start)[last], return_inverse=True)[1],
    )


def _normal_scores(values: np.ndarray) -> np.ndarray:
    """Van der Waerden scores, so that no single burst outweighs the rest."""
    from scipy.stats import rankdata

    return standard(ndtri(rankdata(values, axis=1) / (values.shape[1] + 1)))


def stabilised(values: np.ndarray, now: np.ndarray) -> np.ndarray:
    """A variance-stabilising transform for each gene, by its AR(1) likelihood and by what suits the other genes."""
    curvatures, scaled = kinetics.CURVATURES, kinetics.rescaled(values)
    some = kinetics.curvature_likelihoods(scaled[:: -(-len(values) // 2000)], now)
    usual = mixture_weights(some, 2 * softmax(-(curvatures**2)))
    if usual[np.abs(curvatures) < 0.3].sum() > 0.7:  # mostly straight: a curve chosen by chance would spoil a close fit
        return values
    chosen = softmax(kinetics.curvature_likelihoods(scaled, now) + np.log(usual), axis=1) @ curvatures
    return standard(kinetics.shifted_log(scaled, np.rint(4 * chosen)[:, None] / 4)[0])
