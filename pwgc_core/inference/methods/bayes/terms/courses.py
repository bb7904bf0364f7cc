"""Each gene's own course: a Gaussian process over time that replicates share, and that needs no regulator."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit, logsumexp, softmax

from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import standardise
from pwgc_core.inference.linear import Kernel, mixture_weights, standard, unit
from pwgc_core.inference.methods.bayes.terms.steps import USUAL_SMOOTHNESS, Steps
from pwgc_core.inference.zeros import mostly_zero

# Length scales, as shares of the series, and variances, relative to the noise's.
_SMOOTHNESS = (0.3, USUAL_SMOOTHNESS, 0.05, 0.025)
_AMPLITUDES = np.array([0.3, 1, 3, 10, 30, 100, 1000])
# The variance by which a replicate departs from the shared course, relative to the course's.
_DRIFT = (0.01, 0.1)
# Genes that vary along fewer directions than this resemble each other by chance, whatever regulates them.
_FEW_DIRECTIONS, _FEW_IN_LONG_SERIES = 9, 6
# The same for the genes with unmistakable courses alone, which are alike by that choice.
_FEW_AMONG_CLEAR = 5
# Among fewer genes timing is evidence too, unless replicates show courses with this median Bayes factor, in nats.
_MANY_GENES, _UNMISTAKABLE = 12, 5
# From this `drift_share` on, a regulator's slow departures from its course are more likely drift than signal.
# Courses weaker than this amplitude cannot drift by much, whatever chance makes of that share.
_MUCH_DRIFT, _STRONG = 0.1, 8
_GENES_FOR_SHAPES = 20


@dataclass(frozen=True, eq=False)
class Courses:
    """Arrays by gene, chosen without regard to regulators.

    Attributes:
        kernel, amplitude: Which of `kernels` suits the gene's course, and how large the course is.
        log_odds: The Bayes factor for a course, against none.
        dominant: Whether timing is so widely shared that regulators may not compete with the courses.
        drift: The replicates' `drift_share`.
    """

    kernels: list[Kernel]
    kernel: np.ndarray
    amplitude: np.ndarray
    log_odds: np.ndarray
    dominant: bool
    drift: float

    def whiten(self, columns: np.ndarray, genes: np.ndarray, present: np.ndarray) -> np.ndarray:
        """[gene, column, step] as the regressions of `genes` see it, for those in which a course is `present`."""
        columns = columns.copy()
        for index in np.unique(self.kernel[genes[present]]):
            rows = present & (self.kernel[genes] == index)
            columns[rows] = self.kernels[index].whiten(columns[rows], self.amplitude[genes[rows]])
        return columns

    def fluctuations(self, columns: np.ndarray, steps: Steps) -> np.ndarray:
        """[gene, column, step] with each gene's own course taken out, so that timing cannot pass for regulation."""
        present = presence(self.log_odds) > 0.5
        # In one series a course is hard to tell from slow fluctuations. Given enough genes to learn its shape from,
        # only what clearly exceeds them is taken.
        softly = not steps.replicated and len(columns) >= 2 * _GENES_FOR_SHAPES
        source = replace(self, amplitude=self.amplitude / 8) if softly else self
        columns = source.whiten(columns, np.arange(len(columns)), present)
        slow, drift = steps.by_series(steps.cosines(USUAL_SMOOTHNESS)), self.drift
        if slow is not None and drift:
            kernel = Kernel.of(steps.term(slow))
            basis = kernel.basis[kernel.variances > 0.03 * kernel.variances.max(initial=0)].astype(columns.dtype)
            strength = (np.exp(np.log(self.amplitude).mean()) / _STRONG) ** 4
            share = drift**2 / (drift**2 + _MUCH_DRIFT**2) * strength / (1 + strength)
            columns -= np.float32(share) * (columns @ basis.T @ basis)
        return columns

    def survive_regulators(self, probability: np.ndarray) -> bool:
        """Whether many courses are unmistakable, and nearly all keep their `probability` against the regulators."""
        return bool((self.log_odds > _UNMISTAKABLE).sum() >= _MANY_GENES and probability.mean() > 0.9)

    def dimensions(self) -> np.ndarray:
        """The degrees of freedom that each gene's course takes."""
        found = np.zeros(len(self.kernel))
        for index, kernel in enumerate(self.kernels):
            variances = np.outer(self.amplitude[self.kernel == index], kernel.variances)
            found[self.kernel == index] = (variances / (1 + variances)).sum(axis=1)
        return found


def presence(log_odds: np.ndarray) -> np.ndarray:
    """The probability that each gene has a course, with the prevalence learnt from all."""
    prevalence = mixture_weights(np.c_[np.zeros(len(log_odds)), log_odds], np.array([0.5, 0.5]))[1]
    return expit(log_odds + logit(prevalence))


def fit_courses(steps: Steps, values: np.ndarray, response: np.ndarray, own: np.ndarray) -> Courses:
    """Choose each gene's kernel and amplitude, by its likelihood and by what suits the other genes."""
    is_long = not steps.replicated and len(steps.now) > 100
    shared = directions(values) < (_FEW_IN_LONG_SERIES if is_long else _FEW_DIRECTIONS)
    kernels = _kernels(steps, response, own, drift=shared and steps.replicated)
    fits = np.hstack([kernel.log_likelihood(response, own, _AMPLITUDES) for kernel in kernels])
    fits += np.log(mixture_weights(fits, np.full(fits.shape[1], 3 / fits.shape[1])))
    by_kernel = softmax(fits, axis=1).reshape(len(fits), len(kernels), -1)
    kernel, amplitude = np.divmod(by_kernel.reshape(len(fits), -1).argmax(axis=1), len(_AMPLITUDES))
    log_odds = logsumexp(fits, axis=1) - kernels[0].log_likelihood(response, own, np.zeros(1))[:, 0]
    dominant = shared and (len(values) >= _MANY_GENES or (steps.replicated and np.median(log_odds) > _UNMISTAKABLE))
    clear = values[log_odds > _UNMISTAKABLE]
    if not steps.replicated and len(clear) >= _MANY_GENES:  # replicates tell a course from a regulator by themselves
        dominant = dominant or directions(clear) < _FEW_AMONG_CLEAR
    return Courses(kernels, kernel, _AMPLITUDES[amplitude], log_odds, bool(dominant), drift_share(steps, values))


def drift_share(steps: Steps, values: np.ndarray) -> float:
    """The share of the replicates' departures from their course that a larger, later or faster course explains."""
    explained = total = 0.0
    for group in np.unique(steps.group):
        each = [steps.now[steps.series == series] for series in np.unique(steps.series[steps.group == group])]
        if len(each) < 2 or (length := min(map(len, each))) < 3:
            continue
        profiles = np.stack([values[:2000, samples[:length]] for samples in each])
        profiles -= profiles.mean(axis=2, keepdims=True)
        course = profiles.mean(axis=0)
        noise = np.maximum((profiles - course).std(axis=(0, 2)), 1e-6)[:, None]
        slope = np.gradient(course / noise, axis=1)
        ways = np.stack([course / noise, slope, slope * np.arange(length)]).reshape(3, -1)
        departures = ((profiles - course) / noise).reshape(len(each), -1)
        explained += float(((departures @ np.linalg.qr(ways.T)[0]) ** 2).sum())
        total += float((departures**2).sum())
    return explained / max(total, 1e-9)


def shows_course(data: Dataset) -> bool:
    """Whether most genes have a course. Without replicates to confirm it, it must also be one that they share."""
    genes = np.flatnonzero(~mostly_zero(data))
    if len(genes) < 2:
        return False
    genes, steps = genes[:: -(-len(genes) // 300)], Steps.of(data)
    values = standard(np.concatenate([series[:, genes] for series in standardise(data.series)]).T)
    courses = fit_courses(steps, values, steps.response(values), steps.term(steps.lagged(values, 1)))
    shared = steps.replicated or directions(values) < _FEW_DIRECTIONS
    return bool(shared and np.quantile(courses.log_odds, 0.6) > (1.5 if len(genes) >= _MANY_GENES else _UNMISTAKABLE))


def directions(values: np.ndarray) -> float:
    """The effective number of directions along which centred genes vary: one over their mean squared correlation."""
    genes = unit(values)
    gram = genes @ genes.T if len(genes) < genes.shape[1] else genes.T @ genes
    return len(genes) * (len(genes) - 1) / max(float((gram**2).sum()) - len(genes), 1e-9)


def _kernels(steps: Steps, response: np.ndarray, own: np.ndarray, *, drift: bool) -> list[Kernel]:
    kernels = [Kernel.of(steps.term(steps.cosines(smoothness))) for smoothness in _SMOOTHNESS]
    rough = Kernel.of(steps.term(steps.cosines(0)))
    if steps.replicated:
        kernels.append(rough)
    if max(_GENES_FOR_SHAPES, len(rough.basis)) <= len(response) and 0 < len(rough.basis) < steps.dof:
        kernels.append(_empirical(rough.basis, np.vstack([unit(response), unit(own)])))
    if drift and (apart := steps.by_series(steps.cosines(_SMOOTHNESS[2]))) is not None:
        departure = Kernel.of(steps.term(apart)).features
        kernels += [
            Kernel.of(np.vstack([kernel.features, departure * share**0.5]))
            for kernel in (kernels[1], kernels[-1])
            for share in _DRIFT
        ]
    return kernels


def _empirical(basis: np.ndarray, genes: np.ndarray) -> Kernel:
    """The shapes that the genes have in common: principal components above the Marchenko-Pastur edge of the noise."""
    coordinates = genes @ basis.T
    variances, components = np.linalg.eigh(coordinates.T @ coordinates / len(genes))
    noise = max(1 - variances.sum(), 1e-6) / (genes.shape[1] - 1 - len(basis))
    edge = noise * (1 + np.sqrt(2 * len(basis) / len(genes))) ** 2
    return Kernel.of(components.T @ basis * np.sqrt(np.maximum(variances - edge, 0.02 * noise))[:, None])
