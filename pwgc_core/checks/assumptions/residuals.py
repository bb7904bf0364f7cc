"""Tests on what the fitted network leaves unexplained."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, betainc, betaincinv, fdtrc, ndtr

from pwgc_core.checks.assumptions.prevalence import LEVEL, Scores
from pwgc_core.checks.subsets import spread_sample
from pwgc_core.inference.cautions import has_course
from pwgc_core.inference.course import course_basis, replicate_groups
from pwgc_core.inference.lags import windows
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.refit import Model

_MOST_GENES = 400
_LEAST_DOF = 4
# With less of its variance left than this, a gene's errors are rounding.
_EXACT_FIT = 1e-10


class Course(NamedTuple):
    """The time course that the pair tests took out, which must stay out of every regression here too."""

    basis: np.ndarray | None = None
    spline: bool = False  # for some series, which has no replicate

    @property
    def dof(self) -> int:
        return 0 if self.basis is None else len(self.basis) - 1  # it holds the constant

    def remove(self, columns: np.ndarray) -> np.ndarray:
        return columns if self.basis is None else columns - self.basis.T @ (self.basis @ columns)

    def share_left(self, samples: int) -> np.ndarray:
        """Of each sample's variance. A spline takes most at its ends, which would look like unsteady noise."""
        return np.ones(samples) if self.basis is None else np.maximum(1 - (self.basis**2).sum(axis=0), 0.05)


class Regressions(NamedTuple):
    """Each gene's regression in the fitted network. If `modelled`, the method fits the course itself."""

    tests: PairTests
    model: Model
    modelled: bool = False

    def course(self, order: int) -> Course:
        tests = self.tests
        if tests.course is None:
            return Course()
        spline = tests.remember("spline", lambda: bool(np.bincount(replicate_groups(tests.data)).min() == 1))
        if spline and self.modelled and not has_course(tests):
            return Course()  # the model fits a course only where there is one
        return Course(tests.course if order == tests.p_max else course_basis(tests.data, order), spline)

    def columns(self, target: int, order: int, *, without: int = -1) -> tuple[np.ndarray, np.ndarray]:
        """The target's values after its first `order` steps, and (sample × term) a constant and its model's lags."""
        model = self.model
        edges = np.flatnonzero((model.targets == target) & (model.sources != without))
        lagged = windows([values[:, [target, *model.sources[edges]]] for values in self.tests.series], order)
        terms, lags = np.nonzero(np.vstack([model.own[target], model.coefficients[edges]]))
        return lagged[0, 0], np.vstack([np.ones(lagged.shape[2]), lagged[terms, lags + 1]]).T


def least_squares_residuals(values: np.ndarray, design: np.ndarray) -> np.ndarray:
    return values - design @ np.linalg.lstsq(design, values, rcond=1e-10)[0]


def f_test(before: np.ndarray, after: np.ndarray, added: int, dof: int) -> tuple[float, float]:
    """The p-value of `added` terms that took the residuals from `before` to `after`, and the share they explained."""
    gain = max(1 - (after @ after) / (before @ before), 0.0)
    return float(fdtrc(added, dof, gain / max(1 - gain, 1e-300) * dof / added)), gain


@dataclass(frozen=True, eq=False)
class Residuals:
    """The one-step errors of up to 400 genes: those whose models leave something to test.

    Attributes:
        errors: [sample, gene], of unit length.
        designs: Each gene's regressors.
        step: Each sample's place among the samples of its replicate.
    """

    genes: np.ndarray
    errors: np.ndarray
    designs: list[np.ndarray]
    step: np.ndarray
    p_max: int
    course: Course

    @classmethod
    def of(cls, regressions: Regressions) -> "Residuals":
        data, p_max = regressions.tests.data, regressions.tests.p_max
        course = regressions.course(p_max)
        step = np.concatenate([np.arange(length - p_max) for length in data.lengths])
        most = int(np.clip(2e5 // len(step), 30, _MOST_GENES))
        genes, errors, designs = [], [], []
        for gene in spread_sample(np.arange(len(data.names)), most):
            values, design = map(course.remove, regressions.columns(gene, p_max))
            error = least_squares_residuals(values, design)
            if len(step) - course.dof - design.shape[1] >= _LEAST_DOF and error @ error > _EXACT_FIT * len(step):
                genes.append(gene)
                errors.append(error / np.linalg.norm(error))
                designs.append(design)
        return cls(np.array(genes, int), np.reshape(errors, (-1, len(step))).T, designs, step, p_max, course)

    def earlier(self, lag: int) -> np.ndarray:
        """The errors `lag` steps before; zero where that is before a replicate's start."""
        return np.roll(self.errors, lag, axis=0) * (self.step >= lag)[:, None]

    @property
    def serial_lags(self) -> int:
        return int(min(self.p_max + 2, self.step.max()))

    def serial_correlation(self) -> Scores:
        """Breusch and Godfrey's F test: do earlier errors predict the next one?"""
        found = np.full((2, len(self.genes)), np.nan)
        earlier = [self.course.remove(self.earlier(lag)) for lag in range(1, self.serial_lags + 1)]
        for k, (error, design) in enumerate(zip(self.errors.T, self.designs, strict=True)):
            dof = len(error) - self.course.dof - design.shape[1]
            if lags := min(len(earlier), dof // 4):
                wider = np.column_stack([design, *(lag[:, k] for lag in earlier[:lags])])
                found[:, k] = f_test(error, least_squares_residuals(error, wider), lags, dof - lags)
        return Scores(found[0], found[1] >= 0.1)

    def heteroscedasticity(self) -> Scores:
        """Breusch and Pagan's F test, in Koenker's form: do the squared errors follow a parabola in time?"""
        found = np.full((2, len(self.genes)), np.nan)
        if self.step.max() >= 2 and len(self.step) - self.course.dof >= 8:
            design = np.vander(self.step / self.step.max(), 3)
            squares = self.errors**2 / self.course.share_left(len(self.step))[:, None]
            squares -= squares.mean(axis=0)
            rest, dof = least_squares_residuals(squares, design), len(self.step) - self.course.dof - 3
            for k in np.flatnonzero(np.linalg.norm(squares, axis=0) > _EXACT_FIT):
                found[:, k] = f_test(squares[:, k], rest[:, k], 2, dof)
        return Scores(found[0], found[1] >= 0.05)

    def skewness(self) -> Scores:
        """Do a few large errors on the upper side outweigh the rest? The standard error is that of normal errors."""
        samples = len(self.errors)
        skewness = np.sqrt(samples) * (self.errors**3).sum(axis=0)
        return Scores(ndtr(-skewness / np.sqrt(6 / (samples + 3))), skewness >= 1)

    def correlations(self) -> np.ndarray:
        """[gene, gene], between errors at the same time."""
        return np.clip(self.errors.T @ self.errors, -1, 1)

    @property
    def dof(self) -> float:
        """The degrees of freedom of one such correlation."""
        return len(self.step) - 1 - self.course.dof - float(np.mean([design.shape[1] for design in self.designs]))

    def cross_correlation(self) -> Scores:
        """Does a gene err at the same times as one other gene, or as many others?"""
        n = len(self.genes)
        if n < 2:
            return Scores(np.full(n, np.nan), np.zeros(n, bool))
        others = np.abs(self.correlations()[~np.eye(n, dtype=bool)].reshape(n, n - 1))
        one = betainc(self.dof / 2, 0.5, 1 - others.max(axis=1) ** 2) * (n - 1)
        significant = np.sqrt(1 - betaincinv(self.dof / 2, 0.5, LEVEL))
        many = bdtrc(np.count_nonzero(others > max(significant, 0.3), axis=1) - 1, n - 1, LEVEL)
        # Twice for the two tests, and twice again as a chance correlation flags two genes.
        return Scores(np.minimum(4 * np.minimum(one, many), 1), others.max(axis=1) >= 0.3)
