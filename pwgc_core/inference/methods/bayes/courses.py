"""Each gene's own course: a Gaussian process over time that replicates share, and that needs no regulator."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from pwgc_core.inference.linear import Kernel, mixture_weights, unit
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.steps import Steps
from pwgc_core.runtime.parallel import map_chunks

# The grid of a course's variance, relative to the noise's.
_AMPLITUDES = np.array([0.3, 1, 3, 10, 30, 100, 300, 3000])
# A learnt kernel rests on at most so many genes, none of them from the fold that it serves.
_EXAMPLES, _FOLDS = 200, 4


@dataclass(frozen=True, eq=False)
class Courses:
    """Arrays by gene.

    Attributes:
        offered: [gene, option], the `kernels` that the gene may choose from, or -1.
        kernel, amplitude: Its likeliest kernel, and how large its course is; 0 if it has none.
        log_odds: The Bayes factor for a course, against none.
    """

    kernels: list[Kernel]
    offered: np.ndarray
    kernel: np.ndarray
    amplitude: np.ndarray
    log_odds: np.ndarray

    @classmethod
    def choose(cls, kernels: list[Kernel], offered: np.ndarray, rows: np.ndarray) -> "Courses":
        """By the likelihood of each gene's autoregression in `rows`, and by what suits the other genes."""

        def likelihoods(part: slice) -> np.ndarray:
            fits = np.full((*offered[part].shape, len(_AMPLITUDES)), -np.inf)
            for index, kernel in enumerate(kernels):
                genes, option = np.nonzero(offered[part] == index)
                fits[genes, option] = kernel.log_likelihood(rows[part][genes], _AMPLITUDES)
            return fits.reshape(len(fits), -1) - kernels[0].log_likelihood(rows[part], np.zeros(1))

        fits = np.concatenate(map_chunks(likelihoods, len(rows), 1000))
        size = fits.shape[1]
        shares = mixture_weights(np.c_[fits, np.zeros(len(rows))], np.r_[np.full(size, 1 / size), 1])
        fits += np.log(shares[:-1] / shares[:-1].sum())
        log_odds, (option, amplitude) = logsumexp(fits, axis=1), np.divmod(fits.argmax(axis=1), len(_AMPLITUDES))
        present = log_odds > np.log(shares[-1] / shares[:-1].sum())
        return cls(kernels, offered, offered[np.arange(len(rows)), option], _AMPLITUDES[amplitude] * present, log_odds)

    def whiten(self, rows: np.ndarray, genes: np.ndarray | slice = slice(None)) -> np.ndarray:
        """[gene, column, step], shrunk wherever the course of each of these `genes` could account for it."""
        rows, kernel, amplitude = rows.copy(), self.kernel[genes], self.amplitude[genes]
        for index in np.unique(kernel[amplitude > 0]):
            some = (amplitude > 0) & (kernel == index)
            rows[some] = self.kernels[index].whiten(rows[some], amplitude[some])
        return rows

    def dimensions(self) -> float:
        """The degrees of freedom that a gene's course takes, on average."""
        each = (np.outer(self.amplitude[self.kernel == k], kernel.variances) for k, kernel in enumerate(self.kernels))
        return sum((variances / (1 + variances)).sum() for variances in each) / len(self.kernel)


def fit_courses(steps: Steps, rows: np.ndarray) -> tuple[Courses, Courses]:
    """The courses of the genes' autoregressions, and the strong ones among those of a first fit.

    A gene's own past can mimic a smooth course, so a first fit allows it only a fixed memory. The shapes that those
    courses have in common then make one more kernel to choose from. Each course counts only as far as other genes'
    are like it: one that is a gene's alone is evidence of who follows whom.
    """
    n = len(rows)
    kernels = [steps.kernel(scale) for scale in HYPER.course_scales + (0,) * steps.replicated]
    offered, memory = np.tile(np.arange(len(kernels)), (n, 1)), np.full((n, 1, 1), HYPER.memory)
    if steps.replicated:
        agreement = np.square(unit(rows[:, -1]) @ kernels[-1].basis.T).sum(axis=1)
        by_chance = len(kernels[-1].basis) / len(steps.now)
        # Even aligned replicates drift apart. That matters beside a clear course; elsewhere it is signal.
        clear = agreement > by_chance + HYPER.agreement[0] * (1 - by_chance)
        if clear.sum() >= min(n / 2, 2 * HYPER.factor_genes):
            apart = steps.kernel(HYPER.course_scales[2], shared=False).features
            for shared in (kernels[1], kernels[-1]):
                offered = np.c_[offered, np.where(clear, len(kernels), -1)]
                kernels.append(Kernel.of(np.vstack([shared.features, apart * HYPER.drift**0.5])))
            memory[agreement > HYPER.agreement[1]] = 0
    first = Courses.choose(kernels, offered, rows[:, -1:] - memory * rows[:, :1])
    levels = unit(rows[:, [0, -1]])
    fitted = levels - first.whiten(first.whiten(levels))

    order = np.argsort(-first.log_odds, kind="stable")
    if (found := np.count_nonzero(first.amplitude)) >= HYPER.factor_genes:
        fold, examples = np.argsort(order) % _FOLDS, order[: found : -(-found // _EXAMPLES) | 1]
        offered = np.c_[offered, len(kernels) + fold]
        shapes = np.where(memory == 0, levels, fitted)  # a course that dwarfs the noise needs no smoothing
        others = (examples[fold[examples] != each] for each in range(_FOLDS))
        kernels = kernels + [_common_shapes(shapes[some], levels[some] - fitted[some]) for some in others]
    courses = Courses.choose(kernels, offered, rows)

    everyone = _likeness(fitted[:, -1], order[:: -(-n // _EXAMPLES)])
    clearest = _likeness(fitted[:, -1], order[: HYPER.clearest[0]]) * HYPER.clearest[1]
    alike = np.minimum(np.maximum(everyone, clearest) / HYPER.likeness, 1) ** 2
    strong = first.amplitude * alike * ((first.amplitude >= HYPER.strong_course) & (alike > 1 / 3))
    return replace(courses, amplitude=courses.amplitude * alike), replace(first, amplitude=strong)


def _likeness(courses: np.ndarray, genes: np.ndarray) -> np.ndarray:
    """The mean squared correlation of each course with those of these `genes`."""
    squares = np.square(courses @ courses[genes].T)
    squares[genes, np.arange(len(genes))] = 0
    return squares.sum(axis=1) / (len(genes) - 1)


def _common_shapes(fitted: np.ndarray, levels: np.ndarray) -> Kernel:
    """The principal components of some genes' `fitted` courses, as far as they stand out from the noise."""
    _, lengths, basis = np.linalg.svd(np.concatenate(fitted), full_matrices=False)
    noise = np.square(levels).sum() / levels.shape[2]
    variances = np.maximum(lengths**2 - HYPER.shape_floor * noise, 0.02 * np.minimum(lengths**2, noise))
    return Kernel.of(basis * np.sqrt(variances)[:, None])
